#include "graph/online/ledger.hpp"

#include "core/fail.hpp"

namespace surefoot {

template <class G>
FactorId Ledger<G>::add(const Given& given) {
  if (factors.size() >= limits::edges || variables.size() >= limits::poses)
    fail("the graph would have more than {} factors or {} variables", limits::edges, limits::poses);
  Factor factor{std::visit([&](const auto& item) { return Measurement<G>(item, factors.size()); }, given),
                given};
  Edge<G>& edge = factor.edge;
  if (const auto* relative = std::get_if<PublicEdge<G>>(&given)) {
    if (relative->from == relative->to)
      fail("edge {} joins pose {} to itself", factors.size(), relative->from);
    edge.from = node_of(relative->from, false);
    edge.to = node_of(relative->to, false);
  } else if (const auto* prior = std::get_if<PublicPrior<G>>(&given)) {
    edge.to = node_of(prior->id, false);
  } else {
    edge.from = node_of(std::get<PublicSighting<G>>(given).pose, false);
    edge.to = node_of(std::get<PublicSighting<G>>(given).landmark, true);
  }
  factors.push_back(std::move(factor));
  return factors.size() - 1;
}

template <class G>
PoseGraph<G> Ledger<G>::graph(const Poses<G>& poses, std::array<std::vector<FactorId>, 3>& ids) const {
  PoseGraph<G> graph;
  graph.origin = origin;
  for (int node = 1; node < size(); ++node) {
    const Variable& variable = variables[node];
    const PublicPose<G> pose =
        variable.fixed || node >= poses.size() ? variable.guess : to_public(poses[node]);
    if (variable.is_landmark) {
      graph.landmarks.push_back({variable.id, G::position(to_internal(pose)), variable.fixed});
    } else {
      graph.vertices.push_back({variable.id, pose, variable.fixed});
    }
  }
  for (FactorId id = 0; id < factors.size(); ++id) {
    const Given& given = factors[id].given;
    if (factors[id].decision == Decision::removed) continue;
    ids[given.index()].push_back(id);
    if (given.index() == 0) graph.edges.push_back(std::get<0>(given));
    if (given.index() == 1) graph.priors.push_back(std::get<1>(given));
    if (given.index() == 2) graph.sightings.push_back(std::get<2>(given));
  }
  return graph;
}

template struct Ledger<Se2>;
template struct Ledger<Se3>;

}  // namespace surefoot

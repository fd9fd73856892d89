#include "surefoot/online_graph.hpp"

#include "core/fail.hpp"
#include "graph/online/archive.hpp"

namespace surefoot {

template <class Graph>
using GroupOf = std::conditional_t<std::is_same_v<Graph, PoseGraph2d>, Se2, Se3>;

template <class Graph>
struct OnlineGraph<Graph>::State : OnlineEstimator<GroupOf<Graph>> {
  using OnlineEstimator<GroupOf<Graph>>::OnlineEstimator;
};

template <class Graph>
OnlineGraph<Graph>::OnlineGraph(Context& context, const std::optional<Geodetic>& origin)
    : state_(std::make_unique<State>(context)) {
  state_->ledger.origin = origin;
}

template <class Graph>
OnlineGraph<Graph>::OnlineGraph(OnlineGraph&& other) noexcept = default;
template <class Graph>
OnlineGraph<Graph>& OnlineGraph<Graph>::operator=(OnlineGraph&& other) noexcept = default;
template <class Graph>
OnlineGraph<Graph>::~OnlineGraph() = default;

template <class Graph>
void OnlineGraph<Graph>::add(const Vertex& vertex) {
  state_->set_variable(vertex.id, false, vertex.T_world_pose, vertex.fixed);
}

template <class Graph>
void OnlineGraph<Graph>::add(const Landmark& landmark) {
  state_->set_variable(landmark.id, true, pose_of_landmark<GroupOf<Graph>>(landmark), landmark.fixed);
}

template <class Graph>
FactorId OnlineGraph<Graph>::add(const Edge& edge) {
  return state_->add(edge);
}

template <class Graph>
FactorId OnlineGraph<Graph>::add(const Prior& prior) {
  return state_->add(prior);
}

template <class Graph>
FactorId OnlineGraph<Graph>::add(const Sighting& sighting) {
  return state_->add(sighting);
}

template <class Graph>
void OnlineGraph<Graph>::remove(FactorId factor) {
  state_->remove(factor);
}

template <class Graph>
OnlineUpdate OnlineGraph<Graph>::update() {
  return state_->update();
}

template <class Graph>
auto OnlineGraph<Graph>::pose(PoseId id) -> decltype(Vertex::T_world_pose) {
  return to_public(state_->smoother.estimate(state_->node_of(id, false)));
}

template <class Graph>
auto OnlineGraph<Graph>::landmark(PoseId id) -> decltype(Landmark::position) {
  return GroupOf<Graph>::position(state_->smoother.estimate(state_->node_of(id, true)));
}

template <class Graph>
auto OnlineGraph<Graph>::covariance(PoseId id) -> decltype(Edge::information) {
  return state_->smoother.covariance(state_->node_of(id, false));
}

template <class Graph>
bool OnlineGraph<Graph>::is_kept(FactorId factor) const {
  if (factor >= state_->ledger.factors.size()) fail("the graph has no factor {}", factor);
  return state_->ledger.factors[factor].decision == Decision::kept;
}

template <class Graph>
Graph OnlineGraph<Graph>::graph() {
  std::array<std::vector<FactorId>, 3> ids;
  return state_->ledger.graph(state_->smoother.estimates(), ids);
}

template <class Graph>
auto OnlineGraph<Graph>::finish(const OptimizeOptions& options) -> Result {
  return state_->finish(options);
}

template <class Graph>
void OnlineGraph<Graph>::save(const std::filesystem::path& path) {
  save_archive<GroupOf<Graph>>(path, *state_);
}

template <class Graph>
OnlineGraph<Graph> OnlineGraph<Graph>::open(Context& context, const std::filesystem::path& path) {
  OnlineGraph opened(context);
  load_archive<GroupOf<Graph>>(path, *opened.state_);
  return opened;
}

template class OnlineGraph<PoseGraph2d>;
template class OnlineGraph<PoseGraph3d>;

}  // namespace surefoot

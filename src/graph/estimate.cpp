#include "graph/estimate.hpp"

#include <algorithm>

#include "core/fail.hpp"
#include "core/text.hpp"

namespace surefoot {
namespace {

template <class G>
std::vector<Vertex<G>> to_vertices(const Problem<G>& problem, const Poses<G>& poses) {
  std::vector<Vertex<G>> vertices;
  vertices.reserve(problem.ids.size());
  for (int node = 1; node < problem.nodes(); ++node)
    vertices.push_back({problem.ids[node - 1], to_public(G::translated(poses[node], problem.origin))});
  // Held poses are copied, because subtracting and adding the origin would round them. A 3D pose that is not
  // fixed keeps its orthonormalised rotation instead.
  for (const Edge<G>& pin : problem.pins()) {
    const Vertex<G>* given = problem.vertex[pin.to];
    if (given != nullptr && (given->fixed || G::dimension == 2)) vertices[pin.to - 1] = *given;
  }
  return vertices;
}

std::string describe_certificate(const Certificate& certificate) {
  if (certificate.certified) {
    return " The chordal cost on the kept edges is certified optimal; the choice of edges is not.";
  }
  return fmt::format(
      " The chordal cost is not certified; its optimum on the kept edges lies between {:.6g} and {:.6g}.",
      certificate.lower_bound, certificate.chordal_cost);
}

/// Positions among a problem's edges, as positions among the graph's edges and among its priors.
struct Positions {
  std::vector<std::size_t> edges;
  std::vector<std::size_t> priors;

  void add(std::size_t index, std::size_t graph_edges) {
    (index < graph_edges ? edges : priors).push_back(index < graph_edges ? index : index - graph_edges);
  }
};

std::string describe_dispute(const Positions& disputed) {
  const auto named = [](const char* noun, const std::vector<std::size_t>& positions) {
    return fmt::format("{}{} {}", noun, positions.size() == 1 ? "" : "s",
                       listed(std::vector<std::uint64_t>(positions.begin(), positions.end())));
  };
  std::string names = disputed.edges.empty() ? "" : named("edge", disputed.edges);
  if (!disputed.priors.empty()) names += (names.empty() ? "" : " and ") + named("prior", disputed.priors);
  return fmt::format(
      "The data allow a different map: they do not settle whether to keep {}. Mark one that you know to be "
      "true as trusted, remove one that you know to be false, or add loop closures. ",
      names);
}

/// The most serious finding sets the status; the message names them all.
void set_status(const Positions& disputed, bool converged, GraphReport& result) {
  result.status = Status::ok;
  if (!result.unconstrained.empty()) {
    result.status = Status::degenerate;
    result.message +=
        fmt::format(" No edge constrains some directions of {} {}; those keep their initial value.",
                    result.unconstrained.size() == 1 ? "pose" : "poses", listed(result.unconstrained));
  }
  if (!disputed.edges.empty() || !disputed.priors.empty()) {
    result.status = Status::ambiguous;
    result.message.insert(0, describe_dispute(disputed));
  }
  if (!converged) {
    result.status = Status::not_converged;
    result.message +=
        " The solver had not converged at its iteration limit; raise it. If the graph may hold false edges, "
        "use the robust "
        "method and do not mark them as trusted.";
  }
}

void warn_of_noise_scale(double scale, GraphReport& result) {
  // Information that is too small is common and harmless. This much too large makes covariances misleading.
  constexpr double overconfident_scale = 10;
  if (scale < overconfident_scale) return;
  result.warnings.push_back(
      fmt::format("the edges are noisier than their information states, by about {:.3g} times in variance; "
                  "multiply covariances by noise_scale",
                  scale));
}

void report_findings(const std::vector<PoseId>& ids, int graph_edges, int priors, const Findings& findings,
                     GraphReport& result) {
  Positions rejected;
  for (std::size_t index = 0; index < findings.kept.size(); ++index) {
    if (!findings.kept[index]) rejected.add(index, graph_edges);
  }
  Positions disputed;
  for (const int index : findings.disputed) disputed.add(index, graph_edges);
  result.rejected = rejected.edges;
  result.rejected_priors = rejected.priors;
  result.disputed = disputed.edges;
  for (const int node : findings.free_nodes) result.unconstrained.push_back(ids[node - 1]);
  result.noise_scale = findings.noise_scale;
  result.chi2 = findings.chi2;
  std::ranges::copy(findings.warnings, std::back_inserter(result.warnings));
  warn_of_noise_scale(findings.noise_scale, result);
  result.message = fmt::format("Solved {} and rejected {} of {}{}.", counted(ids.size(), "pose"),
                               rejected.edges.size(), counted(graph_edges, "edge"),
                               rejected.priors.empty() ? ""
                                                       : fmt::format(" and {} of {}", rejected.priors.size(),
                                                                     counted(priors, "prior")));
  set_status(disputed, findings.converged && std::isfinite(findings.chi2), result);
  // A proof about the kept edges would only mislead while they are in doubt.
  if (findings.certificate && findings.disputed.empty())
    result.message += describe_certificate(*findings.certificate);
}

}  // namespace

template <class G>
OptimizeResult<G> to_result(const Problem<G>& problem, const Estimate<G>& estimate) {
  OptimizeResult<G> result;
  result.vertices = to_vertices(problem, estimate.poses);
  result.certificate = estimate.certificate;
  result.warnings = problem.warnings;
  report_findings(problem.ids, problem.graph_edges, problem.measured_edges - problem.graph_edges, estimate,
                  result);
  return result;
}

template OptimizeResult2d to_result(const Problem<Se2>&, const Estimate<Se2>&);
template OptimizeResult3d to_result(const Problem<Se3>&, const Estimate<Se3>&);

}  // namespace surefoot

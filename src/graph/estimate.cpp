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

/// The most serious finding sets the status; the message names them all.
void judge(std::size_t poses, int edges, bool converged, GraphReport& result) {
  result.status = Status::ok;
  result.message = fmt::format("Solved {} and rejected {} of {}.", counted(poses, "pose"),
                               result.rejected.size(), counted(edges, "edge"));
  if (!result.unconstrained.empty()) {
    result.status = Status::degenerate;
    result.message +=
        fmt::format(" No edge constrains some directions of {} {}; those keep their initial value.",
                    result.unconstrained.size() == 1 ? "pose" : "poses", listed(result.unconstrained));
  }
  if (!result.disputed.empty()) {
    result.status = Status::ambiguous;
    const std::vector<std::uint64_t> disputed(result.disputed.begin(), result.disputed.end());
    result.message += fmt::format(
        " A different map explains the data about as well; it decides edges {} the other way. Mark one that "
        "you know to be true as trusted, or add loop closures.",
        listed(disputed));
  }
  if (!converged) {
    result.status = Status::not_converged;
    result.message +=
        " The solver had not converged at its iteration limit; raise it, or use the robust method if "
        "the graph may hold false edges.";
  }
}

void report_findings(const std::vector<PoseId>& ids, int graph_edges, const Findings& findings,
                     GraphReport& result) {
  for (std::size_t index = 0; index < findings.kept.size(); ++index) {
    if (!findings.kept[index]) result.rejected.push_back(index);
  }
  result.disputed.assign(findings.disputed.begin(), findings.disputed.end());
  for (const int node : findings.free_nodes) result.unconstrained.push_back(ids[node - 1]);
  result.chi2 = findings.chi2;
  std::ranges::copy(findings.warnings, std::back_inserter(result.warnings));
  judge(ids.size(), graph_edges, findings.converged && std::isfinite(findings.chi2), result);
  if (findings.certificate) result.message += describe_certificate(*findings.certificate);
}

}  // namespace

template <class G>
OptimizeResult<G> to_result(const Problem<G>& problem, const Estimate<G>& estimate) {
  OptimizeResult<G> result;
  result.vertices = to_vertices(problem, estimate.poses);
  result.certificate = estimate.certificate;
  if constexpr (G::dimension == 2) result.fingerprint = estimate.fingerprint;
  result.warnings = problem.warnings;
  report_findings(problem.ids, problem.graph_edges, estimate, result);
  return result;
}

template OptimizeResult2d to_result(const Problem<Se2>&, const Estimate<Se2>&);
template OptimizeResult3d to_result(const Problem<Se3>&, const Estimate<Se3>&);

}  // namespace surefoot

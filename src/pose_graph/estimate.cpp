#include "pose_graph/estimate.hpp"

#include <algorithm>

#include "core/fail.hpp"
#include "core/text.hpp"

namespace surefoot {
namespace {

std::vector<Vertex2d> to_vertices(const PlanarProblem& problem, const Frames& poses) {
  std::vector<Vertex2d> vertices;
  vertices.reserve(problem.ids.size());
  for (int node = 1; node < problem.nodes(); ++node) {
    const Pose2d pose = poses[node].pose();
    vertices.push_back(
        {problem.ids[node - 1], {pose.x + problem.origin.x, pose.y + problem.origin.y, pose.theta}});
  }
  // Held poses go back bit for bit, which a trip through the shifted origin would not guarantee.
  for (std::size_t pin = problem.measured_edges; pin < problem.edges.size(); ++pin) {
    const int node = problem.edges[pin].to;
    vertices[node - 1] =
        problem.vertex[node] != nullptr ? *problem.vertex[node] : Vertex2d{problem.ids[node - 1], {}};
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

/// The gravest finding sets the status; the message names them all.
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

}  // namespace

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

OptimizeResult2d to_result(const PlanarProblem& problem, const Estimate& estimate) {
  OptimizeResult2d result;
  result.vertices = to_vertices(problem, estimate.poses);
  result.certificate = estimate.certificate;
  result.fingerprint = estimate.fingerprint;
  result.warnings = problem.warnings;
  report_findings(problem.ids, problem.graph_edges, estimate, result);
  return result;
}

PoseGraph2d solved_graph(const PoseGraph2d& graph, const OptimizeResult2d& result) {
  return kept_part(graph, result);
}

}  // namespace surefoot

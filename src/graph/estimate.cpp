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
  for (int node = 1; node < problem.first_landmark(); ++node)
    vertices.push_back({problem.ids[node - 1], to_public(G::translated(poses[node], problem.origin))});
  // Held poses are copied, because subtracting and adding the origin would round them. A 3D pose that is not
  // fixed keeps its orthonormalised rotation instead.
  for (const Edge<G>& pin : problem.pins()) {
    const Vertex<G>* given = problem.vertex[pin.to];
    if (given != nullptr && (given->fixed || G::dimension == 2)) vertices[pin.to - 1] = *given;
  }
  return vertices;
}

template <class G>
std::vector<PublicLandmark<G>> to_landmarks(const Problem<G>& problem, const Poses<G>& poses) {
  std::vector<PublicLandmark<G>> landmarks;
  landmarks.reserve(problem.landmark_ids.size());
  for (std::size_t k = 0; k < problem.landmark_ids.size(); ++k) {
    const PublicLandmark<G>* given = problem.landmark[k];
    landmarks.push_back(
        {problem.landmark_ids[k], G::position(poses[problem.first_landmark() + k]) + problem.origin});
    if (given != nullptr && given->fixed) landmarks.back() = *given;
  }
  return landmarks;
}

std::string describe_certificate(const Certificate& certificate) {
  if (certificate.certified) {
    return " The chordal cost on the kept edges is certified optimal; the choice of edges is not.";
  }
  return fmt::format(
      " The chordal cost is not certified; its optimum on the kept edges lies between {:.6g} and {:.6g}.",
      certificate.lower_bound, certificate.chordal_cost);
}

/// Positions among a problem's edges, as positions among the graph's edges, its priors and its sightings.
struct Positions {
  template <class G>
  void add(const Problem<G>& problem, std::size_t index) {
    if (index < problem.graph_edges) return edges.push_back(problem.graph_position(index));
    if (index < problem.first_sighting) return priors.push_back(index - problem.graph_edges);
    sightings.push_back(index - problem.first_sighting);
  }
  [[nodiscard]] bool empty() const { return edges.empty() && priors.empty() && sightings.empty(); }

  std::vector<std::size_t> edges;
  std::vector<std::size_t> priors;
  std::vector<std::size_t> sightings;
};

/// Appends a phrase such as "priors 3, 4", unless there are none.
template <class Number>
void name_in(std::string& names, const char* noun, const std::vector<Number>& numbers) {
  if (numbers.empty()) return;
  names += fmt::format("{}{}{} {}", names.empty() ? "" : " and ", noun, numbers.size() == 1 ? "" : "s",
                       listed(std::vector<std::uint64_t>(numbers.begin(), numbers.end())));
}

std::string describe_dispute(const Positions& disputed) {
  std::string names;
  name_in(names, "edge", disputed.edges);
  name_in(names, "prior", disputed.priors);
  name_in(names, "sighting", disputed.sightings);
  return fmt::format(
      "The data allow a different map: they do not settle whether to keep {}. Mark one that you know to be "
      "true as trusted, remove one that you know to be false, or add loop closures. ",
      names);
}

/// The most serious finding sets the status; the message names them all.
void set_status(const Positions& disputed, const std::vector<PoseId>& free_landmarks, bool converged,
                GraphReport& result) {
  result.status = Status::ok;
  std::string free;
  name_in(free, "pose", result.unconstrained);
  name_in(free, "landmark", free_landmarks);
  if (!free.empty()) {
    result.status = Status::degenerate;
    result.message +=
        fmt::format(" No edge constrains some directions of {}; those keep their initial value.", free);
  }
  if (!disputed.empty()) {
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

template <class G>
std::string describe_counts(const Problem<G>& problem, const Positions& rejected) {
  const PoseGraph<G>& graph = *problem.source;
  std::string text = "Solved " + counted(problem.ids.size(), "pose");
  if (!problem.landmark_ids.empty()) text += " with " + counted(problem.landmark_ids.size(), "landmark");
  text += fmt::format(" and rejected {} of {}", rejected.edges.size(), counted(problem.graph_edges, "edge"));
  if (!rejected.priors.empty())
    text += fmt::format(" and {} of {}", rejected.priors.size(), counted(graph.priors.size(), "prior"));
  if (!rejected.sightings.empty())
    text +=
        fmt::format(" and {} of {}", rejected.sightings.size(), counted(graph.sightings.size(), "sighting"));
  const auto ignored = std::ranges::count_if(
      graph.unknown_lines, [](const std::string& line) { return line.find("EDGE") != std::string::npos; });
  if (ignored > 0)
    text += fmt::format(". The answer ignores {} with an unknown tag", counted(ignored, "constraint"));
  return text + '.';
}

template <class G>
void report_findings(const Problem<G>& problem, const Findings& findings, GraphReport& result) {
  Positions rejected;
  for (std::size_t index = 0; index < findings.kept.size(); ++index) {
    if (!findings.kept[index]) rejected.add(problem, index);
  }
  Positions disputed;
  for (const int index : findings.disputed) disputed.add(problem, index);
  result.rejected = rejected.edges;
  result.rejected_priors = rejected.priors;
  result.rejected_sightings = rejected.sightings;
  result.disputed = disputed.edges;
  std::vector<PoseId> free_landmarks;
  for (const int node : findings.free_nodes) {
    if (node < problem.first_landmark()) {
      result.unconstrained.push_back(problem.ids[node - 1]);
    } else {
      free_landmarks.push_back(problem.landmark_ids[node - problem.first_landmark()]);
    }
  }
  result.noise_scale = findings.noise_scale;
  result.chi2 = findings.chi2;
  result.origin = problem.source->origin;
  std::ranges::copy(findings.warnings, std::back_inserter(result.warnings));
  warn_of_noise_scale(findings.noise_scale, result);
  result.message = describe_counts(problem, rejected);
  set_status(disputed, free_landmarks, findings.converged && std::isfinite(findings.chi2), result);
  // A proof about the kept edges would only mislead while they are in doubt, or where landmarks shape the
  // map.
  if (findings.certificate && findings.disputed.empty() && problem.landmark_ids.empty())
    result.message += describe_certificate(*findings.certificate);
}

}  // namespace

template <class G>
OptimizeResult<G> to_result(const Problem<G>& problem, const Estimate<G>& estimate) {
  OptimizeResult<G> result;
  result.vertices = to_vertices(problem, estimate.poses);
  result.certificate = estimate.certificate;
  result.warnings = problem.warnings;
  result.landmarks = to_landmarks(problem, estimate.poses);
  report_findings(problem, estimate, result);
  return result;
}

template OptimizeResult2d to_result(const Problem<Se2>&, const Estimate<Se2>&);
template OptimizeResult3d to_result(const Problem<Se3>&, const Estimate<Se3>&);

}  // namespace surefoot

#pragma once

#include <optional>
#include <vector>

#include "pose_graph/subgraph.hpp"
#include "surefoot/optimize.hpp"

namespace surefoot {

/// What a method found, before it is put into the caller's terms.
struct Findings {
  EdgeMask kept;  ///< Empty if every edge is.
  double chi2 = 0;
  bool converged = false;
  std::vector<int> free_nodes;
  std::vector<int> disputed;
  std::optional<Certificate> certificate;
  std::vector<std::string> warnings;
  std::uint64_t fingerprint = 0;
};

template <class Poses>
struct EstimateOf : Findings {
  Poses poses;
};
using Estimate = EstimateOf<Frames>;

/// Names the nodes by id, sets the status and writes the message.
void report_findings(const std::vector<PoseId>& ids, int graph_edges, const Findings& findings,
                     GraphReport& result);

/// A graph with a result's vertices, and without the edges that it rejected.
template <class Graph, class Result>
Graph kept_part(const Graph& graph, const Result& result) {
  if (result.vertices.empty()) fail("the result has no poses: {}", result.message);
  if (!std::ranges::equal(result.vertices, pose_ids(graph), {}, [](const auto& vertex) { return vertex.id; }))
    fail("the result does not hold this graph's poses");
  std::vector<std::uint8_t> rejected(graph.edges.size());
  for (const std::size_t index : result.rejected) {
    if (index >= rejected.size()) fail("the result rejects edge {}, which this graph does not have", index);
    rejected[index] = 1;
  }
  Graph solved{result.vertices, {}, graph.priors, {}};
  for (std::size_t index = 0; index < graph.edges.size(); ++index) {
    if (!rejected[index]) solved.edges.push_back(graph.edges[index]);
  }
  return solved;
}

OptimizeResult2d to_result(const PlanarProblem& problem, const Estimate& estimate);

}  // namespace surefoot

#pragma once

#include <algorithm>
#include <chrono>
#include <numeric>

#include "surefoot/online_graph.hpp"

namespace surefoot::cli {

/// One sort of a graph's factors, in the order in which a pipeline would have them.
template <class Factor>
class Arrivals {
 public:
  explicit Arrivals(const std::vector<Factor>& factors) : factors_(&factors), order_(factors.size()) {
    std::iota(order_.begin(), order_.end(), 0);
    std::ranges::stable_sort(order_, {}, [&](std::size_t k) { return last_pose(factors[k]); });
  }

  /// Adds those that need no pose after `id`. With `trusting`, none of them may be rejected.
  template <class Online>
  void feed(PoseId id, bool trusting, Online& online) {
    for (; next_ < order_.size() && last_pose((*factors_)[order_[next_]]) <= id; ++next_) {
      Factor factor = (*factors_)[order_[next_]];
      if (trusting) factor.trust = Trust::trusted;
      if constexpr (requires { factor.from; }) {
        if (factor.from == factor.to) continue;
      }
      online.add(factor);
    }
  }

 private:
  static PoseId last_pose(const Factor& factor) {
    if constexpr (requires { factor.from; }) {
      return std::max(factor.from, factor.to);
    } else if constexpr (requires { factor.pose; }) {
      return factor.pose;
    } else {
      return factor.id;
    }
  }

  const std::vector<Factor>* factors_;
  std::vector<std::size_t> order_;
  std::size_t next_ = 0;
};

/// Feeds a graph to the online solver in the order of its pose ids, and calls `after(id, pose, seconds)`
/// after each update.
template <class Graph, class After>
void feed_by_pose(Context& context, const Graph& graph, bool trusting, After after) {
  using Vertex = typename OnlineGraph<Graph>::Vertex;
  OnlineGraph<Graph> online(context, graph.origin);
  for (const auto& landmark : graph.landmarks) {
    if (landmark.fixed) online.add(landmark);
  }
  auto vertices = graph.vertices;
  std::ranges::sort(vertices, {}, [](const auto& vertex) { return vertex.id; });
  auto vertex = vertices.begin();
  Arrivals edges(graph.edges);
  Arrivals priors(graph.priors);
  Arrivals sightings(graph.sightings);
  for (const PoseId id : pose_ids(graph)) {
    const auto start = std::chrono::steady_clock::now();
    Vertex given = vertex != vertices.end() && vertex->id == id ? *vertex++ : Vertex();
    given.id = id;
    online.add(given);
    edges.feed(id, trusting, online);
    priors.feed(id, trusting, online);
    sightings.feed(id, trusting, online);
    online.update();
    const auto pose = online.pose(id);
    after(id, pose, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
}

/// Times each update, and finishes as OnlineGraph::finish() does. That solves the graph in the file's own
/// order, so that the result names the factors by their lines.
template <class Graph>
auto replay(Context& context, const Graph& graph, const OptimizeOptions& options,
            std::vector<double>& seconds) {
  typename OnlineGraph<Graph>::Result result;
  try {
    const bool trusting =
        options.method != OptimizeMethod::robust && options.method != OptimizeMethod::degnc_laf;
    feed_by_pose(context, graph, trusting,
                 [&](PoseId, const auto&, double time) { seconds.push_back(time); });
    result = optimize(context, graph, options);
  } catch (const Error& error) {
    result.message = error.what();
  }
  return result;
}

}  // namespace surefoot::cli

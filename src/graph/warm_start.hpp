#pragma once

#include <algorithm>
#include <vector>

#include "graph/start/spanning_tree.hpp"
#include "surefoot/optimize.hpp"

namespace surefoot {

/// An earlier result, in the terms of a graph that has since grown. It is empty if there is none to use.
template <class G>
struct WarmStart {
  WarmStart() = default;

  WarmStart(const Problem<G>& problem, const OptimizeResult<G>* previous) {
    if (previous == nullptr || !previous->usable()) return;
    report = previous;
    poses.resize(problem.nodes());
    known.resize(problem.nodes());
    for (const auto& vertex : previous->vertices) {
      const int node = problem.find(vertex.id);
      if (node < 0 || pose_fault(vertex.T_world_pose) != nullptr) continue;
      poses[node] = problem.centred(vertex.T_world_pose);
      known[node] = 1;
    }
    if (std::ranges::count(known, 1) == 0) {
      *this = {};
    } else {
      known[world_node] = 1;
      extend_poses(problem, known, poses);
    }
  }

  [[nodiscard]] bool empty() const { return poses.empty(); }
  [[nodiscard]] bool is_old(const auto& edge) const { return known[edge.from] && known[edge.to]; }

  /// Guesses the decisions on the edges that are not `kept` yet. `misfit(edge, poses)` is a chi-square over
  /// the most that a true edge could have. Returns false if more old edges misfit than were rejected.
  ///
  /// The edges may have changed places since, so only the number of those that were rejected is used.
  template <class Misfit>
  bool infer_decisions(const Problem<G>& problem, Misfit misfit, EdgeMask& kept) {
    std::vector<std::pair<double, int>> old;
    std::vector<std::pair<int, int>> fresh;
    for (int index = 0; index < problem.measured_edges; ++index) {
      const auto& edge = problem.edges[index];
      kept[index] |= edge.odometry && !edge.suspect && (!is_old(edge) || misfit(edge, poses) <= 1);
      if (!is_old(edge)) fresh.emplace_back(std::max(edge.from, edge.to), index);
      if (is_old(edge) && !kept[index]) old.emplace_back(std::fmin(misfit(edge, poses), HUGE_VAL), index);
    }
    const std::size_t count =
        old.size() - std::min(old.size(), report->rejected.size() + report->rejected_priors.size());
    std::ranges::nth_element(old, old.begin() + static_cast<std::ptrdiff_t>(count));
    double worst = 0;
    for (const auto& [value, index] : std::span(old).first(count)) {
      kept[index] = value <= 1;
      worst = std::max(worst, value);
    }
    // A new closure's residual has the noise of three edges, and no solve has shrunk it.
    constexpr double unsolved_share = 10;
    std::ranges::sort(fresh, {}, [&](const auto& entry) {
      return std::tuple(entry.first, !kept[entry.second], entry.second);
    });
    for (const auto& [node, index] : fresh) {
      const auto& edge = problem.edges[index];
      if (!kept[index]) kept[index] = misfit(edge, poses) < std::min(1.0, unsolved_share * worst);
      // Following each edge that fits keeps the new poses from drifting off.
      if (!kept[index] || known[node] || edge.partial()) continue;
      poses[node] =
          edge.to == node ? poses[edge.from] * edge.measured : poses[edge.to] * edge.measured.inverse();
    }
    return worst <= 1;
  }

  Poses<G> poses;                   ///< Extended to the new nodes.
  std::vector<std::uint8_t> known;  ///< For each node, whether the result has it.
  const GraphReport* report = nullptr;
};

}  // namespace surefoot

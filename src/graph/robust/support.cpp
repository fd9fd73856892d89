#include "graph/robust/support.hpp"

namespace surefoot {

std::vector<std::uint8_t> find_supported(const Problem<Se3>& problem, const Poses<Se3>& poses,
                                         std::span<const int> closures, double limit) {
  // In poses: a stretch with little drift.
  constexpr int stretch = 10;
  constexpr int needed = 2;
  using Ends = std::array<int, 3>;  // The lower node, the higher one, and the position in `closures`.
  std::vector<Ends> sorted;
  sorted.reserve(closures.size());
  for (const int index : closures) {
    const auto [low, high] = std::minmax(problem.edges[index].from, problem.edges[index].to);
    sorted.push_back({low, high, static_cast<int>(sorted.size())});
  }
  std::ranges::sort(sorted);

  std::vector<std::uint8_t> supported(closures.size());
  for (const auto& [low, high, position] : sorted) {
    const Edge<Se3>& own = problem.edges[closures[position]];
    const Rigid motion = poses[own.from] * own.measured * poses[own.to].inverse();
    const Rigid of_high = own.to == high ? motion : motion.inverse();
    int count = 0;
    for (auto other = std::ranges::lower_bound(sorted, Ends{low - stretch, 0, 0});
         other != sorted.end() && (*other)[0] <= low + stretch && count < needed; ++other) {
      // A repeat of the same two poses is no second opinion.
      if (std::abs((*other)[1] - high) > stretch || ((*other)[0] == low && (*other)[1] == high)) continue;
      const Edge<Se3>& edge = problem.edges[closures[(*other)[2]]];
      const Rigid relative = poses[(*other)[0]].to(of_high * poses[(*other)[1]]);
      const Vec6 residual = log_se3(edge.measured.to(edge.to > edge.from ? relative : relative.inverse()));
      count += residual.dot(edge.information * residual) <= limit ? 1 : 0;
    }
    supported[position] = count == needed;
  }
  return supported;
}

}  // namespace surefoot

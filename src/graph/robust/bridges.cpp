#include "graph/robust/bridges.hpp"

#include <map>

#include "graph/start/chordal_start.hpp"

namespace surefoot {
namespace {

/// Each closure is compared with this many on either side of it along the route.
constexpr int compared_closures = 20;

/// A closure as a claim about where the higher piece lies.
struct Bridge {
  int edge;
  int node;  ///< Its end in the higher piece.
  Rigid motion;
  double disagreement = HUGE_VAL;
};

/// The isotropic chi-square of the second nearest claim, since one may be near by chance or be a repeat.
void measure_disagreement(const Problem<Se3>& problem, const Poses<Se3>& poses,
                          std::vector<Bridge>& bridges) {
  std::ranges::stable_sort(bridges, {}, &Bridge::node);
  const int count = static_cast<int>(bridges.size());
  for (int k = 0; k < count; ++k) {
    std::vector<double> gaps;
    for (int other = std::max(0, k - compared_closures); other < std::min(count, k + compared_closures + 1);
         ++other) {
      if (other == k) continue;
      const Rigid& pose = poses[bridges[other].node];
      const Vec6 gap = log_se3((bridges[k].motion * pose).to(bridges[other].motion * pose));
      gaps.push_back(gap.cwiseAbs2().dot(problem.typical_information(1).diagonal()));
    }
    std::ranges::sort(gaps);
    if (!gaps.empty()) bridges[k].disagreement = gaps[std::min<std::size_t>(1, gaps.size() - 1)];
  }
}

}  // namespace

void join_pieces(const Problem<Se3>& problem, EdgeMask& kept) {
  EdgeMask joined = kept;
  keep_connected(problem, joined);
  if (joined == kept) return;
  // However the pieces are joined, each has its own shape.
  const Poses<Se3> poses = chordal_start(Subgraph<Se3>(problem, joined));
  DisjointSets pieces(problem.nodes());
  for (std::size_t index = 0; index < kept.size(); ++index) {
    if (kept[index]) pieces.unite(problem.edges[index].from, problem.edges[index].to);
  }
  std::map<std::pair<int, int>, std::vector<Bridge>> between;
  for (int index = 0; index < problem.graph_edges; ++index) {
    const Edge<Se3>& edge = problem.edges[index];
    const int from = pieces.find(edge.from);
    const int to = pieces.find(edge.to);
    if (from == to) continue;
    const Rigid motion = poses[edge.from] * edge.measured * poses[edge.to].inverse();
    between[std::minmax(from, to)].push_back(from < to ? Bridge{index, edge.to, motion}
                                                       : Bridge{index, edge.from, motion.inverse()});
  }
  // Closures that agree to within the noise come first; among the rest, those between poses near in time.
  constexpr double agreeing = 1000;
  std::vector<std::tuple<double, int, int>> ranked;
  for (auto& [ends, bridges] : between) {
    measure_disagreement(problem, poses, bridges);
    for (const Bridge& bridge : bridges) {
      const Edge<Se3>& edge = problem.edges[bridge.edge];
      ranked.emplace_back(edge.odometry ? 0 : std::min(bridge.disagreement, agreeing),
                          std::abs(edge.from - edge.to), bridge.edge);
    }
  }
  std::ranges::sort(ranked);
  std::vector<int> candidates(ranked.size());
  std::ranges::transform(ranked, candidates.begin(), [](const auto& entry) { return std::get<2>(entry); });
  keep_connected(problem, candidates, kept);
}

}  // namespace surefoot

#include <algorithm>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/options.hpp"
#include "core/random.hpp"
#include "graph/problem.hpp"
#include "surefoot/simulate_graph.hpp"

namespace surefoot {
namespace {

/// The models' definitions, as OutlierModel documents them.
constexpr double random_translation = 0.3;
constexpr double random_rotation = std::numbers::pi / 18;
constexpr double uniform_reach = 5;
constexpr int local_reach = 20;
constexpr int group_size = 10;

struct InThePlane {
  using Graph = PoseGraph2d;
  using Group = Se2;
  using Vertex = Vertex2d;
  using Edge = Edge2d;

  static Pose2d invert(const Pose2d& pose) { return inverse(pose); }

  static Pose2d draw_alignment(OutlierModel model, Random& random) {
    if (model == OutlierModel::uniform) {
      return {random.uniform(-uniform_reach, uniform_reach), random.uniform(-uniform_reach, uniform_reach),
              random.uniform(-std::numbers::pi, std::numbers::pi)};
    }
    return {random.normal(random_translation), random.normal(random_translation),
            random.normal(random_rotation)};
  }
};

struct InSpace {
  using Graph = PoseGraph3d;
  using Group = Se3;
  using Vertex = Vertex3d;
  using Edge = Edge3d;

  static Pose3d invert(const Pose3d& pose) { return Rigid::of(pose).inverse().isometry(); }

  static Pose3d draw_alignment(OutlierModel model, Random& random) {
    const bool uniform = model == OutlierModel::uniform;
    Vec3 slide;
    Eigen::Vector4d turn;
    for (double& value : slide)
      value = uniform ? random.uniform(-uniform_reach, uniform_reach) : random.normal(random_translation);
    for (double& value : turn) value = random.normal(random_rotation);
    return Rigid{uniform ? Eigen::Quaterniond(turn.normalized()).toRotationMatrix() : exp_so3(turn.head<3>()),
                 slide}
        .isometry();
  }
};

template <class Space>
class OutlierSource {
 public:
  using Vertex = typename Space::Vertex;
  using Edge = typename Space::Edge;

  OutlierSource(const typename Space::Graph& graph, const std::vector<Vertex>& truth,
                const OutlierOptions& options)
      : model_(options.model), random_(options.seed) {
    const Problem<typename Space::Group> problem(graph, Landmarks::left_out);
    poses_.resize(problem.ids.size());
    std::vector<std::uint8_t> known(poses_.size());
    for (const Vertex& vertex : truth) {
      if (const int node = problem.find(vertex.id); node > 0) {
        poses_[node - 1] = vertex;
        known[node - 1] = 1;
      }
    }
    if (const auto missing = std::ranges::find(known, 0); missing != known.end()) {
      fail("the truth has no pose {}", problem.ids[missing - known.begin()]);
    }
    for (int index = 0; index < problem.graph_edges; ++index) {
      const auto& edge = problem.edges[index];
      if (std::abs(edge.from - edge.to) <= 1) continue;
      const auto exact = Space::invert(poses_[edge.from - 1].T_world_pose) * poses_[edge.to - 1].T_world_pose;
      noises_.push_back(
          {0, 0, Space::invert(exact) * graph.edges[index].T_from_to, graph.edges[index].information});
    }
  }

  [[nodiscard]] std::size_t closures() const { return noises_.size(); }

  /// Appends one edge, or a group of at most `room`.
  void append(std::size_t room, std::vector<Edge>& edges) {
    const int run =
        model_ == OutlierModel::grouped ? static_cast<int>(std::min<std::size_t>(group_size, room)) : 1;
    const auto [i, j] = draw_pair(static_cast<int>(poses_.size()) - run + 1);
    const auto false_alignment = Space::draw_alignment(model_, random_);
    const auto shift = poses_[i].T_world_pose * false_alignment * Space::invert(poses_[j].T_world_pose);
    for (int k = 0; k < run; ++k) {
      const Edge& noise = noises_[random_.below(closures())];
      Edge edge{poses_[i + k].id, poses_[j + k].id, false_alignment, noise.information};
      if (model_ == OutlierModel::grouped) {
        edge.T_from_to =
            Space::invert(poses_[i + k].T_world_pose) * shift * poses_[j + k].T_world_pose * noise.T_from_to;
      }
      edges.push_back(edge);
    }
  }

 private:
  /// Never neighbours: an edge between those would pass for odometry.
  std::pair<int, int> draw_pair(int count) {
    if (count < 3) fail("the graph has too few poses for this outlier model");
    while (true) {
      const int i = random_.below(count);
      const int j = model_ == OutlierModel::local ? i + random_.below(local_reach + 1) : random_.below(count);
      if (std::abs(i - j) > 1 && j < count) return std::minmax(i, j);
    }
  }

  OutlierModel model_;
  Random random_;
  std::vector<Vertex> poses_;  ///< In id order.
  std::vector<Edge>
      noises_;  ///< Each true closure's information, with its residual in place of its measurement.
};

template <class Space>
std::vector<std::size_t> append_outliers(typename Space::Graph& graph,
                                         const std::vector<typename Space::Vertex>& truth,
                                         const OutlierOptions& options) {
  options.validate();
  OutlierSource<Space> source(graph, truth, options);
  const std::size_t count =
      std::lround(static_cast<double>(source.closures()) * options.rate / (1 - options.rate));
  if (graph.edges.size() + count > limits::edges)
    fail("the graph would have more than {} edges", limits::edges);
  std::vector<typename Space::Edge> outliers;
  while (outliers.size() < count) source.append(count - outliers.size(), outliers);
  std::vector<std::size_t> positions;
  for (const auto& edge : outliers) {
    positions.push_back(graph.edges.size());
    graph.edges.push_back(edge);
  }
  return positions;
}

}  // namespace

void OutlierOptions::validate() const {
  require_enumerator("OutlierOptions::model", model, OutlierModel::grouped);
  require_between("OutlierOptions::rate", rate, 0, 0.99);
}

std::vector<std::size_t> add_outliers(PoseGraph2d& graph, const std::vector<Vertex2d>& truth,
                                      const OutlierOptions& options) {
  return append_outliers<InThePlane>(graph, truth, options);
}

std::vector<std::size_t> add_outliers(PoseGraph3d& graph, const std::vector<Vertex3d>& truth,
                                      const OutlierOptions& options) {
  return append_outliers<InSpace>(graph, truth, options);
}

}  // namespace surefoot

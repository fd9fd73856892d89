#include "surefoot/simulate_graph.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "core/limits.hpp"
#include "core/options.hpp"
#include "core/random.hpp"
#include "math/se2.hpp"

namespace surefoot {
namespace {

/// Metres between crossings.
constexpr int block_length = 10;
/// The streets are about this many times as long as the route, so that roughly half of it is a revisit.
constexpr double street_length_per_pose = 0.8;
/// A place recogniser misses some revisits.
constexpr double closure_chance = 0.7;

/// A walk on the street grid, with its heading in quarter turns.
class StreetWalk {
 public:
  explicit StreetWalk(int poses)
      : side_(block_length * std::max(1, static_cast<int>(std::lround(std::sqrt(
                                             street_length_per_pose * poses / (2 * block_length)))))) {}

  void advance(Random& random) {
    if (x_ % block_length == 0 && y_ % block_length == 0) {
      const int arrived = heading_;
      do {
        heading_ = (arrived + std::array{0, 0, 1, 3}[random.below(4)]) % 4;
      } while (!inside(x_ + step_x()) || !inside(y_ + step_y()));
    }
    x_ += step_x();
    y_ += step_y();
  }

  [[nodiscard]] Pose2d pose() const {
    return {1.0 * x_, 1.0 * y_, wrap_angle(heading_ * std::numbers::pi / 2)};
  }
  [[nodiscard]] std::size_t place() const { return static_cast<std::size_t>(x_) * (side_ + 1) + y_; }
  [[nodiscard]] std::size_t places() const { return static_cast<std::size_t>(side_ + 1) * (side_ + 1); }

 private:
  [[nodiscard]] int step_x() const { return std::array{1, 0, -1, 0}[heading_]; }
  [[nodiscard]] int step_y() const { return std::array{0, 1, 0, -1}[heading_]; }
  [[nodiscard]] bool inside(int coordinate) const { return coordinate >= 0 && coordinate <= side_; }

  int side_;
  int x_ = 0;
  int y_ = 0;
  int heading_ = 0;
};

Edge2d measure(const Vertex2d& from, const Vertex2d& to, const SimulateGraphOptions& options,
               Random& random) {
  const double t = options.translation_noise;
  const double r = options.rotation_noise;
  const Pose2d noise{random.normal(t), random.normal(t), random.normal(r)};
  return {from.id, to.id, inverse(from.T_world_pose) * to.T_world_pose * noise,
          Eigen::Vector3d(1 / (t * t), 1 / (t * t), 1 / (r * r)).asDiagonal()};
}

}  // namespace

void SimulateGraphOptions::validate() const {
  require_between("SimulateGraphOptions::poses", poses, 2, limits::poses);
  require_between("SimulateGraphOptions::translation_noise", translation_noise, 1e-9, 1e9);
  require_between("SimulateGraphOptions::rotation_noise", rotation_noise, 1e-9, two_pi);
}

SimulatedGraph2d simulate_graph_2d(const SimulateGraphOptions& options) {
  options.validate();
  Random random(options.seed);
  StreetWalk walk(options.poses);
  SimulatedGraph2d simulated{{}, {{0, walk.pose()}}};
  auto& [graph, truth] = simulated;
  graph.vertices = truth;
  std::vector<int> last_visit(walk.places(), -1);
  last_visit[walk.place()] = 0;
  for (int k = 1; k < options.poses; ++k) {
    walk.advance(random);
    truth.push_back({static_cast<PoseId>(k), walk.pose()});
    graph.edges.push_back(measure(truth[k - 1], truth[k], options, random));
    graph.vertices.push_back(
        {truth[k].id, graph.vertices.back().T_world_pose * graph.edges.back().T_from_to});
    const int earlier = std::exchange(last_visit[walk.place()], k);
    if (earlier >= 0 && random.uniform() < closure_chance) {
      graph.edges.push_back(measure(truth[earlier], truth[k], options, random));
    }
  }
  return simulated;
}

}  // namespace surefoot

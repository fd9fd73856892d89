#pragma once

#include <optional>

#include "math/se3.hpp"
#include "runtime/call.hpp"
#include "surefoot/mapping.hpp"

namespace surefoot {

// The progress of Mapper::add() or map() after each of its parts. A call runs each at most once, in this
// order. The shares are nominal, not measured.
inline constexpr double progress_after_tracking = 0.3;
inline constexpr double progress_after_closures = 0.6;
inline constexpr double progress_after_solve = 0.9;

struct Submap {
  PoseId id = 0;
  Rigid odometry;  ///< The pose of its first scan, which defines the submap's frame.
  RegistrationTarget cloud;
  /// The covariance of the odometry drift within the submap. ICP treats a submap as rigid, so its information
  /// leaves this out.
  Mat6 distortion = Mat6::Zero();
};

/// The finished submaps, and the pose graph over them.
class SubmapGraph {
 public:
  explicit SubmapGraph(const MapperOptions& options);

  /// Links the submap to the previous one by odometry of this covariance, aligns it with those nearby, and
  /// re-optimises if that is due. Set `align_with_last` if the odometry did not come from these clouds: the
  /// previous submap is then a candidate too.
  void add(Call& call, Submap submap, const Mat6& covariance, bool align_with_last);

  /// Re-optimises, if closures were added since the last solve.
  void solve(Call& call);

  /// Records the state that roll_back() restores. It copies no submap, edge or pose.
  void checkpoint();
  void roll_back();

  [[nodiscard]] const std::vector<Submap>& submaps() const { return submaps_; }
  [[nodiscard]] Rigid pose(std::size_t submap) const {
    return Rigid::of(solution_.vertices[submap].T_world_pose);
  }
  /// Converts a pose in the odometry frame to the world frame, with the last submap's correction.
  [[nodiscard]] Rigid corrected(const Rigid& odometry) const;

  /// Fills in the graph, the counts of closures and the status.
  void describe(MapResult& result) const;

 private:
  /// The vectors only grow, so their sizes are enough to restore them.
  struct Checkpoint {
    std::size_t submaps = 0;
    std::size_t edges = 0;
    std::size_t priors = 0;
    std::size_t loops = 0;
    std::size_t partial_loops = 0;
    std::size_t solved_submaps = 0;
    bool has_new_closures = false;
    std::optional<OptimizeResult3d> solution;  ///< Moved here by the first solve after the checkpoint.
  };

  void add_odometry(const Submap& submap, const Mat6& covariance);
  [[nodiscard]] std::vector<std::size_t> candidates(bool with_last) const;
  /// Returns true if a closure shows drift that cannot wait for a later solve.
  bool close_loops(Call& call, const std::vector<std::size_t>& candidates);

  const MapperOptions* options_;
  std::vector<Submap> submaps_;
  PoseGraph3d graph_;
  OptimizeResult3d solution_;               ///< With a vertex for every submap.
  std::vector<std::size_t> loops_;          ///< The edges between submaps that are not consecutive.
  std::vector<std::size_t> partial_loops_;  ///< Those of them that leave some direction free.
  bool has_new_closures_ = false;
  std::size_t solved_submaps_ = 0;
  Checkpoint checkpoint_;
};

}  // namespace surefoot

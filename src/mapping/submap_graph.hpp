#pragma once

#include <optional>

#include "math/se3.hpp"
#include "surefoot/mapping.hpp"

namespace surefoot {

struct Submap {
  PoseId id = 0;
  Rigid odometry;  ///< Of its first scan, which is its frame.
  RegistrationTarget cloud;
  /// How far its points have drifted from its frame, as a covariance. An alignment cannot see that.
  Mat6 distortion = Mat6::Zero();
};

/// The finished submaps, and the pose graph over them.
class SubmapGraph {
 public:
  SubmapGraph(Context& context, const MapperOptions& options) : context_(&context), options_(&options) {}

  /// Links it to the last one by odometry of this covariance, aligns it with those nearby, and re-optimises
  /// if that is due. With `align_with_last`, the odometry did not come from these clouds, so the last one
  /// counts as nearby too.
  void add(Submap submap, const Mat6& covariance, bool align_with_last, Report& report);

  /// Brings the poses up to date with every closure.
  void solve(Report& report);

  [[nodiscard]] const std::vector<Submap>& submaps() const { return submaps_; }
  [[nodiscard]] Rigid pose(std::size_t submap) const {
    return Rigid::of(solution_.vertices[submap].T_world_pose);
  }
  /// Where an odometry pose lies in the world, going by the last submap.
  [[nodiscard]] Rigid corrected(const Rigid& odometry) const;

  /// Fills in the graph, the counts of closures and the status.
  void describe(MapResult& result) const;

 private:
  void add_odometry(const Submap& submap, const Mat6& covariance);
  [[nodiscard]] std::vector<std::size_t> candidates(bool with_last) const;
  /// Returns true if a closure shows drift that cannot wait for a later solve.
  bool close_loops(const std::vector<std::size_t>& candidates, Report& report);

  Context* context_;
  const MapperOptions* options_;
  std::vector<Submap> submaps_;
  PoseGraph3d graph_;
  OptimizeResult3d solution_;       ///< With a vertex for every submap.
  std::vector<std::size_t> loops_;  ///< The edges between submaps that are not consecutive.
  std::vector<std::size_t> partial_loops_;
  bool has_new_closures_ = false;
  std::size_t solved_submaps_ = 0;
};

/// Takes over what an inner call says about the backend.
void note_backend(const Report& inner, Report& outer);

}  // namespace surefoot

#pragma once

#include <array>
#include <memory>
#include <string>
#include <variant>
#include <vector>

#include "surefoot/cloud_view.hpp"
#include "surefoot/context.hpp"
#include "surefoot/conventions.hpp"
#include "surefoot/export.hpp"
#include "surefoot/pose_3d.hpp"
#include "surefoot/report.hpp"

// Lengths here are in the clouds' own unit, whichever it is.

namespace surefoot {

/// How the directions that the geometry leaves free are found.
enum class DegeneracyRule {
  observability,     ///< Free if the surfaces see too small a share of the motion. It has no units.
  condition_number,  ///< As published: free if its eigenvalue of A'A is below that matrix's condition number.
  fixed_threshold,   ///< Free if its eigenvalue of A'A is below `min_eigenvalue`.
  none,              ///< Plain ICP.
};

struct SUREFOOT_API RegistrationOptions {
  double voxel_size = 0;    ///< 0 chooses it from the data. A prepared cloud keeps its own.
  double max_distance = 0;  ///< Points further apart are never matched; 0 chooses it from the data.
  DegeneracyRule rule = DegeneracyRule::observability;  ///< How free directions are found.
  /// For the `observability` rule: a motion below this is free. Higher keeps the guess along more weakly
  /// constrained directions; lower lets noise in the normals move the pose.
  double min_observability = 0.007;
  double min_eigenvalue = 100;  ///< For the `fixed_threshold` rule: the threshold on the eigenvalues of A'A.
  int max_iterations = 100;     ///< Steps at all resolutions together.
  ProgressCallback progress;    ///< Optional. It reports the pairs finished, and can cancel.

  /// Throws an Error that names the field that is wrong.
  void validate() const;
};

/// A cloud that is filtered, indexed and given normals once, for many alignments, as their target or their
/// source. It stays where the backend works, and needs neither the points nor the context that it was made
/// from. Copies share it, and it can be used from several threads at once.
class SUREFOOT_API RegistrationTarget {
 public:
  /// Of the options it reads `voxel_size`. Throws Error for an invalid view.
  RegistrationTarget(Context& context, const CloudView& cloud, const RegistrationOptions& options = {});

  [[nodiscard]] double voxel_size() const;
  /// The number of points after the voxel filter.
  [[nodiscard]] std::size_t size() const;

 private:
  friend class PreparedCloud;
  explicit RegistrationTarget(std::shared_ptr<class PreparedCloud> cloud);

  std::shared_ptr<PreparedCloud> cloud_;
};

using RegistrationInput = std::variant<CloudView, RegistrationTarget>;

struct PoseGuess {
  PoseGuess() = default;
  template <int Mode, int Options>
  PoseGuess(const Eigen::Transform<double, 3, Mode, Options>& pose) : T_target_source(pose.matrix()) {}

  Pose3d T_target_source = Pose3d::Identity();  ///< The pose that ICP starts from.
  /// Zero, or the odometry prior: how well the guess is known, in any directions. It pulls on the pose, but
  /// is left out of the result's information and free directions, so that a pose graph does not count it
  /// twice.
  Matrix6d information = Matrix6d::Zero();
};

struct FreeDirection {
  Vector6d motion;          ///< A unit translation or, if it turns, a twist of one radian.
  std::string description;  ///< In the target's frame, such as "slides along x".
};

/// Tangent vectors and the information are right perturbations of T_target_source.
struct RegistrationResult : Report {
  /// The guess, if the result is not usable for want of points or overlap.
  Pose3d T_target_source = Pose3d::Identity();
  /// Along these the pose keeps the guess. If there are any, the status is Status::degenerate.
  std::vector<FreeDirection> free_directions;
  /// Calibrated, and singular along the free directions. Zero unless the result is usable.
  Matrix6d information = Matrix6d::Zero();
  /// Ascending: the share of each principal motion's squared displacement that both clouds' surfaces see.
  std::array<double, 6> observability{};
  /// Those motions as columns, each scaled to move the matched points by one unit on average.
  Matrix6d principal_motions = Matrix6d::Zero();
  /// The share of the filtered source that has a target point within a voxel, or within the spacing of the
  /// target's points if that is larger.
  double overlap = 0;
  double residual = 0;      ///< The weighted root mean square distance from point to plane.
  double voxel_size = 0;    ///< The voxel size that was used.
  double max_distance = 0;  ///< The maximum match distance that was used.
  int iterations = 0;       ///< ICP steps at all resolutions together.
};

/// Point-to-plane ICP that aligns what the geometry determines and keeps the guess along the rest.
/// Throws Error for an invalid view or guess; clouds that are empty or do not overlap give Status::failed.
SUREFOOT_API RegistrationResult align(Context& context, const RegistrationInput& target,
                                      const RegistrationInput& source, const PoseGuess& guess = {},
                                      const RegistrationOptions& options = {});

struct RegistrationPair {
  RegistrationInput target;  ///< The cloud that stays fixed.
  RegistrationInput source;  ///< The cloud that is moved onto the target.
  PoseGuess guess = {};      ///< The initial pose, and an optional prior.
};

/// A batch: one result for each pair. An invalid pair gets Status::invalid_input; the others finish.
SUREFOOT_API std::vector<RegistrationResult> align(Context& context,
                                                   const std::vector<RegistrationPair>& pairs,
                                                   const RegistrationOptions& options = {});

/// With r the distance from a source point to its nearest target point's plane, J its derivative by a right
/// perturbation, and w its weight, the Gauss-Newton step solves hessian x = -gradient.
struct IcpEquations : Report {
  Matrix6d hessian = Matrix6d::Zero();   ///< The sum of w J' J.
  Vector6d gradient = Vector6d::Zero();  ///< The sum of w J' r.
  double squared_error = 0;              ///< The sum of w r^2.
  std::size_t matches = 0;               ///< The number of source points that were matched.
};

/// One linearisation of each pair at its guess: the hot path under align(), for callers with their own loop.
/// A match's weight is its planarity over (1 + (r / robust_scale)^2)^2. An infinite scale turns that off.
SUREFOOT_API std::vector<IcpEquations> icp_equations(Context& context,
                                                     const std::vector<RegistrationPair>& pairs,
                                                     double robust_scale,
                                                     const RegistrationOptions& options = {});

}  // namespace surefoot

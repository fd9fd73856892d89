#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "surefoot/context.hpp"
#include "surefoot/export.hpp"
#include "surefoot/keyframe.hpp"
#include "surefoot/pose_graph_3d.hpp"
#include "surefoot/report.hpp"

// LoopVerifier's constructor and find_revisits() use OpenCV's features, so their callers link
// surefoot::vision.

namespace surefoot {

enum class LoopMethod {
  robust,            ///< Needs no guess, and accepts a place only if its cloud and its image both confirm it.
  surfel_icp,        ///< As published: the first place, from the guess. It verifies nothing.
  visual_icp,        ///< The same with epipolar constraints.
  photogeo_seq,      ///< The same at each place, tested by equation 21 and fused.
  photogeo_seq_plus  ///< The same with semi-direct features.
};

struct SUREFOOT_API LoopOptions {
  LoopMethod method = LoopMethod::robust;  ///< How places are aligned and verified.
  double voxel_size = 0;                   ///< Of the finest surfels; 0 chooses it from the data.
  int min_places = 1;                      ///< A closure needs this many places that agree.
  int enough_places = 3;                   ///< With this many more than disagree, the verifier is finished.
  /// A closure needs a standard deviation of translation below this, in its least certain direction.
  double max_translation_deviation = 0.3;
  double max_rotation_deviation = 0.035;  ///< The same for rotation, in radians.
  /// The odometry's standard deviation in translation after one metre. It grows with the root of the distance
  /// between places.
  double translation_drift = 0.02;
  double rotation_drift = 0.005;  ///< The same for rotation, in radians.
  std::uint64_t seed = 1;         ///< For all random sampling.
  ProgressCallback progress;      ///< Optional. It runs from 0 to 1 in each call, and can cancel.

  /// Throws an Error that names the field that is wrong.
  void validate() const;
};

enum class Verdict { accepted, rejected, undecided };

/// The enumerator's own name.
SUREFOOT_API std::string_view to_string(Verdict verdict);

struct PlaceResult {
  Verdict verdict = Verdict::undecided;  ///< For this place, given all the places so far.
  std::string reason;                    ///< A sentence that explains the verdict.
  /// The best alignment of this place alone, whatever its verdict.
  Pose3d T_reference_source = Pose3d::Identity();
  double overlap = 0;     ///< The share of the source's surfels that lie on the reference's.
  int patches = 0;        ///< Those that should be seen in both images.
  int patches_found = 0;  ///< Those that are where the alignment puts them.
};

/// It is usable if the closure is accepted. The message gives the reason for the verdict.
struct LoopResult : Report {
  Verdict verdict = Verdict::undecided;  ///< For the closure as a whole.
  bool finished = false;                 ///< It is certain, and further places will not be looked at.
  /// At the first place, even if that place was rejected. Without an accepted place, the best attempt.
  Pose3d T_reference_source = Pose3d::Identity();
  /// Of a right perturbation. Zero if no place is accepted.
  Matrix6d covariance = Matrix6d::Zero();
  /// In the order in which they were added. Later evidence can change a verdict.
  std::vector<PlaceResult> places;
};

namespace loop {
class Verifier;
struct Vision;
}  // namespace loop

/// Weighs the evidence for one loop closure, a place at a time. The odometry must be good among the
/// references and among the sources; between the two it may be anything. The context must outlive the
/// verifier.
class SUREFOOT_API LoopVerifier {
 public:
  LoopVerifier(Context& context, const CameraRig& rig, const LoopOptions& options = {});
  LoopVerifier(LoopVerifier&& other) noexcept;
  LoopVerifier& operator=(LoopVerifier&& other) noexcept;
  LoopVerifier(const LoopVerifier&) = delete;
  LoopVerifier& operator=(const LoopVerifier&) = delete;
  ~LoopVerifier();

  /// Returns the verdict so far; its time is that of all calls. Throws Error for an invalid view. After an
  /// error or a cancellation, the verifier is as it was.
  LoopResult add(const KeyframeView& reference, const KeyframeView& source);

 private:
  LoopVerifier(Context& context, const CameraRig& rig, const LoopOptions& options,
               const loop::Vision& vision);

  std::unique_ptr<loop::Verifier> verifier_;
};

/// The edge between the first place's two poses. Throws Error unless the closure is accepted.
SUREFOOT_API Edge3d loop_factor(PoseId reference, PoseId source, const LoopResult& closure);

/// Makes or reads a keyframe when it is needed, so that a long sequence need not fit in memory.
using KeyframeLoader = std::function<Keyframe()>;

struct SequenceFrame {
  std::uint64_t number = 0;                    ///< Identifies the frame in the results.
  Pose3d T_world_sensor = Pose3d::Identity();  ///< As in the keyframe.
  KeyframeLoader load;                         ///< It may be called more than once.
};

struct Sequence {
  CameraRig rig;                      ///< The calibration of every frame.
  std::vector<SequenceFrame> frames;  ///< By rising number.
  /// Without it the poses are not read, and each closure rests on one place.
  bool has_odometry = true;
  /// What reading the folder skipped or assumed; repeated in the result's warnings.
  std::vector<std::string> warnings;
};

struct SUREFOOT_API RevisitOptions {
  std::uint64_t min_gap = 150;  ///< Between the numbers of a closure's two frames.
  int max_candidates = 2;       ///< Earlier frames to verify for each keyframe.
  /// With odometry, at least two places must agree. Its progress callback covers the whole search.
  LoopOptions loop;

  /// Throws an Error that names the field that is wrong.
  void validate() const;
};

struct Revisit {
  std::uint64_t reference = 0;  ///< The earlier frame's number.
  std::uint64_t source = 0;     ///< The later frame's number.
  LoopResult closure;           ///< The accepted closure between the two.
};

struct RevisitResult : Report {
  std::vector<Revisit> loop_closures;  ///< By rising source frame, with at most one for each.
  std::size_t keyframes = 0;           ///< Frames that moved enough to be looked at.
  std::size_t candidates = 0;          ///< Pairs that were verified.
};

/// Finds the places that a sequence sees twice by their look, and verifies each. A frame that cannot be
/// loaded is skipped with a warning.
SUREFOOT_API RevisitResult find_revisits(Context& context, const Sequence& sequence,
                                         const RevisitOptions& options = {});

/// Draws a place's two clouds as SVG, as the odometry and as the closure put them.
SUREFOOT_API void write_plot(const std::filesystem::path& path, const KeyframeView& reference,
                             const KeyframeView& source, const LoopResult& closure);
/// Draws the route with its closures.
SUREFOOT_API void write_plot(const std::filesystem::path& path, const Sequence& sequence,
                             const RevisitResult& result);

}  // namespace surefoot

#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "surefoot/export.hpp"
#include "surefoot/stereo.hpp"

namespace surefoot {

struct SUREFOOT_API OdometryOptions {
  MotionOptions motion;   ///< Its `progress` is called for each frame as a whole.
  int features = 800;     ///< Corners to look for in each frame.
  int max_disparity = 0;  ///< In pixels; 0 means an eighth of the image's width.

  /// Throws an Error that names the field that is wrong.
  void validate() const;
};

/// The motion since the frame before. With Status::failed it is predicted from earlier motion, and with
/// Status::degenerate its translation is. The step after a failure corrects the prediction's error, which
/// its covariance includes.
struct OdometryResult : MotionResult {
  Pose3d T_world_camera = Pose3d::Identity();  ///< The world is the first frame.
  /// What `inliers` refers to. Their previous views are from an earlier frame after a failure, or during a
  /// stop.
  std::vector<StereoMatch> matches;
};

/// Follows a stereo rig through rectified image pairs. The context must outlive it.
class SUREFOOT_API StereoOdometry {
 public:
  /// Throws Error for an invalid rig or options.
  StereoOdometry(Context& context, const StereoRig& rig, const OdometryOptions& options = {});
  StereoOdometry(StereoOdometry&& other) noexcept;
  StereoOdometry& operator=(StereoOdometry&& other) noexcept;
  ~StereoOdometry();

  /// Two empty views stand for a frame that was lost. Throws Error for an invalid view, images of unequal
  /// size, or a first pair that is swapped. After an error or a cancellation, the odometry is as it was.
  OdometryResult add(const ImageView& left, const ImageView& right);

 private:
  std::unique_ptr<class StereoTracker> tracker_;
};

struct StereoFiles {
  std::uint64_t number = 0;     ///< The frame's number, from the files' names.
  std::filesystem::path left;   ///< Empty if the image is missing.
  std::filesystem::path right;  ///< Empty if the image is missing.
};

struct StereoSequence {
  StereoRig rig;                    ///< From the calibration file.
  std::vector<StereoFiles> frames;  ///< By rising number.
};

/// Lists a KITTI odometry sequence or raw drive. `calibration` is a file or its folder; without it, the file
/// is looked for in the folder and beside it. Throws Error with the file, and the line where there is one.
SUREFOOT_API StereoSequence read_stereo_sequence(const std::filesystem::path& folder,
                                                 const std::filesystem::path& calibration = {});

/// Draws the route from above as SVG, with failed frames marked, and the truth if there is any.
SUREFOOT_API void write_plot(const std::filesystem::path& path, const std::vector<OdometryResult>& steps,
                             const std::vector<Pose3d>& truth = {});

}  // namespace surefoot

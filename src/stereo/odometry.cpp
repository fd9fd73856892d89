#include <tuple>
#include <utility>

#include "core/fail.hpp"
#include "core/options.hpp"
#include "stereo/matcher.hpp"
#include "stereo/methods.hpp"

namespace surefoot {

class StereoTracker {
 public:
  StereoTracker(Context& context, const StereoRig& rig, OdometryOptions options)
      : context_(&context), rig_(rig), options_(std::move(options)) {
    rig_.validate();
    options_.validate();
  }

  OdometryResult add(const ImageView& left, const ImageView& right) {
    Call call(*context_, options_.motion.progress);
    const bool lost = left.data == nullptr && right.data == nullptr;
    Anchor fresh{lost ? GreyImage() : GreyImage(left, "left image"), {}, {}, frames_};
    const GreyImage other = lost ? GreyImage() : GreyImage(right, "right image");
    if (!lost) check_sizes(fresh.left, other);

    OdometryResult step = failure("The frame was lost.");
    const Anchor* from = &anchor_;
    const bool finished = call.run([&] {
      if (lost) return;
      call.monitor().stage("matching", 1, 1);
      step = measure(call, fresh, other, from);
    });
    if (finished) {
      advance(step, *from, std::move(fresh));
    } else {
      mark_cancelled(step = {});
    }
    call.sign(step);
    return step;
  }

 private:
  /// The frame that the next one is matched with.
  struct Anchor {
    GreyImage left;
    std::vector<stereo::Feature> features;
    Rigid pose;
    std::int64_t frame = 0;

    [[nodiscard]] bool usable() const { return std::ssize(features) >= 2 * stereo::min_inliers; }
  };

  void check_sizes(const GreyImage& left, const GreyImage& right) const {
    const auto same_size = [&](const GreyImage& image) {
      return image.width() == left.width() && image.height() == left.height();
    };
    if (!same_size(right))
      fail("the images are of unequal size: the left has {} x {} pixels, and the right {} x {}", left.width(),
           left.height(), right.width(), right.height());
    if (anchor_.usable() && !same_size(anchor_.left))
      fail("the images are of unequal size: these have {} x {} pixels, and the earlier ones {} x {}",
           left.width(), left.height(), anchor_.left.width(), anchor_.left.height());
  }

  static OdometryResult failure(std::string message) {
    OdometryResult step;
    step.status = Status::failed;
    step.message = std::move(message);
    return step;
  }

  /// Finds the fresh frame's motion from the anchor, or else from the spare, and its features.
  OdometryResult measure(Call& call, Anchor& fresh, const GreyImage& right, const Anchor*& from) const {
    OdometryResult step = failure("No earlier frame has features to match.");
    if (anchor_.usable()) step = follow(call, anchor_, fresh, right);
    if (!step.usable() && spare_.usable()) step = follow(call, *(from = &spare_), fresh, right);
    std::vector<stereo::Feature> followed;
    for (std::size_t k = 0; step.status == Status::ok && k < step.inliers.size(); ++k)
      followed.push_back({step.matches[step.inliers[k]].left, step.matches[step.inliers[k]].right});
    const bool swapped =
        !stereo::find_features(call, fresh.left.view(), right.view(), options_, followed, fresh.features);
    // An unsynchronised pair can look swapped too, so once there is an anchor this fails only the frame.
    if (swapped && !anchor_.usable())
      fail("the left and right images are swapped: far more features match the other way round");
    if (swapped) return failure("The left and right images seem to be swapped, or out of step.");
    if (!fresh.usable())
      return failure(fmt::format("Only {} features match along their rows between left and right.",
                                 fresh.features.size()));
    if (frames_ > 0) return step;
    step.status = Status::ok;
    step.message = fmt::format("The first frame has {} features.", fresh.features.size());
    return step;
  }

  OdometryResult follow(Call& call, const Anchor& from, const Anchor& fresh, const GreyImage& right) const {
    const stereo::Tracking tracking{&rig_, from.left.view(), from.features, fresh.left.view(), right.view()};
    const Rigid predicted = from.pose.to(pose_ * velocity_);
    // A narrow search cannot find a rival motion. So use it only with a reliable velocity, and accept it only
    // if it confirms over a third of the features.
    OdometryResult near =
        velocity_is_reliable_ ? track(call, tracking, predicted, stereo::Reach::near) : OdometryResult();
    if (near.status == Status::ok && near.inliers.size() > from.features.size() / 3) return near;
    OdometryResult wide = track(call, tracking, predicted, stereo::Reach::wide);
    const bool near_is_better =
        near.usable() && near.inliers.size() > wide.inliers.size() && wide.status != Status::ambiguous;
    OdometryResult& best = near_is_better ? near : wide;
    // A few patches match by chance in any image, so require an eighth of the features as inliers.
    if (best.usable() && best.inliers.size() < from.features.size() / 8)
      return failure(
          fmt::format("Only {} of {} features are found again.", best.inliers.size(), from.features.size()));
    return std::move(best);
  }

  /// Estimates a rough motion from a sample of the features, then tracks all of them from its predictions.
  OdometryResult track(Call& call, const stereo::Tracking& tracking, const Rigid& predicted,
                       stereo::Reach reach) const {
    MotionOptions robust = options_.motion;
    robust.method = MotionMethod::robust;
    StereoMatches frame{stereo::track_features(call, tracking, predicted, reach), predicted.isometry()};
    const MotionResult rough = stereo::solve_frame(call, rig_, frame, robust);
    MotionResult fine = rough;
    if (rough.usable()) {
      frame = {
          stereo::track_features(call, tracking, Rigid::of(rough.T_previous_current), stereo::Reach::close),
          rough.T_previous_current};
      fine = stereo::solve_frame(call, rig_, frame, options_.motion);
    }
    // The second pass searched only near the first pass's motion, so it cannot resolve an ambiguity.
    if (fine.status == Status::ok && rough.status == Status::ambiguous) static_cast<Report&>(fine) = rough;
    if (fine.status == Status::invalid_input) fine.status = Status::failed;
    return {std::move(fine), Pose3d::Identity(), std::move(frame.matches)};
  }

  /// Turns the motion from an anchor into that from the frame before.
  void advance(OdometryResult& step, const Anchor& from, Anchor fresh) {
    if (fresh.usable()) fresh.left.detach();
    const Rigid predicted = pose_ * velocity_;
    Rigid pose = predicted;
    const bool measured = step.usable() && frames_ > 0;
    if (measured) {
      const Rigid seen = from.pose * Rigid::of(step.T_previous_current);
      pose = {seen.rotation, step.status == Status::degenerate ? pose.translation : seen.translation};
      if (from.frame >= known_frame_) std::tie(known_pose_, known_frame_) = std::tie(from.pose, from.frame);
      const auto frames = static_cast<double>(frames_ - known_frame_);
      velocity_ = exp_se3(log_se3(known_pose_.to(pose)) / frames);
      // The frame before was predicted, and this step also corrects that prediction's error.
      const Vec6 correction = log_se3(predicted.to(pose));
      if (frames > 1) step.covariance += correction * correction.transpose();
      known_pose_ = pose;
      known_frame_ = frames_;
    } else if (!step.usable()) {
      step.status = Status::failed;
      step.message += " Its pose is predicted.";
    }
    pose.rotation = orthonormalized(pose.rotation);
    step.T_previous_current = pose_.to(pose).isometry();
    step.T_world_camera = pose.isometry();
    pose_ = fresh.pose = pose;
    velocity_is_reliable_ = measured && step.status == Status::ok;
    ++frames_;
    if (!fresh.usable()) return;
    const bool keeps_anchor = velocity_is_reliable_ && &from == &anchor_ && is_stationary(step);
    spare_ = {};
    if (keeps_anchor) return;
    if (measured || !anchor_.usable()) {
      anchor_ = std::move(fresh);
    } else {
      spare_ = std::move(fresh);
    }
  }

  /// Whether the rig has moved under 2% of the baseline and turned under a pixel. The anchor is then kept, so
  /// that a long stop adds no drift.
  [[nodiscard]] bool is_stationary(const OdometryResult& step) const {
    const Vec6 moved = log_se3(anchor_.pose.to(pose_));
    return moved.head<3>().norm() < 0.02 * rig_.baseline && moved.tail<3>().norm() < 1 / rig_.camera.fx &&
           step.inliers.size() > anchor_.features.size() / 2;
  }

  Context* context_;
  StereoRig rig_;
  OdometryOptions options_;
  Anchor anchor_;
  Anchor spare_;  ///< A later frame that failed but has features. It is tried if the anchor does not match.
  Rigid pose_;
  Rigid known_pose_;  ///< The last one that was measured.
  std::int64_t known_frame_ = 0;
  Rigid velocity_;                     ///< The motion over one frame.
  bool velocity_is_reliable_ = false;  ///< The last frame measured the velocity, without a rival.
  std::int64_t frames_ = 0;
};

void OdometryOptions::validate() const {
  motion.validate();
  require_between("OdometryOptions::features", features, 32, 1'000'000);
  require_between("OdometryOptions::max_disparity", max_disparity, 0, 4096);
}

StereoOdometry::StereoOdometry(Context& context, const StereoRig& rig, const OdometryOptions& options)
    : tracker_(std::make_unique<StereoTracker>(context, rig, options)) {}
StereoOdometry::StereoOdometry(StereoOdometry&&) noexcept = default;
StereoOdometry& StereoOdometry::operator=(StereoOdometry&&) noexcept = default;
StereoOdometry::~StereoOdometry() = default;

OdometryResult StereoOdometry::add(const ImageView& left, const ImageView& right) {
  if (!tracker_) fail("this StereoOdometry was moved from");
  return tracker_->add(left, right);
}

}  // namespace surefoot

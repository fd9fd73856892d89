#include <utility>

#include "core/fail.hpp"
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
    Anchor fresh{lost ? GreyImage() : GreyImage(left, "left image"), {}, {}};
    const GreyImage other = lost ? GreyImage() : GreyImage(right, "right image");
    if (!lost) check_sizes(fresh.left, other);

    OdometryResult step;
    step.status = Status::failed;
    step.message = "The frame was lost.";
    const bool finished = call.run([&] {
      if (lost) return;
      call.monitor().stage("matching", 1, 1);
      fresh.features = stereo::find_features(call, fresh.left.view(), other.view(), options_);
      step = measure(call, fresh, other);
    });
    if (finished) {
      advance(step, std::move(fresh));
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

    [[nodiscard]] bool usable() const { return std::ssize(features) >= 2 * stereo::least_inliers; }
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

  /// The motion from the anchor.
  OdometryResult measure(Call& call, const Anchor& fresh, const GreyImage& right) const {
    OdometryResult step;
    if (!fresh.usable() || !anchor_.usable()) {
      const bool first = fresh.usable() && frames_ == 0;
      step.status = first ? Status::ok : Status::failed;
      step.message = !fresh.usable() ? fmt::format("Only {} features match between left and right.",
                                                   fresh.features.size())
                     : first         ? fmt::format("The first frame has {} features.", fresh.features.size())
                                     : "No earlier frame has features to match.";
      return step;
    }
    const stereo::Tracking tracking{&rig_, anchor_.left.view(), anchor_.features, fresh.left.view(),
                                    right.view()};
    const Rigid predicted = anchor_.pose.to(pose_ * velocity_);
    // A search near the prediction finds chance matches if that is wrong, so it must confirm most features.
    if (moving_) step = track(call, tracking, predicted, stereo::Reach::near);
    if (step.status == Status::ok && step.inliers.size() > anchor_.features.size() / 3) return step;
    OdometryResult wide = track(call, tracking, predicted, stereo::Reach::wide);
    return step.usable() && step.inliers.size() > wide.inliers.size() ? step : wide;
  }

  /// A rough motion from a sample, then every feature from where that puts it.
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
    // The second pass looked only where the first one's choice led.
    if (fine.status == Status::ok && rough.status == Status::ambiguous) static_cast<Report&>(fine) = rough;
    if (fine.status == Status::invalid_input) fine.status = Status::failed;
    return {std::move(fine), Pose3d::Identity(), std::move(frame.matches)};
  }

  /// Turns the motion from the anchor into that from the frame before.
  void advance(OdometryResult& step, Anchor fresh) {
    if (fresh.usable()) fresh.left.detach();
    Rigid pose = pose_ * velocity_;
    const bool measured = step.usable() && frames_ > 0;
    if (measured) {
      const Rigid seen = anchor_.pose * Rigid::of(step.T_previous_current);
      pose = {seen.rotation, step.status == Status::degenerate ? pose.translation : seen.translation};
      velocity_ = exp_se3(log_se3(seen_pose_.to(pose)) / (unseen_frames_ + 1));
    } else if (!step.usable()) {
      step.status = Status::failed;
      step.message += " Its pose is predicted.";
    }
    pose.rotation = orthonormalized(pose.rotation);
    step.T_previous_current = pose_.to(pose).isometry();
    step.T_world_camera = pose.isometry();
    pose_ = fresh.pose = pose;
    moving_ = measured;
    ++frames_;
    ++unseen_frames_;
    if (!fresh.usable()) return;
    seen_pose_ = pose;
    unseen_frames_ = 0;
    if (step.status != Status::ok || !measured || !stands_still(step)) anchor_ = std::move(fresh);
  }

  /// Then the anchor stays, so that a long stop adds no drift.
  [[nodiscard]] bool stands_still(const OdometryResult& step) const {
    const Vec6 moved = log_se3(anchor_.pose.to(pose_));
    return moved.head<3>().norm() < 0.02 * rig_.baseline && moved.tail<3>().norm() < 1 / rig_.camera.fx &&
           step.inliers.size() > anchor_.features.size() / 2;
  }

  Context* context_;
  StereoRig rig_;
  OdometryOptions options_;
  Anchor anchor_;
  Rigid pose_;
  Rigid seen_pose_;        ///< Of the last frame that had enough features.
  int unseen_frames_ = 0;  ///< Since then.
  Rigid velocity_;         ///< For each frame.
  bool moving_ = false;    ///< The last frame measured the velocity.
  std::size_t frames_ = 0;
};

void OdometryOptions::validate() const {
  motion.validate();
  if (features < 32 || features > 1'000'000)
    fail("OdometryOptions::features must be from 32 to 1000000, not {}", features);
  if (max_disparity < 0 || max_disparity > 4096)
    fail("OdometryOptions::max_disparity must be from 0 to 4096, not {}", max_disparity);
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

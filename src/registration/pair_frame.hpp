#pragma once

#include "backend/icp.hpp"
#include "math/se3.hpp"
#include "registration/survey.hpp"
#include "surefoot/pose_3d.hpp"

namespace surefoot {

/// The coordinates in which a pair is aligned: each cloud about its own grid's origin, in the target's
/// voxels. Poses and tangent vectors there are well scaled whatever the caller's unit and origin.
class PairFrame {
 public:
  PairFrame(const Survey& target, const Survey& source)
      : target_origin_(target.origin),
        source_origin_(source.origin),
        voxel_(target.voxel),
        scale_(source.voxel / target.voxel) {}

  [[nodiscard]] double voxel() const { return voxel_; }

  /// Transforms the source's origin with the given rotation, not the orthonormalised one: far from the
  /// origin, their difference would displace the cloud.
  [[nodiscard]] Rigid inner(const Pose3d& T_target_source) const {
    return {orthonormalized(T_target_source.linear()),
            (T_target_source * source_origin_ - target_origin_) / voxel_};
  }

  [[nodiscard]] Pose3d outer(const Rigid& pose) const {
    const Mat3 rotation = orthonormalized(pose.rotation);
    return Rigid{rotation, in_target(pose.translation) - rotation * source_origin_}.isometry();
  }

  [[nodiscard]] Vec3 in_target(const Vec3& inner_point) const {
    return target_origin_ + voxel_ * inner_point;
  }

  /// These take a right perturbation from the inner pose to the caller's, and back.
  [[nodiscard]] Mat6 to_outer() const {
    Mat6 map = adjoint({Mat3::Identity(), source_origin_});
    map.leftCols<3>() *= voxel_;
    return map;
  }
  [[nodiscard]] Mat6 to_inner() const {
    Mat6 map = adjoint({Mat3::Identity(), -source_origin_});
    map.topRows<3>() /= voxel_;
    return map;
  }

  [[nodiscard]] icp::Placement<double> placement(const Rigid& pose, double gate, double reach,
                                                 double kernel) const {
    icp::Placement<double> placed{{}, {}, scale_, gate, reach, kernel};
    Mat3::Map(placed.rotation) = pose.rotation.transpose();
    Vec3::Map(placed.translation) = pose.translation;
    return placed;
  }

 private:
  Vec3 target_origin_;
  Vec3 source_origin_;
  double voxel_;
  double scale_;
};

}  // namespace surefoot

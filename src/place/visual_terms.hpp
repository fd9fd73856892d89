#pragma once

#include "place/visit.hpp"

// Residuals of image matches. Derivatives are by a right perturbation of the cameras' relative pose, and
// measurements are on the plane z = 1.

namespace surefoot::loop {

struct ImageMatch {
  Vec3 reference;  ///< Rays, with z = 1.
  Vec3 source;
  double depth = 0;  ///< Along the ray of the image that the feature was taken from; 0 if it is not known.
  double depth_deviation = 0;
  double pixel_size = 1;  ///< Of the image that it was found in.
  bool from_source = false;

  /// In the reference camera's frame.
  [[nodiscard]] Vec3 point(const Rigid& cameras) const {
    return from_source ? cameras * (depth * source) : Vec3(depth * reference);
  }
};

struct Term {
  double squared = 0;  ///< The squared norm of the whitened residual.
  int dimension = 0;   ///< Zero if the residual is undefined at this pose.
  Eigen::Vector2d residual = Eigen::Vector2d::Zero();
  Eigen::Matrix<double, 2, 6> jacobian = Eigen::Matrix<double, 2, 6>::Zero();
};

/// Equation 11 over the deviation of equation 16. `pose_covariance` is what timing and calibration add.
Term epipolar_term(const ImageMatch& match, const Rigid& cameras, double ray_deviation,
                   const Mat6& pose_covariance);

/// For a match with depth. Depth uncertainty lowers its weight along the epipolar line.
Term reprojection_term(const ImageMatch& match, const Rigid& cameras, double ray_deviation);

/// How far the cameras' relative pose may be from what the sensors' implies, by equations 7 and 8.
Mat6 rig_covariance(const VisitPair& pair, const Rigid& cameras);

inline double ray_deviation(const VisitPair& pair) {
  return pair.rig.pixel_deviation / pair.source.picture.camera.fx;
}

/// The degrees of freedom of the paper's Student's t M-estimator.
inline constexpr double student_degrees = 4;

struct NormalEquations {
  /// With Student's t weight.
  void add(const Term& term);

  Mat6 hessian = Mat6::Zero();
  Vec6 gradient = Vec6::Zero();
  double squared_error = 0;
  double count = 0;  ///< Of residuals.
};

}  // namespace surefoot::loop

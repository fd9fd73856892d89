#pragma once

#include "place/visit.hpp"
#include "registration/linearization.hpp"

namespace surefoot::loop {

enum class Resolution { fine, coarse, coarsest };

/// Equations 9 and 10 at one resolution, on the ICP hot path. Arguments and results are in metres, and
/// derivatives are by a right perturbation of T_reference_source.
class SurfelTerms {
 public:
  /// Residuals have Student's t weights with a standard deviation of `scale`.
  SurfelTerms(const VisitPair& pair, Resolution resolution, const Rigid& pose, double gate, double scale);

  [[nodiscard]] bool empty() const { return sums_.weight < 10; }
  [[nodiscard]] double weight() const { return sums_.weight; }
  [[nodiscard]] double overlap() const { return sums_.overlapping / size_; }
  /// The weighted residual, which is the next iteration's `scale`.
  [[nodiscard]] double noise() const;
  [[nodiscard]] double displacement(const Vec6& motion) const {
    return voxel_ * sums_.displacement(inner_ * motion);
  }

  /// The sums of w J'J and w J'r.
  [[nodiscard]] Mat6 hessian() const { return voxel_ * voxel_ * inner_ * sums_.hessian * inner_; }
  [[nodiscard]] Vec6 gradient() const { return voxel_ * voxel_ * inner_ * sums_.gradient; }
  /// A Gauss-Newton step that hardly moves along directions that the surfaces leave free.
  [[nodiscard]] Vec6 damped_step() const;

  struct Calibrated {
    Mat6 information;
    Vec6 gradient;
    std::vector<Vec6> free;  ///< Each moves the matched surfels by a metre.
  };
  /// With the variance that registration reports, and almost no information along the free directions.
  [[nodiscard]] Calibrated calibrated() const;

 private:
  double voxel_;
  Eigen::DiagonalMatrix<double, 6> inner_;  ///< Takes a motion from metres to voxels.
  double size_;
  Linearization sums_;
};

}  // namespace surefoot::loop

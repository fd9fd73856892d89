#pragma once

#include "math/groups.hpp"

namespace surefoot {

/// A kind of measurement other than a plain relative pose. Each is one file in kinds/.
///
/// It sees only the pose of its edge's `to` in the frame of `from`. A prior's `from` is the world, and a
/// landmark is a pose whose rotation is held.
template <class G>
class FactorModel {
 public:
  virtual ~FactorModel() = default;

  /// Unused rows are zero. If `jacobian` is not null it
  /// gets the derivative by a right perturbation of `relative`.
  virtual typename G::Vector residual(const typename G::Pose& relative,
                                      typename G::Matrix* jacobian) const = 0;
};

}  // namespace surefoot

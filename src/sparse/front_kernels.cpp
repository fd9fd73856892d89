#include "sparse/front_kernels.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sparse/front_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace surefoot::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using FrontTag = hn::CappedTag<double, 4>;

/// Subtracts the products of the first `count` columns from two vectors of rows in each of four columns.
HWY_INLINE void update_tile(double* matrix, std::ptrdiff_t stride, int row, int column, int count) {
  const FrontTag d;
  const std::size_t lanes = hn::Lanes(d);
  double* target = matrix + column * stride + row;
  hn::Vec<FrontTag> upper[4];
  hn::Vec<FrontTag> lower[4];
  for (int k = 0; k < 4; ++k) {
    upper[k] = hn::LoadU(d, target + k * stride);
    lower[k] = hn::LoadU(d, target + k * stride + lanes);
  }
  for (const double* source = matrix; source < matrix + count * stride; source += stride) {
    const auto a = hn::LoadU(d, source + row);
    const auto b = hn::LoadU(d, source + row + lanes);
    for (int k = 0; k < 4; ++k) {
      const auto weight = hn::Set(d, source[column + k]);
      upper[k] = hn::NegMulAdd(a, weight, upper[k]);
      lower[k] = hn::NegMulAdd(b, weight, lower[k]);
    }
  }
  for (int k = 0; k < 4; ++k) {
    hn::StoreU(upper[k], d, target + k * stride);
    hn::StoreU(lower[k], d, target + k * stride + lanes);
  }
}

/// Left-looking, in panels of four columns. Entries above the diagonal are overwritten, and never read.
void factor_front_columns(double* matrix, int size, int pivots, const double* floors) {
  const FrontTag d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  const std::ptrdiff_t stride = front_stride(size);
  for (int panel = 0; panel < size; panel += 4) {
    for (int row = panel; row < size && panel > 0; row += 2 * lanes)
      update_tile(matrix, stride, row, panel, std::min(panel, pivots));
    for (int pivot = panel; pivot < std::min(panel + 4, pivots); ++pivot) {
      double* column = matrix + pivot * stride;
      const double inverse = column[pivot] > floors[pivot] ? 1 / std::sqrt(column[pivot]) : 0;
      for (int row = panel; row < size; row += lanes)
        hn::StoreU(hn::Mul(hn::LoadU(d, column + row), hn::Set(d, inverse)), d, column + row);
      for (int later = pivot + 1; later < panel + 4; ++later) {
        double* target = matrix + later * stride;
        const auto weight = hn::Set(d, column[later]);
        for (int row = panel; row < size; row += lanes)
          hn::StoreU(hn::NegMulAdd(hn::LoadU(d, column + row), weight, hn::LoadU(d, target + row)), d,
                     target + row);
      }
      column[pivot] = inverse;
    }
  }
}

}  // namespace surefoot::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace surefoot {

HWY_EXPORT(factor_front_columns);

void factor_front(double* matrix, int size, int pivots, const double* floors) {
  HWY_DYNAMIC_DISPATCH(factor_front_columns)(matrix, size, pivots, floors);
}

}  // namespace surefoot
#endif

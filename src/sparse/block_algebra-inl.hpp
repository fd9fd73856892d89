// Small dense blocks in vector registers. Highway includes this once for each target, hence the guard.
#if defined(SUREFOOT_BLOCK_ALGEBRA_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SUREFOOT_BLOCK_ALGEBRA_INL
#undef SUREFOOT_BLOCK_ALGEBRA_INL
#else
#define SUREFOOT_BLOCK_ALGEBRA_INL
#endif

#include <hwy/highway.h>

#include <cmath>

#include "kernels/host_device.hpp"
#include "sparse/block_kernels.hpp"

HWY_BEFORE_NAMESPACE();
namespace surefoot::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
template <int B>
using BlockTag = hn::CappedTag<double, block_stride<B>>;
template <int B>
using BlockVector = hn::Vec<BlockTag<B>>;
template <int B>
constexpr int block_lanes = static_cast<int>(hn::MaxLanes(BlockTag<B>()));

template <int B, class Double>
HWY_INLINE Double* block_at(Double* blocks, int index) {
  return blocks + static_cast<std::size_t>(block_size<B>) * index;
}

/// The right factor R of many products A R, with every element broadcast once.
template <int B>
class RightFactor {
 public:
  static HWY_INLINE RightFactor plain(const double* block) { return {block, 1, block_stride<B>}; }
  static HWY_INLINE RightFactor transposed(const double* block) { return {block, block_stride<B>, 1}; }

  /// target -= left R
  HWY_INLINE void subtract_product(const double* left, double* target) const {
    const BlockTag<B> d;
    for (int lane = 0; lane < B; lane += block_lanes<B>) {
      BlockVector<B> columns[B];
      for (int k = 0; k < B; ++k) columns[k] = hn::LoadU(d, left + k * block_stride<B> + lane);
      for (int c = 0; c < B; ++c) {
        BlockVector<B> sum = hn::LoadU(d, target + c * block_stride<B> + lane);
        for (int k = 0; k < B; ++k) sum = hn::NegMulAdd(columns[k], elements_[k][c], sum);
        hn::StoreU(sum, d, target + c * block_stride<B> + lane);
      }
    }
  }

  /// target = left R; the two may be the same block.
  HWY_INLINE void assign_product(const double* left, double* target) const {
    const BlockTag<B> d;
    for (int lane = 0; lane < B; lane += block_lanes<B>) {
      BlockVector<B> columns[B];
      for (int k = 0; k < B; ++k) columns[k] = hn::LoadU(d, left + k * block_stride<B> + lane);
      for (int c = 0; c < B; ++c) {
        BlockVector<B> sum = hn::Mul(columns[0], elements_[0][c]);
        for (int k = 1; k < B; ++k) sum = hn::MulAdd(columns[k], elements_[k][c], sum);
        hn::StoreU(sum, d, target + c * block_stride<B> + lane);
      }
    }
  }

 private:
  HWY_INLINE RightFactor(const double* block, int row_step, int column_step) {
    for (int row = 0; row < B; ++row) {
      for (int c = 0; c < B; ++c)
        elements_[row][c] = hn::Set(BlockTag<B>(), block[row * row_step + c * column_step]);
    }
  }

  BlockVector<B> elements_[B][B];
};

/// target -= the sum of left right', over the sources. Each left lies `offset`
/// beyond its pointer. The target stays in registers throughout. With `FromZero` its old value is not read.
template <int B, bool FromZero = false>
HWY_INLINE void subtract_products(const double* const* lefts, std::ptrdiff_t offset,
                                  const double* const* rights, int sources, double* target) {
  const BlockTag<B> d;
  constexpr int parts = (B + block_lanes<B> - 1) / block_lanes<B>;
  BlockVector<B> sums[B][parts];
  const auto place = [](int column, int part) { return column * block_stride<B> + part * block_lanes<B>; };
  SUREFOOT_UNROLL
  for (int k = 0; k < B * parts; ++k)
    sums[k / parts][k % parts] = FromZero ? hn::Zero(d) : hn::LoadU(d, target + place(k / parts, k % parts));
  for (int source = 0; source < sources; ++source) {
    const double* right = rights[source];
    SUREFOOT_UNROLL
    for (int k = 0; k < B; ++k) {
      BlockVector<B> left[parts];
      SUREFOOT_UNROLL
      for (int part = 0; part < parts; ++part)
        left[part] = hn::LoadU(d, lefts[source] + offset + place(k, part));
      SUREFOOT_UNROLL
      for (int c = 0; c < B; ++c) {
        const BlockVector<B> factor = hn::Set(d, right[place(k, 0) + c]);
        SUREFOOT_UNROLL
        for (int part = 0; part < parts; ++part)
          sums[c][part] = hn::NegMulAdd(left[part], factor, sums[c][part]);
      }
    }
  }
  SUREFOOT_UNROLL
  for (int k = 0; k < B * parts; ++k)
    hn::StoreU(sums[k / parts][k % parts], d, target + place(k / parts, k % parts));
}

/// target -= block x
template <int B>
HWY_INLINE void subtract_times_vector(const double* block, const double* x, double* target) {
  const BlockTag<B> d;
  for (int lane = 0; lane < B; lane += block_lanes<B>) {
    BlockVector<B> sum = hn::LoadU(d, target + lane);
    for (int k = 0; k < B; ++k) {
      sum = hn::NegMulAdd(hn::LoadU(d, block + k * block_stride<B> + lane), hn::Set(d, x[k]), sum);
    }
    hn::StoreU(sum, d, target + lane);
  }
}

/// A sum of products A' x, kept in lanes until the end.
template <int B>
class TransposedSum {
 public:
  HWY_INLINE TransposedSum() {
    for (auto& sum : sums_) sum = hn::Zero(BlockTag<B>());
  }

  HWY_INLINE void add(const double* block, const double* x) {
    const BlockTag<B> d;
    for (int lane = 0; lane < B; lane += block_lanes<B>) {
      const BlockVector<B> part = hn::LoadU(d, x + lane);
      for (int k = 0; k < B; ++k) {
        sums_[k] = hn::MulAdd(hn::LoadU(d, block + k * block_stride<B> + lane), part, sums_[k]);
      }
    }
  }

  [[nodiscard]] HWY_INLINE double total(int row) const {
    return hn::GetLane(hn::SumOfLanes(BlockTag<B>(), sums_[row]));
  }

 private:
  BlockVector<B> sums_[B];
};

/// A sum of products A' C.
template <int B>
class InnerProducts {
 public:
  HWY_INLINE InnerProducts() {}  // NOLINT(modernize-use-equals-default): GCC needs the target attribute.

  HWY_INLINE void add(const double* left, const double* right) {
    for (int c = 0; c < B; ++c) columns_[c].add(left, right + c * block_stride<B>);
  }

  HWY_INLINE void add_to(double* target, double sign) const {
    for (int c = 0; c < B; ++c) {
      for (int row = 0; row < B; ++row) target[c * block_stride<B> + row] += sign * columns_[c].total(row);
    }
  }

 private:
  TransposedSum<B> columns_[B];
};

/// Replaces a symmetric block by the inverse of its lower Cholesky factor, skipping held coordinates.
/// Returns false if another coordinate has no positive pivot; that one is skipped too.
template <int B>
HWY_INLINE bool invert_cholesky(double* block, unsigned held) {
  constexpr int stride = block_stride<B>;
  // Eliminating without roots first keeps the square roots off the chain of dependent operations.
  double a[B][B];
  double inverse[B][B] = {};
  for (int row = 0; row < B; ++row) {
    for (int c = 0; c <= row; ++c) a[row][c] = block[c * stride + row];
    inverse[row][row] = 1;
  }
  bool definite = true;
  double scale[B];
  for (int k = 0; k < B; ++k) {
    const bool is_held = (held >> k & 1U) != 0;
    const bool usable = !is_held && a[k][k] > 0;
    definite &= is_held || usable;
    const double reciprocal = usable ? 1 / a[k][k] : 0;
    scale[k] = std::sqrt(reciprocal);
    for (int row = k + 1; row < B; ++row) {
      const double multiplier = a[row][k] * reciprocal;
      for (int c = k + 1; c <= row; ++c) a[row][c] -= multiplier * a[c][k];
      for (int c = 0; c <= k; ++c) inverse[row][c] -= multiplier * inverse[k][c];
    }
  }
  for (int c = 0; c < B; ++c) {
    for (int row = 0; row < B; ++row) block[c * stride + row] = row < c ? 0 : scale[row] * inverse[row][c];
  }
  return definite;
}

}  // namespace surefoot::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif

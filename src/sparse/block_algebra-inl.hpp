// Small dense blocks in vector registers. Highway includes this once for each target, hence the guard.
#if defined(SUREFOOT_BLOCK_ALGEBRA_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SUREFOOT_BLOCK_ALGEBRA_INL
#undef SUREFOOT_BLOCK_ALGEBRA_INL
#else
#define SUREFOOT_BLOCK_ALGEBRA_INL
#endif

#include <hwy/highway.h>

#include <cmath>

#include "core/host_device.hpp"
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

/// A block that stays in the registers while products are taken from it.
template <int B>
class RegisterBlock {
 public:
  HWY_INLINE RegisterBlock() {
    SUREFOOT_UNROLL
    for (auto& part : parts_) part = hn::Zero(BlockTag<B>());
  }
  HWY_INLINE explicit RegisterBlock(const double* block) {
    SUREFOOT_UNROLL
    for (int k = 0; k < B * parts; ++k) parts_[k] = hn::LoadU(BlockTag<B>(), block + place(k));
  }

  /// Subtracts the outer product of a block's column and a row whose elements are `Step` apart.
  template <int Step>
  HWY_INLINE void subtract_outer(const double* column, const double* row) {
    const BlockTag<B> d;
    BlockVector<B> left[parts];
    SUREFOOT_UNROLL
    for (int part = 0; part < parts; ++part) left[part] = hn::LoadU(d, column + place(part));
    SUREFOOT_UNROLL
    for (int k = 0; k < B * parts; ++k)
      parts_[k] = hn::NegMulAdd(left[k % parts], hn::Set(d, row[k / parts * Step]), parts_[k]);
  }

  HWY_INLINE void store(double* block) const {
    SUREFOOT_UNROLL
    for (int k = 0; k < B * parts; ++k) hn::StoreU(parts_[k], BlockTag<B>(), block + place(k));
  }

 private:
  static constexpr int parts = (B + block_lanes<B> - 1) / block_lanes<B>;
  static constexpr int place(int k) { return k / parts * block_stride<B> + k % parts * block_lanes<B>; }

  BlockVector<B> parts_[B * parts];
};

#if HWY_TARGET == HWY_AVX2
/// Two columns share a vector for their last two rows, so no arithmetic is spent on the padding.
template <>
class RegisterBlock<6> {
 public:
  HWY_INLINE RegisterBlock() {
    SUREFOOT_UNROLL
    for (int k = 0; k < 3; ++k) top_[2 * k] = top_[2 * k + 1] = bottom_[k] = hn::Zero(d);
  }
  HWY_INLINE explicit RegisterBlock(const double* block) {
    SUREFOOT_UNROLL
    for (int k = 0; k < 3; ++k, block += 2 * stride) {
      top_[2 * k] = hn::LoadU(d, block);
      top_[2 * k + 1] = hn::LoadU(d, block + stride);
      bottom_[k] = hn::Combine(d, hn::LoadU(half, block + stride + 4), hn::LoadU(half, block + 4));
    }
  }

  template <int Step>
  HWY_INLINE void subtract_outer(const double* column, const double* row) {
    const BlockVector<6> top = hn::LoadU(d, column);
    const BlockVector<6> bottom = hn::LoadDup128(d, column + 4);
    SUREFOOT_UNROLL
    for (int k = 0; k < 3; ++k) {
      const BlockVector<6> even = hn::Set(d, row[2 * k * Step]);
      const BlockVector<6> odd = hn::Set(d, row[(2 * k + 1) * Step]);
      top_[2 * k] = hn::NegMulAdd(top, even, top_[2 * k]);
      top_[2 * k + 1] = hn::NegMulAdd(top, odd, top_[2 * k + 1]);
      bottom_[k] = hn::NegMulAdd(bottom, hn::ConcatUpperLower(d, odd, even), bottom_[k]);
    }
  }

  HWY_INLINE void store(double* block) const {
    SUREFOOT_UNROLL
    for (int k = 0; k < 3; ++k, block += 2 * stride) {
      hn::StoreU(top_[2 * k], d, block);
      hn::StoreU(hn::ZeroExtendVector(d, hn::LowerHalf(half, bottom_[k])), d, block + 4);
      hn::StoreU(top_[2 * k + 1], d, block + stride);
      hn::StoreU(hn::ZeroExtendVector(d, hn::UpperHalf(half, bottom_[k])), d, block + stride + 4);
    }
  }

 private:
  static constexpr int stride = block_stride<6>;
  static constexpr BlockTag<6> d{};
  static constexpr hn::Half<BlockTag<6>> half{};

  BlockVector<6> top_[6];
  BlockVector<6> bottom_[3];
};
#endif

/// sum -= left right'
template <int B>
HWY_INLINE void subtract_times_transposed(const double* left, const double* right, RegisterBlock<B>& sum) {
  SUREFOOT_UNROLL
  for (int k = 0; k < B; ++k)
    sum.template subtract_outer<1>(left + k * block_stride<B>, right + k * block_stride<B>);
}

/// sum -= left right
template <int B>
HWY_INLINE void subtract_times(const double* left, const double* right, RegisterBlock<B>& sum) {
  SUREFOOT_UNROLL
  for (int k = 0; k < B; ++k)
    sum.template subtract_outer<block_stride<B>>(left + k * block_stride<B>, right + k);
}

/// target -= the sum of left right', over the sources. Each left lies `offset` beyond its pointer. With
/// `FromZero` the target's old value is not read.
template <int B, bool FromZero = false>
HWY_INLINE void subtract_products(const double* const* lefts, std::ptrdiff_t offset,
                                  const double* const* rights, int sources, double* target) {
  RegisterBlock<B> sum = FromZero ? RegisterBlock<B>() : RegisterBlock<B>(target);
  for (int source = 0; source < sources; ++source)
    subtract_times_transposed(lefts[source] + offset, rights[source], sum);
  sum.store(target);
}

template <int B, bool FromZero = false>
HWY_INLINE void subtract_one(const double* left, const double* right, double* target) {
  subtract_products<B, FromZero>(&left, 0, &right, 1, target);
}

/// target = sign block'
template <int B>
HWY_INLINE void transpose_block(const double* HWY_RESTRICT block, double sign, double* HWY_RESTRICT target) {
  SUREFOOT_UNROLL
  for (int column = 0; column < B; ++column) {
    for (int row = 0; row < block_stride<B>; ++row)
      target[column * block_stride<B> + row] = row < B ? sign * block[row * block_stride<B> + column] : 0;
  }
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

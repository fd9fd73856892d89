// A patch's template, and its sums against the source, a row of pixels in each few vectors. Highway includes
// this once for each target, hence the guard.
#if defined(SUREFOOT_PATCH_WINDOW_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SUREFOOT_PATCH_WINDOW_INL
#undef SUREFOOT_PATCH_WINDOW_INL
#else
#define SUREFOOT_PATCH_WINDOW_INL
#endif

#include "cpu/patch/kernels.hpp"
#include "kernels/patch/math.hpp"
#include "math/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace surefoot::cpu::HWY_NAMESPACE {

using namespace simd::HWY_NAMESPACE;

HWY_INLINE Lanes load_pixels(const std::uint8_t* pixels) {
  return hn::ConvertTo(FloatTag(),
                       hn::PromoteTo(IntTag(), hn::LoadU(hn::Rebind<std::uint8_t, FloatTag>(), pixels)));
}

/// Bilinear samples down a strip of the image, each row's work serving two of them.
class Strip {
 public:
  /// `offset` is taken from each sample.
  HWY_INLINE Strip(const GreyView& image, float x, float y, int column, float offset)
      : next_(image.row(static_cast<int>(floorf(y))) + static_cast<int>(floorf(x)) + column),
        stride_(image.stride),
        right_(splat(x - floorf(x))),
        left_(splat(1 - (x - floorf(x)))),
        down_(splat(y - floorf(y))),
        offset_(splat(offset)),
        above_(row()) {}

  HWY_INLINE Lanes next() {
    const Lanes below = row();
    const Lanes sample = hn::MulAdd(down_, hn::Sub(below, above_), above_);
    above_ = below;
    return sample;
  }

 private:
  HWY_INLINE Lanes row() {
    const Lanes sample =
        hn::MulAdd(right_, load_pixels(next_ + 1), hn::MulSub(left_, load_pixels(next_), offset_));
    next_ += stride_;
    return sample;
  }

  const std::uint8_t* next_;
  std::ptrdiff_t stride_;
  Lanes right_, left_, down_, offset_, above_;
};

/// Subtracting a window's central pixel limits cancellation in the float sums of squares.
HWY_INLINE float nearby_pixel(const GreyView& image, float x, float y) {
  return image.row(static_cast<int>(y))[static_cast<int>(x)];
}

HWY_INLINE Lanes sample_anywhere(const GreyView& image, Lanes x, Lanes y) {
  const FloatTag d;
  x = hn::Min(hn::Max(x, splat(0)), splat(static_cast<float>(image.width - 1)));
  y = hn::Min(hn::Max(y, splat(0)), splat(static_cast<float>(image.height - 1)));
  const IntLanes column = hn::ConvertTo(IntTag(), x);
  const IntLanes row = hn::ConvertTo(IntTag(), y);
  const IntLanes at = hn::Add(hn::Mul(row, hn::Set(IntTag(), static_cast<int>(image.stride))), column);
  const IntLanes byte = hn::Set(IntTag(), 0xff);
  Lanes rows[2];
  for (int k = 0; k < 2; ++k) {
    // Four neighbouring pixels, of which the first two count.
    const IntLanes four = hn::GatherOffset(IntTag(), reinterpret_cast<const std::int32_t*>(image.row(k)), at);
    const Lanes left = hn::ConvertTo(d, hn::And(four, byte));
    const Lanes right = hn::ConvertTo(d, hn::And(hn::ShiftRight<8>(four), byte));
    rows[k] = hn::MulAdd(hn::Sub(x, hn::ConvertTo(d, column)), hn::Sub(right, left), left);
  }
  return hn::MulAdd(hn::Sub(y, hn::ConvertTo(d, row)), hn::Sub(rows[1], rows[0]), rows[0]);
}

class Window {
 public:
  static constexpr int pitch = padded(patch::ringed_side);

  void start(const PaddedPyramid* pyramids, const patch::Task& task) {
    reference_ = &pyramids[task.reference];
    source_ = &pyramids[task.source];
    task_ = &task;
    level_ = -1;
  }

  [[nodiscard]] const GreyView& source(int level) const { return source_->levels[level]; }
  [[nodiscard]] patch::Extent source_size(int level) const {
    return {source(level).width, source(level).height};
  }
  /// Of the last cut.
  [[nodiscard]] float value(int row, int column) const { return t_[row * pitch + column]; }
  [[nodiscard]] HWY_INLINE Lanes values(int row, int column) const { return load(t_ + row * pitch + column); }

  const patch::TemplateSums& cut(int level) {
    if (level == level_) return sums_;
    level_ = level;
    const GreyView& image = reference_->levels[level];
    const float x = patch::on_level(task_->x, level);
    const float y = patch::on_level(task_->y, level);
    const float* warp = task_->warp;
    const bool plain = warp[0] == 1 && warp[1] == 0 && warp[2] == 0 && warp[3] == 1;
    if (plain) {
      cut_plain(image, x, y);
    } else {
      cut_warped(image, x, y);
    }
    differentiate();
    return sums_;
  }

  [[nodiscard]] patch::SourceSums compare(float u, float v) const {
    const GreyView& image = source(level_);
    const float offset = nearby_pixel(image, u, v);
    Lanes s = splat(0), ss = s, ts = s, xs = s, ys = s;
    for (int column = 0; column < patch::side; column += packet_lanes) {
      const auto inside = hn::FirstN(FloatTag(), patch::side - column);
      Strip strip(image, u, v, column - patch::half - patch::half * static_cast<int>(image.stride), offset);
      for (int at = column; at < patch::side * pitch; at += pitch) {
        const Lanes sample = hn::IfThenElseZero(inside, strip.next());
        s = hn::Add(s, sample);
        ss = hn::MulAdd(sample, sample, ss);
        ts = hn::MulAdd(load(t_ + at), sample, ts);
        xs = hn::MulAdd(load(x_ + at), sample, xs);
        ys = hn::MulAdd(load(y_ + at), sample, ys);
      }
    }
    // The stored gradients are doubled.
    return {total(s), total(ss), total(ts), total(xs) / 2, total(ys) / 2};
  }

 private:
  static constexpr int ring = patch::half + 1;

  void cut_plain(const GreyView& image, float x, float y) {
    const float offset = nearby_pixel(image, x, y);
    for (int column = 0; column < pitch; column += packet_lanes) {
      Strip strip(image, x, y, column - ring - ring * static_cast<int>(image.stride), offset);
      for (int row = 0; row < patch::ringed_side; ++row) store(strip.next(), ringed_ + row * pitch + column);
    }
  }

  void cut_warped(const GreyView& image, float x, float y) {
    const Lanes offset = splat(nearby_pixel(image, x, y));
    const float* warp = task_->warp;
    for (int column = 0; column < pitch; column += packet_lanes) {
      const Lanes across = hn::Min(hn::Iota(FloatTag(), static_cast<float>(column - ring)), splat(ring));
      for (int row = 0; row < patch::ringed_side; ++row) {
        const auto down = static_cast<float>(row - ring);
        const Lanes sample =
            sample_anywhere(image, hn::MulAdd(across, splat(warp[0]), splat(x + down * warp[1])),
                            hn::MulAdd(across, splat(warp[2]), splat(y + down * warp[3])));
        store(hn::Sub(sample, offset), ringed_ + row * pitch + column);
      }
    }
  }

  void differentiate() {
    Lanes sums[9];
    for (Lanes& sum : sums) sum = splat(0);
    for (int column = 0; column < patch::side; column += packet_lanes) {
      const auto inside = hn::FirstN(FloatTag(), patch::side - column);
      const float* middle = ringed_ + pitch + column + 1;
      Lanes above = hn::IfThenElseZero(inside, load(middle - pitch));
      Lanes t = hn::IfThenElseZero(inside, load(middle));
      for (int at = column; at < patch::side * pitch; at += pitch, middle += pitch) {
        const Lanes below = hn::IfThenElseZero(inside, load(middle + pitch));
        const Lanes parts[] = {t, hn::IfThenElseZero(inside, hn::Sub(load(middle + 1), load(middle - 1))),
                               hn::Sub(below, above)};
        store(parts[0], t_ + at);
        store(parts[1], x_ + at);
        store(parts[2], y_ + at);
        SUREFOOT_UNROLL
        for (int a = 0, k = 3; a < 3; ++a) {
          sums[a] = hn::Add(sums[a], parts[a]);
          SUREFOOT_UNROLL
          for (int b = a; b < 3; ++b, ++k) sums[k] = hn::MulAdd(parts[a], parts[b], sums[k]);
        }
        above = t;
        t = below;
      }
    }
    sums_ = {total(sums[0]),     total(sums[1]) / 2, total(sums[2]) / 2,
             total(sums[3]),     total(sums[4]) / 2, total(sums[5]) / 2,
             total(sums[6]) / 4, total(sums[7]) / 4, total(sums[8]) / 4};
  }

  alignas(64) float ringed_[patch::ringed_side * pitch + 16] = {};
  alignas(64) float t_[patch::side * pitch] = {};
  alignas(64) float x_[patch::side * pitch] = {};
  alignas(64) float y_[patch::side * pitch] = {};
  patch::TemplateSums sums_{};
  const PaddedPyramid* reference_ = nullptr;
  const PaddedPyramid* source_ = nullptr;
  const patch::Task* task_ = nullptr;
  int level_ = -1;
};

}  // namespace surefoot::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif

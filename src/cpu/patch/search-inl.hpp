// The coarse searches of patch refinement. Highway includes this once for each target, hence the guard.
#if defined(SUREFOOT_PATCH_SEARCH_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SUREFOOT_PATCH_SEARCH_INL
#undef SUREFOOT_PATCH_SEARCH_INL
#else
#define SUREFOOT_PATCH_SEARCH_INL
#endif

#include <algorithm>
#include <numbers>
#include <utility>

#include "cpu/patch/window-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace surefoot::cpu::HWY_NAMESPACE {

struct Peak {
  float score = -HUGE_VALF;
  int x = 0;
  int y = 0;
};

/// Tries every whole pixel of a rectangle, a candidate in each lane.
class Correlator {
 public:
  explicit Correlator(const patch::Plan& plan)
      : pitch_(padded(2 * plan.radius_x + 1) + padded(patch::side) + packet_lanes),
        region_((2 * plan.radius_y + patch::side + block) * pitch_),
        sums_(pitch_),
        squares_(pitch_) {}

  Peak search(const Window& window, float mean, const GreyView& image, const patch::Span& xs,
              const patch::Span& ys) {
    for (int row = 0; row < patch::side; ++row) {
      for (int column = 0; column < patch::side; column += packet_lanes) {
        const Lanes centred = hn::Sub(window.values(row, column), splat(mean));
        store(hn::IfThenElseZero(hn::FirstN(FloatTag(), patch::side - column), centred),
              &weights_[row * weights_pitch + column]);
      }
    }
    copy_region(image, xs, ys);
    Peak peak;
    for (int y = 0; y < ys.count;) {
      if (ys.count - y >= block - 2) {
        search_rows<block>(y, xs.count, ys.count, peak);
        y += block;
      } else {
        search_rows<1>(y++, xs.count, ys.count, peak);
      }
    }
    return {peak.score, xs.first + peak.x, ys.first + peak.y};
  }

 private:
  /// With two vectors across, this many rows of sums fill AVX2's registers.
  static constexpr int block = 5;
  static constexpr int max_columns = padded(2 * patch::max_radius + 1);
  static constexpr int weights_pitch = padded(patch::side);

  /// Less 128, so that sums of squares are whole numbers that a float holds exactly.
  void copy_region(const GreyView& image, const patch::Span& xs, const patch::Span& ys) {
    for (int row = 0; row < ys.count + patch::side - 1; ++row) {
      const std::uint8_t* from = image.row(ys.first - patch::half + row) + xs.first - patch::half;
      for (int x = 0; x < xs.count + patch::side - 1; x += packet_lanes)
        store(hn::Sub(load_pixels(from + x), splat(128)), &region_[row * pitch_ + x]);
    }
  }

  /// Brings the sums down each column of a window to the candidates of row y, from those of the row before.
  void slide_columns(int y, int columns) {
    for (int x = 0; x < columns + patch::side - 1; x += packet_lanes) {
      const float* top = &region_[y * pitch_ + x];
      const Lanes leaving = y == 0 ? splat(0) : load(top - pitch_);
      Lanes sum = y == 0 ? splat(0) : hn::Sub(load(&sums_[x]), leaving);
      Lanes square = y == 0 ? splat(0) : hn::NegMulAdd(leaving, leaving, load(&squares_[x]));
      for (int row = y == 0 ? 0 : patch::side - 1; row < patch::side; ++row) {
        const Lanes entering = load(top + row * pitch_);
        sum = hn::Add(sum, entering);
        square = hn::MulAdd(entering, entering, square);
      }
      store(sum, &sums_[x]);
      store(square, &squares_[x]);
    }
  }

  HWY_INLINE static Lanes sum_across(const float* columns) {
    static_assert(patch::side % 3 == 0);
    Lanes sums[] = {load(columns), load(columns + 1), load(columns + 2)};
    SUREFOOT_UNROLL
    for (int k = 3; k < patch::side; ++k) sums[k % 3] = hn::Add(sums[k % 3], load(columns + k));
    return hn::Add(hn::Add(sums[0], sums[1]), sums[2]);
  }

  /// Adds a row of the region to the rows of candidates from First to Last. Each vector of pixels serves
  /// every row, and each weight every vector.
  template <int First, int Last, int Vectors>
  HWY_INLINE void add_row(const float* corner, int row, Lanes (&sums)[block][Vectors]) const {
    corner += row * pitch_;
    const float* weights = &weights_[(row - Last) * weights_pitch];
    // Unrolled, it would spill the sums.
    for (int column = 0; column < patch::side; ++column) {
      Lanes pixels[Vectors];
      SUREFOOT_UNROLL
      for (int v = 0; v < Vectors; ++v) pixels[v] = load(corner + column + v * packet_lanes);
      SUREFOOT_UNROLL
      for (int k = First; k <= Last; ++k) {
        const Lanes weight = splat(weights[(Last - k) * weights_pitch + column]);
        SUREFOOT_UNROLL
        for (int v = 0; v < Vectors; ++v) sums[k][v] = hn::MulAdd(weight, pixels[v], sums[k][v]);
      }
    }
  }

  /// The first and the last rows of the region lie under only some of the block's candidates.
  template <int Vectors, int... K>
  HWY_INLINE void add_rows(const float* corner, Lanes (&sums)[block][Vectors],
                           std::integer_sequence<int, K...> /*ramp*/) const {
    (add_row<0, K>(corner, K, sums), ...);
    for (int row = block - 1; row < patch::side; ++row) add_row<0, block - 1>(corner, row, sums);
    (add_row<K + 1, block - 1>(corner, patch::side + K, sums), ...);
  }

  template <int Vectors>
  HWY_INLINE void correlate(const float* corner, float (&products)[block][max_columns], int x) const {
    Lanes sums[block][Vectors];
    for (auto& row : sums) std::fill_n(row, Vectors, splat(0));
    add_rows(corner, sums, std::make_integer_sequence<int, block - 1>());
    SUREFOOT_UNROLL
    for (int k = 0; k < block * Vectors; ++k)
      store(sums[k / Vectors][k % Vectors], &products[k / Vectors][x + k % Vectors * packet_lanes]);
  }

  /// For one row of candidates, each vector of pixels serves the weights that lie whole vectors apart.
  template <int Vectors>
  HWY_INLINE void correlate(const float* corner, float (&products)[1][max_columns], int x) const {
    constexpr int taps = padded(patch::side) / packet_lanes;
    // Independent sums hide the latency of a multiply-add.
    Lanes sums[Vectors][2];
    for (auto& pair : sums) pair[0] = pair[1] = splat(0);
    for (int row = 0; row < patch::side; ++row, corner += pitch_) {
      const float* weights = &weights_[row * weights_pitch];
      SUREFOOT_UNROLL
      for (int shift = 0; shift < packet_lanes; ++shift) {
        SUREFOOT_UNROLL
        for (int at = 0; at < Vectors + taps - 1; ++at) {
          const Lanes pixels = load(corner + shift + at * packet_lanes);
          SUREFOOT_UNROLL
          for (int tap = 0; tap < taps; ++tap) {
            const int column = shift + tap * packet_lanes;
            if (column >= patch::side || tap > at || at - tap >= Vectors) continue;
            Lanes& sum = sums[at - tap][shift % 2];
            sum = hn::MulAdd(splat(weights[column]), pixels, sum);
          }
        }
      }
    }
    for (int v = 0; v < Vectors; ++v)
      store(hn::Add(sums[v][0], sums[v][1]), &products[0][x + v * packet_lanes]);
  }

  /// One column of candidates, with a pixel of the window in each lane.
  template <int Rows>
  HWY_INLINE void correlate_column(const float* corner, float (&products)[Rows][max_columns], int x) const {
    Lanes sums[Rows];
    std::fill_n(sums, Rows, splat(0));
    for (int row = 0; row < patch::side; ++row) {
      SUREFOOT_UNROLL
      for (int column = 0; column < patch::side; column += packet_lanes) {
        const Lanes weights = load(&weights_[row * weights_pitch + column]);
        SUREFOOT_UNROLL
        for (int k = 0; k < Rows; ++k)
          sums[k] = hn::MulAdd(weights, load(corner + (row + k) * pitch_ + column), sums[k]);
      }
    }
    for (int k = 0; k < Rows; ++k) products[k][x] = total(sums[k]);
  }

  template <int Rows>
  HWY_INLINE void correlate_rows(const float* corner, int columns,
                                 float (&products)[Rows][max_columns]) const {
    // A usual radius leaves one column over, for which a whole vector would be wasted.
    const int over = columns % packet_lanes;
    const int in_vectors = over <= packet_lanes / 4 ? columns - over : padded(columns);
    int x = 0;
    if constexpr (Rows == 1) {
      for (; x + block * packet_lanes <= in_vectors; x += block * packet_lanes)
        correlate<block>(corner + x, products, x);
    }
    for (; x + 2 * packet_lanes <= in_vectors; x += 2 * packet_lanes) correlate<2>(corner + x, products, x);
    if (x < in_vectors) correlate<1>(corner + x, products, x);
    if (in_vectors >= columns) return;
    for (auto& row : products) store(splat(0), row + in_vectors);
    for (x = in_vectors; x < columns; ++x) correlate_column(corner + x, products, x);
  }

  template <int Rows>
  void search_rows(int first, int columns, int rows, Peak& peak) {
    float products[Rows][max_columns];
    correlate_rows(&region_[first * pitch_], columns, products);
    for (int y = first; y < std::min(first + Rows, rows); ++y) {
      slide_columns(y, columns);
      for (int x = 0; x < columns; x += packet_lanes) {
        const Lanes sum = sum_across(&sums_[x]);
        const Lanes square = sum_across(&squares_[x]);
        const Lanes energy =
            hn::Max(hn::NegMulAdd(hn::Mul(sum, splat(1.0F / patch::pixels)), sum, square), splat(0));
        const Lanes score =
            hn::Div(load(&products[y - first][x]), hn::Sqrt(hn::Add(energy, splat(patch::blank_energy))));
        if (hn::AllFalse(FloatTag(), hn::Gt(score, splat(peak.score)))) continue;
        float scores[packet_lanes];
        store(score, scores);
        for (int lane = 0; lane < std::min(packet_lanes, columns - x); ++lane) {
          if (scores[lane] > peak.score) peak = {scores[lane], x + lane, y};
        }
      }
    }
  }

  int pitch_;
  std::vector<float> region_;
  std::vector<float> sums_;
  std::vector<float> squares_;
  float weights_[patch::side * weights_pitch] = {};  ///< Padded with zeros.
};

class PhaseCorrelator {
 public:
  explicit PhaseCorrelator(const patch::Plan& /*plan*/) {
    for (int k = 0; k < patch::side; ++k) {
      const double angle = -2 * std::numbers::pi * k / patch::side;
      roots_[k] = {static_cast<float>(std::cos(angle)), static_cast<float>(std::sin(angle))};
    }
  }

  Peak search(const Window& window, float mean, const GreyView& image, const patch::Span& xs,
              const patch::Span& ys) const {
    const auto pixel = [&](int k) -> float {
      const int row = k / patch::side;
      return image.row(ys.centre + row - patch::half)[xs.centre + k % patch::side - patch::half];
    };
    float source_sum = 0;
    for (int k = 0; k < patch::pixels; ++k) source_sum += pixel(k);
    Spectrum t;
    Spectrum s;
    for (int k = 0; k < patch::pixels; ++k) {
      const float taper = patch::taper(roots_, k);
      t[k] = {taper * (window.value(k / patch::side, k % patch::side) - mean), 0};
      s[k] = {taper * (pixel(k) - source_sum / patch::pixels), 0};
    }
    transform(t);
    transform(s);
    for (int k = 0; k < patch::pixels; ++k) t[k] = patch::whitened(t[k], s[k]);
    transform(t);
    Peak peak;
    for (int y = ys.first; y < ys.first + ys.count; ++y) {
      for (int x = xs.first; x < xs.first + xs.count; ++x) {
        const float score = t[patch::shift_index(x - xs.centre, y - ys.centre)].re;
        if (score > peak.score) peak = {score, x, y};
      }
    }
    return peak;
  }

 private:
  using Spectrum = std::array<patch::Complex, patch::pixels>;

  void transform(Spectrum& values) const {
    Spectrum rows;
    for (int k = 0; k < patch::pixels; ++k) rows[k] = patch::transform_rows(values.data(), roots_, k);
    for (int k = 0; k < patch::pixels; ++k) values[k] = patch::transform_rows(rows.data(), roots_, k);
  }

  patch::Complex roots_[patch::side] = {};
};

}  // namespace surefoot::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif

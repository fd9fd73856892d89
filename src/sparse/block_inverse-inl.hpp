// The inverse matrix on a factor's pattern. Highway includes this once for each target, hence the guard.
#if defined(SUREFOOT_BLOCK_INVERSE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SUREFOOT_BLOCK_INVERSE_INL
#undef SUREFOOT_BLOCK_INVERSE_INL
#else
#define SUREFOOT_BLOCK_INVERSE_INL
#endif

#include <algorithm>
#include <vector>

#include "sparse/block_algebra-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace surefoot::HWY_NAMESPACE {

/// The entry of a row that the column is known to have. It is usually the `guess`.
HWY_INLINE int find_entry(const int* start, const int* rows, int row, int column, int guess) {
  if (guess < start[column + 1] && rows[guess] == row) return guess;
  return static_cast<int>(std::lower_bound(rows + start[column], rows + start[column + 1], row) - rows);
}

/// Takahashi's recurrence. With U = L D^-1 for the diagonal blocks D of L, and Z the inverse,
/// Z(i, j) = -sum_k Z(i, k) U(k, j), and Z(j, j) = D^-T D^-1 - sum_k Z(k, j)' U(k, j).
template <int B>
void invert_blocks(const CholeskyPattern& pattern, const double* factor, double* inverse) {
  const int* rows = pattern.rows.data();
  std::vector<double> unit;
  for (int column = pattern.size() - 1; column >= 0; --column) {
    const int begin = pattern.column_start[column];
    const int end = pattern.column_start[column + 1];
    const double* diagonal = block_at<B>(factor, begin);
    const RightFactor<B> scale = RightFactor<B>::plain(diagonal);
    unit.resize(std::max<std::size_t>(unit.size(), (end - begin) * block_size<B>));
    for (int entry = begin + 1; entry < end; ++entry) {
      scale.assign_product(block_at<B>(factor, entry), block_at<B>(unit.data(), entry - begin));
    }
    std::fill(block_at<B>(inverse, begin), block_at<B>(inverse, end), 0.0);

    for (int entry = begin + 1; entry < end; ++entry) {
      const int k = rows[entry];
      const RightFactor<B> right = RightFactor<B>::plain(block_at<B>(unit.data(), entry - begin));
      right.subtract_product(block_at<B>(inverse, pattern.column_start[k]), block_at<B>(inverse, entry));
      // Z is stored below the diagonal only, so each entry of column k also acts as its transpose.
      InnerProducts<B> mirrored;
      int known = pattern.column_start[k];
      for (int target = entry + 1; target < end; ++target) {
        known = find_entry(pattern.column_start.data(), rows, rows[target], k, known + 1);
        right.subtract_product(block_at<B>(inverse, known), block_at<B>(inverse, target));
        mirrored.add(block_at<B>(inverse, known), block_at<B>(unit.data(), target - begin));
      }
      if (entry + 1 < end) mirrored.add_to(block_at<B>(inverse, entry), -1);
    }

    InnerProducts<B> own;
    InnerProducts<B> others;
    own.add(diagonal, diagonal);
    for (int entry = begin + 1; entry < end; ++entry) {
      others.add(block_at<B>(inverse, entry), block_at<B>(unit.data(), entry - begin));
    }
    own.add_to(block_at<B>(inverse, begin), 1);
    others.add_to(block_at<B>(inverse, begin), -1);
  }
}

/// The same recurrence for larger blocks. It goes up a panel row by row, so that each row of Z is fetched
/// once for all the panel's columns, and each sum stays in the registers. Places count the first column's
/// rows.
template <int B>
class PanelInverter {
 public:
  PanelInverter(const CholeskyPattern& pattern, const double* factor, double* inverse)
      : start_(pattern.column_start.data()), rows_(pattern.rows.data()), factor_(factor), inverse_(inverse) {}

  void invert(int first, int width) {
    first_ = first;
    places_ = start_[first + 1] - start_[first];
    transpose_units(width);
    known_.resize(places_);
    for (int place = places_ - 1; place >= 0; --place) {
      find_row(place);
      if (place < width) solve_diagonal(place);
      for (int column = std::min(place, width) - 1; column >= 0; --column) solve_below(place, column);
    }
  }

 private:
  [[nodiscard]] int entry_at(int place, int column) const { return start_[first_ + column] + place - column; }
  [[nodiscard]] double* unit(int entry) { return block_at<B>(units_.data(), entry - start_[first_]); }

  void transpose_units(int width) {
    const std::size_t entries = start_[first_ + width] - start_[first_];
    units_.resize(std::max(units_.size(), entries * block_size<B>));
    for (int column = first_; column < first_ + width; ++column) {
      // The diagonal's own place holds -D^-T.
      double* scale = unit(start_[column]);
      transpose_block<B>(block_at<B>(factor_, start_[column]), -1, scale);
      for (int entry = start_[column] + 1; entry < start_[column + 1]; ++entry)
        subtract_one<B, true>(scale, block_at<B>(factor_, entry), unit(entry));
    }
  }

  /// Z is stored below the diagonal only, so the row turns there and goes on down a column.
  void find_row(int place) {
    const int* panel_rows = rows_ + start_[first_];
    const int row = panel_rows[place];
    for (int k = 0; k < place; ++k) {
      const int column = panel_rows[k];
      known_[k] =
          find_entry(start_, rows_, row, column, (place + 1 < places_ ? known_[k] : start_[column + 1]) - 1);
    }
    known_[place] = start_[row];
    for (int k = place + 1; k < places_; ++k)
      known_[k] = find_entry(start_, rows_, panel_rows[k], row, known_[k - 1] + 1);
  }

  HWY_INLINE void subtract_mirrored(int place, int column, RegisterBlock<B>& sum) {
    const double* left = unit(entry_at(place + 1, column));
    for (int k = place + 1; k < places_; ++k, left += block_size<B>)
      subtract_times(left, block_at<B>(inverse_, known_[k]), sum);
  }

  void solve_diagonal(int place) {
    const int entry = known_[place];
    RegisterBlock<B> sum;
    subtract_times(unit(entry), block_at<B>(factor_, entry), sum);
    subtract_mirrored(place, place, sum);
    store_transposed(sum, entry);
  }

  void solve_below(int place, int column) {
    RegisterBlock<B> sum;
    const double* left = unit(entry_at(column + 1, column));
    for (int k = column + 1; k <= place; ++k, left += block_size<B>)
      subtract_times_transposed(left, block_at<B>(inverse_, known_[k]), sum);
    subtract_mirrored(place, column, sum);
    store_transposed(sum, known_[column]);
  }

  /// It also writes the padding, which narrow vectors leave out.
  HWY_INLINE void store_transposed(const RegisterBlock<B>& sum, int entry) {
    alignas(64) double block[block_size<B>];
    sum.store(block);
    transpose_block<B>(block, 1, block_at<B>(inverse_, entry));
  }

  const int* start_;
  const int* rows_;
  const double* factor_;
  double* inverse_;
  int first_ = 0;
  int places_ = 0;
  std::vector<double> units_;  ///< U' for each entry of the panel.
  std::vector<int> known_;     ///< For each place, the entry of Z in the present row.
};

template <int B>
void invert_panels(const CholeskyPattern& pattern, const double* factor, double* inverse) {
  PanelInverter<B> inverter(pattern, factor, inverse);
  for (int end = pattern.size(); end > 0;) {
    int first = end - 1;
    while (first > 0 && end - first < widest_panel && pattern.shares_rows_with_next(first - 1)) --first;
    inverter.invert(first, end - first);
    end = first;
  }
}

template <int B>
void weigh_row_blocks(const CholeskyPattern& pattern, const double* inverse, int column, const double* x,
                      double* own, double* mixed) {
  const int* start = pattern.column_start.data();
  const int* rows = pattern.rows.data();
  const auto add = [&](const RegisterBlock<B>& negative, int row, double* target) HWY_ATTR {
    alignas(64) double left[block_size<B>];
    negative.store(left);
    subtract_one<B>(left, block_at<B>(x, row), target);
  };
  for (int entry = start[column]; entry < start[column + 1]; ++entry) {
    const int row = rows[entry];
    RegisterBlock<B> diagonal;
    subtract_times(block_at<B>(x, row), block_at<B>(inverse, start[row]), diagonal);
    add(diagonal, row, own);
    RegisterBlock<B> below;
    for (int other = entry + 1, known = start[row]; other < start[column + 1]; ++other) {
      known = find_entry(start, rows, rows[other], row, known + 1);
      subtract_times(block_at<B>(x, rows[other]), block_at<B>(inverse, known), below);
    }
    add(below, row, mixed);
  }
}

}  // namespace surefoot::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif

#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/monitor.hpp"
#include "kernels/stereo/layout.hpp"

// The stereo hot path's inputs and outputs. kernels/stereo/layout.hpp defines what is computed. Every job has
// at least one match, its numbers are finite, and its rows are stereo::pitch_of(count) apart.

namespace surefoot {

namespace stereo {
struct SplitSums;
}

struct SplitJob {
  const float* w = nullptr;
  int count = 0;
};

struct SplitBatch {
  std::span<const SplitJob> jobs;
  stereo::SplitPlan plan{};
  bool keep_parts = false;

  /// Of Split::rows.
  [[nodiscard]] int rows() const { return keep_parts ? 1 + 2 * stereo::view_rows : 1; }
};

using Gamma = std::array<double, stereo::gamma_size * stereo::gamma_size>;

struct Split {
  std::vector<float> rows;  ///< The l1 norm of each column of S; then L and S, if they are kept.
  float threshold = 0;      ///< A column with a larger norm is an outlier.
  Gamma gamma{};
};

Gamma gamma_of(const stereo::SplitSums& sums);

struct FitJob {
  const float* points = nullptr;
  const float* weights = nullptr;  ///< They multiply Tukey's.
  int count = 0;
  stereo::Motion start{};
  stereo::Schedule schedule{};
  float* residuals = nullptr;  ///< Gets a row of squared residuals, from before the last step.
};

struct SearchJob {
  FitJob whole;  ///< Its residuals are not used.
  stereo::Sampling sampling{};
};

/// The rows have an entry for each match of the sample, and are padded. They are empty if it was too small.
struct Searched {
  stereo::Fit fit{};
  std::vector<float> weights;
  std::vector<float> residuals;
};

class StereoPath {
 public:
  virtual ~StereoPath() = default;

  /// RD-CR's decomposition into a low-rank and a sparse part.
  virtual std::vector<Split> split(const SplitBatch& batch, Monitor& monitor) = 0;
  /// Iteratively reweighted least squares on the motion.
  virtual std::vector<stereo::Fit> fit(std::span<const FitJob> jobs, Monitor& monitor) = 0;
  /// The same on a sample of the matches.
  virtual std::vector<Searched> search(std::span<const SearchJob> jobs, Monitor& monitor) = 0;
};

}  // namespace surefoot

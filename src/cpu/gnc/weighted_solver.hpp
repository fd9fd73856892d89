#pragma once

#include <optional>
#include <span>
#include <vector>

#include "backend/contracted_gnc.hpp"
#include "sparse/laplacian.hpp"

namespace surefoot::cpu {

/// The weighted least-squares solves of one GNC run.
///
/// Edges between unrelated places fill in a Cholesky factor, so while many of them still have weight this
/// uses warm-started conjugate gradients, and it analyses the graph again as they drop out.
class WeightedSolver {
 public:
  WeightedSolver(const ContractedGnc& problem, int max_pcg_iterations);

  /// `gnc_weights` has one entry for each suspect edge. `mu` only sets how accurate an iterative solve must
  /// be.
  void solve(std::span<const double> gnc_weights, double mu);

  /// `dimension` numbers for each unknown, then zeros for the ground.
  [[nodiscard]] const std::vector<double>& values() const { return values_; }

  [[nodiscard]] bool was_iterative() const { return !laplacian_; }

 private:
  [[nodiscard]] bool needs_analysis(std::span<const double> gnc_weights) const;
  void analyse(std::span<const double> gnc_weights, bool allow_iterative);
  void assemble(std::span<const double> gnc_weights);

  const ContractedGnc* problem_;
  int max_pcg_iterations_;
  std::vector<int> edges_;  ///< The edges in the current analysis, ascending.
  std::vector<std::uint8_t> analysed_;
  int analysed_suspects_ = 0;
  std::vector<Link> links_;
  std::vector<double> weights_;
  std::vector<double> right_hand_side_;
  std::vector<double> values_;
  bool sparse_factor_ = false;
  std::optional<CholeskyPattern> pattern_;
  std::optional<Laplacian> laplacian_;
};

}  // namespace surefoot::cpu

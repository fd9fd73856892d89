#pragma once

#include "registration/degeneracy.hpp"
#include "registration/placed_pair.hpp"

namespace surefoot {

/// ICP for one pair, as a state machine, so that a batch can linearise all its pairs in one call of the hot
/// path.
class Alignment {
 public:
  Alignment(PlacedPair pair, const RegistrationOptions& options);

  [[nodiscard]] bool done() const { return stage_ == Stage::done; }
  [[nodiscard]] PairQuery query() const;
  /// Takes the linearisation for query(), and makes one Gauss-Newton step.
  void advance(const PairSums& sums);

  /// In verdict.cpp.
  [[nodiscard]] RegistrationResult result() const;

 private:
  enum class Stage {
    coarse,      ///< With the wide gate, at the coarse level if there is one.
    fine,        ///< At the fine level, while the robust kernel narrows to the noise level.
    reset_free,  ///< With the free directions reset to the guess.
    done,
  };

  void choose_directions();
  [[nodiscard]] Vec6 solve_step() const;
  void after_coarse_step(double moved);
  void after_fine_step(const Vec6& step, double moved);
  void check_observability();

  [[nodiscard]] std::string failure() const;

  PlacedPair pair_;
  const RegistrationOptions* options_;
  Rigid start_;
  Mat6 prior_;

  Stage stage_ = Stage::coarse;
  int level_ = 0;
  Rigid pose_;
  double kernel_;
  int iterations_ = 0;
  int steps_at_scale_ = 0;  ///< Since the kernel stopped narrowing.
  bool converged_ = false;

  Linearization sums_;
  Directions directions_;
  Spectrum observability_;
  int free_count_ = 0;
};

}  // namespace surefoot

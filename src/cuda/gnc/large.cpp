#include "cuda/gnc/large.hpp"

#include <algorithm>
#include <optional>

#include "backend/device_module.hpp"
#include "cuda/gnc/dense_solver.hpp"
#include "cuda/gnc/sparse_solver.hpp"
#include "kernels/gnc/math.hpp"

namespace surefoot::cuda {
namespace {

/// The libraries' answers are verified by a kernel of our own. It allows this many times the tolerance of
/// conjugate gradients, plus this share of the right-hand side for rounding; both apply to squared norms.
constexpr double verified_tolerances = 1e3;
constexpr double verified_share = 1e-18;

class LinearSolver {
 public:
  LinearSolver(Gpu& gpu, const GncView& view, int entries, const GncGrid& grid, PartialSums& sums,
               bool direct)
      : gpu_(&gpu), view_(&view), grid_(&grid), sums_(&sums) {
    if (!direct) sparse_.emplace(gpu, view, entries, grid, sums);
  }

  void solve(double mu, int max_pcg_iterations, Monitor& monitor) {
    check(grid_->assemble(), "assembling a system");
    if (sparse_ && sparse_->solve(mu, max_pcg_iterations, monitor) && verify(mu)) return;
    sparse_.reset();
    if (!dense_) dense_.emplace(*gpu_, *view_, *grid_);
    dense_->solve();
    if (!verify(mu)) throw DeviceError("cuSOLVER's solution does not satisfy its system");
  }

 private:
  bool verify(double mu) {
    check(grid_->measure_residual(sums_->slot(0)), "verifying a solution");
    const double residual = sums_->total(0);
    return residual <=
           verified_tolerances * pcg_tolerance(view_->threshold, mu, 0) + verified_share * sums_->total(1);
  }

  Gpu* gpu_;
  const GncView* view_;
  const GncGrid* grid_;
  PartialSums* sums_;
  std::optional<SparseSolver> sparse_;
  std::optional<DenseSolver> dense_;
};

}  // namespace

GncSolution solve_large(Gpu& gpu, const PackedGnc& problem, const GncSchedule& schedule, bool direct,
                        Monitor& monitor) {
  const std::array only{&problem};
  GncTransfer transfer(gpu, only);
  const GncView& view = transfer.view(0);
  const GncGrid grid(view, gpu.stream());
  PartialSums sums(gpu, grid.blocks());
  LinearSolver solver(gpu, view, static_cast<int>(problem.columns.size()), grid, sums, direct);
  check(grid.reset(), "starting GNC");

  GncOutcome outcome{0, GncEnd::converged};
  for (double mu = 1;;) {
    solver.solve(mu, schedule.max_pcg_iterations, monitor);
    if (++outcome.iterations == 1) {
      check(grid.largest_residual(sums.slot(0)), "measuring residuals");
      const double largest = std::ranges::max(sums.read(0));
      if (largest <= view.threshold) break;
      mu = gnc_first_mu(largest, view.threshold);
    } else {
      mu *= schedule.continuation;
    }
    check(grid.reweigh(mu, sums.slot(0)), "updating weights");
    if (sums.total(0) == 0) {
      solver.solve(final_mu, schedule.max_pcg_iterations, monitor);
      break;
    }
    if (outcome.iterations == schedule.max_iterations) {
      outcome.end = GncEnd::out_of_iterations;
      break;
    }
    monitor.poll();
  }
  transfer.download();
  return transfer.solution(0, outcome);
}

}  // namespace surefoot::cuda

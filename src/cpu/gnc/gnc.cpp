#include "cpu/gnc/gnc.hpp"

#include <algorithm>

#include "backend/contracted_gnc.hpp"
#include "cpu/gnc/weighted_solver.hpp"
#include "kernels/gnc/math.hpp"

namespace surefoot::cpu {
namespace {

template <int Dimension>
void measure_suspects(const ContractedGnc& problem, const double* values, double* residuals) {
  for (int edge = 0; edge < problem.suspects; ++edge) {
    const auto [from, to] = problem.links[edge];
    double sum = 0;
    for (int k = 0; k < Dimension; ++k) {
      const double error = values[Dimension * to + k] - values[Dimension * from + k] -
                           problem.differences[Dimension * edge + k];
      sum += error * error;
    }
    residuals[edge] = problem.weights[edge] * sum;
  }
}

/// Returns true if the weights had settled.
bool update_weights(const GncWeightRule& rule, std::span<const double> residuals, std::span<double> weights) {
  bool settled = true;
  for (std::size_t edge = 0; edge < weights.size(); ++edge) {
    const double weight = rule(residuals[edge]);
    settled &= gnc_weight_settled(weights[edge], weight);
    weights[edge] = weight;
  }
  return settled;
}

}  // namespace

GncSolution solve_gnc(const GncProblem& problem, const GncSchedule& schedule, Monitor& monitor) {
  const ContractedGnc contracted(problem);
  WeightedSolver solver(contracted, schedule.max_pcg_iterations);
  std::vector<double> weights(contracted.suspects, 1.0);
  std::vector<double> residuals(contracted.suspects);
  const auto measure =
      std::array{measure_suspects<1>, measure_suspects<2>, measure_suspects<3>}[problem.dimension - 1];

  int iterations = 0;
  double mu = 1;
  bool converged = false;
  while (true) {
    monitor.poll();
    solver.solve(weights, mu);
    measure(contracted, solver.values().data(), residuals.data());
    if (++iterations == 1) {
      const double largest = residuals.empty() ? 0 : std::ranges::max(residuals);
      converged = largest <= problem.threshold;
      if (converged) break;
      mu = gnc_first_mu(largest, problem.threshold);
    } else {
      mu *= schedule.continuation;
    }
    converged = update_weights(gnc_weight_rule(mu, problem.threshold), residuals, weights);
    if (converged && solver.was_iterative()) solver.solve(weights, final_mu);
    if (converged || iterations == schedule.max_iterations) break;
  }
  GncSolution solution = contracted.expand(solver.values(), weights);
  solution.iterations = iterations;
  solution.converged = converged;
  return solution;
}

}  // namespace surefoot::cpu

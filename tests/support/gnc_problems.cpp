#include "support/gnc_problems.hpp"

#include <gmock/gmock.h>

#include "runtime/call.hpp"

namespace surefoot::test {

void expect_same_solution(const GncResult& result, const GncResult& reference, double tolerance) {
  EXPECT_EQ(result.status, reference.status) << result.message;
  EXPECT_EQ(result.rejected, reference.rejected);
  EXPECT_THAT(result.values, testing::Pointwise(testing::DoubleNear(tolerance), reference.values));
  EXPECT_NEAR(result.cost, reference.cost, 1e-6 * (1 + reference.cost));
}

GncResult reference_solution(const GncProblem& problem, const GncOptions& options) {
  Context context({.backend = Backend::reference});
  return solve_gnc(context, problem, options);
}

std::array<GncSchedule, 3> gnc_routes(double continuation) {
  return {{{.continuation = continuation},
           {.continuation = continuation, .max_block_unknowns = 0},
           {.continuation = continuation, .max_pcg_iterations = 0}}};
}

std::vector<GncSolution> solve_by_route(Context& context, const std::vector<GncProblem>& problems,
                                        const GncSchedule& route) {
  std::vector<const GncProblem*> batch;
  batch.reserve(problems.size());
  for (const GncProblem& problem : problems) batch.push_back(&problem);
  return Call(context, {}).solve_gnc(batch, route);
}

}  // namespace surefoot::test

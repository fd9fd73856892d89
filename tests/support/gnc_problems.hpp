#pragma once

#include <array>

#include "backend/paths.hpp"
#include "sim/gnc_scene.hpp"

namespace surefoot::test {

/// The same decisions, values within `tolerance`, and cost within a millionth.
void expect_same_solution(const GncResult& result, const GncResult& reference, double tolerance = 1e-3);

GncResult reference_solution(const GncProblem& problem, const GncOptions& options = {});

/// Schedules that force the usual, the large-graph and the direct solver.
std::array<GncSchedule, 3> gnc_routes(double continuation);

std::vector<GncSolution> solve_by_route(Context& context, const std::vector<GncProblem>& problems,
                                        const GncSchedule& route);

}  // namespace surefoot::test

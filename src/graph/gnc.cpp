#include "surefoot/gnc.hpp"

#include <algorithm>
#include <cmath>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/options.hpp"
#include "core/text.hpp"
#include "runtime/call.hpp"

namespace surefoot {
namespace {

bool is_positive(double value) { return value >= 1 / limits::magnitude && value <= limits::magnitude; }

void validate_gnc_problem(const GncProblem& problem) {
  if (problem.nodes < 0 || problem.nodes > limits::poses) {
    fail("GncProblem::nodes must lie between 0 and {}, not {}", limits::poses, problem.nodes);
  }
  if (problem.edges.size() > limits::edges) fail("GncProblem::edges has over {} entries", limits::edges);
  if (problem.dimension < 1 || problem.dimension > 3) {
    fail("GncProblem::dimension must be 1, 2 or 3, not {}", problem.dimension);
  }
  if (!is_positive(problem.threshold)) {
    fail("GncProblem::threshold must be positive and finite, not {}", problem.threshold);
  }
  for (std::size_t index = 0; index < problem.edges.size(); ++index) {
    const GncEdge& edge = problem.edges[index];
    if (std::min(edge.from, edge.to) < 0 || std::max(edge.from, edge.to) >= problem.nodes) {
      fail("edge {} joins nodes {} and {}, but the problem has {}", index, edge.from, edge.to,
           counted(problem.nodes, "node"));
    }
    if (edge.from == edge.to) fail("edge {} joins node {} to itself", index, edge.from);
    if (!is_positive(edge.weight))
      fail("edge {}: weight must be positive and finite, not {}", index, edge.weight);
    for (int k = 0; k < problem.dimension; ++k) {
      if (!(std::abs(edge.difference[k]) <= limits::magnitude)) {
        fail("edge {}: difference must be finite, not {}", index, edge.difference[k]);
      }
    }
  }
}

void describe_gnc(const GncProblem& problem, GncSolution solution, GncResult& result) {
  result.values = std::move(solution.values);
  result.iterations = solution.iterations;
  for (std::size_t index = 0; index < problem.edges.size(); ++index) {
    const GncEdge& edge = problem.edges[index];
    double squared = 0;
    for (int k = 0; k < problem.dimension; ++k) {
      const double error = result.values[edge.to * problem.dimension + k] -
                           result.values[edge.from * problem.dimension + k] - edge.difference[k];
      squared += edge.weight * error * error;
    }
    result.cost += edge.trusted ? squared : std::min(squared, problem.threshold);
    if (!solution.kept[index]) result.rejected.push_back(index);
  }
  result.status = solution.converged ? Status::ok : Status::not_converged;
  result.message = solution.converged ? fmt::format("Rejected {} of {}.", result.rejected.size(),
                                                    counted(problem.edges.size(), "edge"))
                                      : "Some edges were still undecided; raise GncOptions::max_iterations.";
}

std::vector<GncResult> solve_gnc_batch(Context& context, std::span<const GncProblem> problems,
                                       const GncOptions& options) {
  options.validate();
  Call call(context, options.progress);
  std::vector<GncResult> results(problems.size());
  std::vector<const GncProblem*> valid;
  for (std::size_t k = 0; k < problems.size(); ++k) {
    try {
      validate_gnc_problem(problems[k]);
      valid.push_back(&problems[k]);
      mark_cancelled(results[k]);
    } catch (const Error& error) {
      results[k].message = error.what();
    }
  }
  call.run([&] {
    call.monitor().stage("GNC", 1, 1);
    auto solutions = call.solve_gnc(valid, {options.continuation, options.max_iterations});
    for (std::size_t k = 0; k < valid.size(); ++k) {
      describe_gnc(*valid[k], std::move(solutions[k]), results[valid[k] - problems.data()]);
    }
  });
  for (GncResult& result : results) call.sign(result);
  return results;
}

}  // namespace

void GncOptions::validate() const {
  if (!(continuation > 1 && continuation <= 100)) {
    fail("GncOptions::continuation must be above 1 and at most 100, not {}", continuation);
  }
  require_at_least("GncOptions::max_iterations", max_iterations, 1);
}

GncResult solve_gnc(Context& context, const GncProblem& problem, const GncOptions& options) {
  GncResult result = std::move(solve_gnc_batch(context, {&problem, 1}, options).front());
  if (result.status == Status::invalid_input) throw Error(result.message);
  return result;
}

std::vector<GncResult> solve_gnc(Context& context, const std::vector<GncProblem>& problems,
                                 const GncOptions& options) {
  return solve_gnc_batch(context, problems, options);
}

}  // namespace surefoot

#include "surefoot/registration.hpp"

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/options.hpp"
#include "core/text.hpp"
#include "registration/align.hpp"
#include "registration/alignment.hpp"
#include "registration/pair_batch.hpp"

namespace surefoot {
namespace {

/// Fills in `results` as each group finishes, so that a cancelled batch keeps its finished pairs. `solve`
/// returns the results of one group.
template <class Result, class Solve>
void solve_pairs(Call& call, std::span<const RegistrationPair> pairs, const RegistrationOptions& options,
                 Solve solve, std::vector<Result>& results) {
  call.monitor().stage("aligning", 1, pairs.size());
  PairBatch batch(call, pairs, options);
  for (std::size_t k = 0; k < pairs.size(); ++k) {
    if (batch.error(k).empty()) continue;
    results[k].status = Status::invalid_input;
    results[k].message = batch.error(k);
  }
  batch.for_each_group(
      [&](IcpPath& path, std::span<const std::size_t> group, const std::vector<PlacedPair>& placed) {
        std::vector<Result> solved = solve(path, placed, options, call.monitor());
        for (std::size_t k = 0; k < group.size(); ++k) {
          results[group[k]] = std::move(solved[k]);
          call.monitor().step();
        }
      });
}

/// solve_pairs() as a public call of its own.
template <class Result, class Solve>
std::vector<Result> run_pairs(Context& context, std::span<const RegistrationPair> pairs,
                              const RegistrationOptions& options, Solve solve) {
  options.validate();
  std::vector<Result> results(pairs.size());
  for (Result& result : results) mark_cancelled(result);
  Call call(context, options.progress);
  call.run([&] { solve_pairs(call, pairs, options, solve, results); });
  for (Result& result : results) call.sign(result);
  return results;
}

RegistrationResult single_result(std::vector<RegistrationResult> results) {
  if (results.front().status == Status::invalid_input) throw Error(results.front().message);
  return std::move(results.front());
}

/// Each iteration linearises all the unfinished pairs in one call of the hot path.
std::vector<RegistrationResult> align_group(IcpPath& path, const std::vector<PlacedPair>& pairs,
                                            const RegistrationOptions& options, Monitor& monitor) {
  std::vector<Alignment> alignments;
  alignments.reserve(pairs.size());
  std::vector<Alignment*> active;
  active.reserve(pairs.size());
  for (const PlacedPair& pair : pairs) active.push_back(&alignments.emplace_back(pair, options));
  std::vector<PairQuery> queries;
  while (std::erase_if(active, std::mem_fn(&Alignment::done)), !active.empty()) {
    monitor.poll();
    queries.clear();
    for (const Alignment* alignment : active) queries.push_back(alignment->query());
    const std::vector<PairSums> linearized = path.linearize(queries);
    for (std::size_t k = 0; k < active.size(); ++k) active[k]->advance(linearized[k]);
  }
  std::vector<RegistrationResult> results(alignments.size());
  std::ranges::transform(alignments, results.begin(), &Alignment::result);
  return results;
}

IcpEquations outer_equations(const PlacedPair& pair, const Linearization& sums) {
  const Mat6 to_inner = pair.frame.voxel() * pair.frame.to_inner();
  IcpEquations equations;
  equations.hessian = to_inner.transpose() * sums.hessian * to_inner;
  equations.gradient = pair.frame.voxel() * to_inner.transpose() * sums.gradient;
  equations.squared_error = std::pow(pair.frame.voxel(), 2) * sums.squared_error;
  equations.matches = static_cast<std::size_t>(sums.matched);
  equations.status = equations.matches > 0 ? Status::ok : Status::failed;
  equations.message = pair.too_small();
  if (equations.message.empty())
    equations.message = fmt::format("Matched {}.", counted(equations.matches, "point"));
  equations.warnings = pair.warnings;
  return equations;
}

std::vector<IcpEquations> linearize_group(IcpPath& path, const std::vector<PlacedPair>& pairs,
                                          double robust_scale) {
  const auto pose_of = [](const PlacedPair& pair) { return pair.frame.inner(pair.guess->T_target_source); };
  std::vector<PairQuery> queries;
  for (const PlacedPair& pair : pairs) {
    if (!pair.too_small().empty()) continue;
    const double kernel = std::clamp(robust_scale / pair.frame.voxel(), 1e-9, limits::magnitude);
    queries.push_back(
        {pair.target, pair.source, 0, pair.frame.placement(pose_of(pair), pair.gate, pair.reach, kernel)});
  }
  const std::vector<PairSums> linearized = path.linearize(queries);
  std::vector<IcpEquations> equations;
  equations.reserve(pairs.size());
  for (std::size_t next = 0; const PlacedPair& pair : pairs) {
    const PairSums sums = pair.too_small().empty() ? linearized[next++] : PairSums{};
    equations.push_back(outer_equations(pair, Linearization(sums, pose_of(pair).rotation)));
  }
  return equations;
}

}  // namespace

void RegistrationOptions::validate() const {
  for (const auto& [name, length] : {std::pair{"voxel_size", voxel_size}, {"max_distance", max_distance}}) {
    if (length == 0 || (length > 1 / limits::magnitude && length < limits::magnitude)) continue;
    fail("RegistrationOptions::{} must be a positive length, or 0 to choose it from the data, not {}", name,
         length);
  }
  require_enumerator("RegistrationOptions::rule", rule, DegeneracyRule::none);
  if (!(min_observability > 0 && min_observability < 1)) {
    fail("RegistrationOptions::min_observability must lie between 0 and 1, not {}", min_observability);
  }
  if (!(min_eigenvalue > 0))
    fail("RegistrationOptions::min_eigenvalue must be positive, not {}", min_eigenvalue);
  require_at_least("RegistrationOptions::max_iterations", max_iterations, 1);
}

std::vector<RegistrationResult> align(Context& context, const std::vector<RegistrationPair>& pairs,
                                      const RegistrationOptions& options) {
  return run_pairs<RegistrationResult>(context, pairs, options, align_group);
}

std::vector<RegistrationResult> align(Call& call, std::span<const RegistrationPair> pairs,
                                      const RegistrationOptions& options) {
  std::vector<RegistrationResult> results(pairs.size());
  solve_pairs(call, pairs, options, align_group, results);
  return results;
}

RegistrationResult align(Call& call, const RegistrationPair& pair, const RegistrationOptions& options) {
  return single_result(align(call, std::span(&pair, 1), options));
}

RegistrationResult align(Context& context, const RegistrationInput& target, const RegistrationInput& source,
                         const PoseGuess& guess, const RegistrationOptions& options) {
  return single_result(align(context, {{target, source, guess}}, options));
}

std::vector<IcpEquations> icp_equations(Context& context, const std::vector<RegistrationPair>& pairs,
                                        double robust_scale, const RegistrationOptions& options) {
  if (!(robust_scale > 0)) fail("robust_scale must be positive, not {}", robust_scale);
  return run_pairs<IcpEquations>(
      context, pairs, options,
      [&](IcpPath& path, const std::vector<PlacedPair>& group, const RegistrationOptions& /*options*/,
          Monitor& /*monitor*/) { return linearize_group(path, group, robust_scale); });
}

}  // namespace surefoot

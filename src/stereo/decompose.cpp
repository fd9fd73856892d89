#include <fmt/core.h>

#include "core/options.hpp"
#include "core/parallel.hpp"
#include "stereo/methods.hpp"

namespace surefoot {
namespace {

void describe_split(const stereo::MatchTable& table, std::size_t matches, const Split& split,
                    Decomposition& result) {
  result.low_rank.resize(matches);
  result.sparse.resize(matches);
  std::vector<bool> kept(matches);
  const int pitch = table.pitch();
  for (int k = 0; k < table.count(); ++k) {
    const std::size_t position = table.position(k);
    kept[position] = split.rows[k] <= split.threshold;
    for (int row = 0; row < stereo::view_rows; ++row) {
      result.low_rank[position][row] = split.rows[(1 + row) * pitch + k];
      result.sparse[position][row] = split.rows[(1 + stereo::view_rows + row) * pitch + k];
    }
  }
  for (std::size_t k = 0; k < matches; ++k) {
    if (!kept[k]) result.outliers.push_back(k);
  }
  // From baselines to metres.
  Eigen::Matrix<double, stereo::gamma_size, 1> unit;
  unit.setConstant(table.rig().baseline).segment<3>(9).setOnes();
  result.reduced_measurements =
      unit.asDiagonal() * decltype(result.reduced_measurements)(split.gamma.data()) * unit.asDiagonal();
  result.status = table.count() > 0 ? Status::ok : Status::failed;
  result.message = table.count() > 0
                       ? fmt::format("{} of {} matches are outliers.", result.outliers.size(), matches)
                       : "There are no usable matches.";
  table.warn(result);
}

}  // namespace

stereo::SplitPlan stereo::plan_of(const DecomposeOptions& options, const StereoRig& rig) {
  return {options.rank,
          options.apg_iterations,
          options.iterations,
          static_cast<float>(options.sparsity_weight),
          static_cast<float>(options.max_threshold),
          static_cast<float>(0.5 / rig.camera.fx)};
}

void DecomposeOptions::validate() const {
  require_between("DecomposeOptions::rank", rank, 1, stereo::view_rows);
  // A running kernel cannot be cancelled, so the iterations are limited.
  constexpr int max_iterations = 10'000;
  require_between("DecomposeOptions::apg_iterations", apg_iterations, 0, max_iterations);
  require_between("DecomposeOptions::iterations", iterations, 0, max_iterations);
  require_between("DecomposeOptions::sparsity_weight", sparsity_weight, 1e-9, 1e9);
  require_between("DecomposeOptions::max_threshold", max_threshold, 1e-9, 1e9);
}

std::vector<Decomposition> decompose(Context& context, const StereoRig& rig,
                                     const std::vector<StereoMatches>& frames,
                                     const DecomposeOptions& options) {
  rig.validate();
  options.validate();
  Call call(context, options.progress);
  std::vector<Decomposition> results(frames.size());
  for (Decomposition& result : results) mark_cancelled(result);
  call.run([&] {
    call.monitor().stage("RD-CR", 1, 1);
    std::vector<std::optional<stereo::MatchTable>> tables(frames.size());
    std::vector<std::vector<float>> views(frames.size());
    parallel_for(frames.size(), [&](std::size_t k) {
      try {
        const stereo::MatchTable& table = tables[k].emplace(rig, frames[k].matches);
        views[k] = table.views();
        if (table.count() == 0) describe_split(table, frames[k].matches.size(), {}, results[k]);
      } catch (const Error& error) {
        results[k].status = Status::invalid_input;
        results[k].message = error.what();
      }
    });
    std::vector<std::pair<std::size_t, const stereo::MatchTable*>> owners;
    std::vector<SplitJob> jobs;
    for (std::size_t k = 0; k < frames.size(); ++k) {
      const std::optional<stereo::MatchTable>& table = tables[k];
      if (!table || table->count() == 0) continue;
      owners.emplace_back(k, &*table);
      jobs.push_back({views[k].data(), table->count()});
    }
    const std::vector<Split> splits = call.split_matches({jobs, stereo::plan_of(options, rig), true});
    parallel_for(jobs.size(), [&](std::size_t job) {
      const auto [k, table] = owners[job];
      describe_split(*table, frames[k].matches.size(), splits[job], results[k]);
    });
  });
  for (Decomposition& result : results) call.sign(result);
  return results;
}

}  // namespace surefoot

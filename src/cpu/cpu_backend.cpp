#include "cpu/cpu_backend.hpp"

#include "core/parallel.hpp"
#include "cpu/gnc/gnc.hpp"
#include "cpu/graph/graph.hpp"
#include "cpu/icp/icp.hpp"
#include "cpu/patch/patches.hpp"
#include "cpu/shape/kernels.hpp"
#include "cpu/stereo/kernels.hpp"
#include "cpu/stereo/sample.hpp"

namespace surefoot {
namespace {

template <class Job, class Solve>
auto in_parallel(std::span<Job> jobs, Solve solve) {
  std::vector<decltype(solve(jobs[0]))> results(jobs.size());
  parallel_for(jobs.size(), [&](std::size_t k) { results[k] = solve(jobs[k]); });
  return results;
}

class CpuGnc final : public GncPath {
 public:
  std::vector<GncSolution> solve(GncBatch batch, const GncSchedule& schedule, Monitor& monitor) override {
    return in_parallel(
        batch, [&](const GncProblem* problem) { return cpu::solve_gnc(*problem, schedule, monitor); });
  }
};

class CpuShapes final : public ShapePath {
 public:
  std::vector<ShapeHistograms> describe(std::span<const ShapeCloud> clouds, float radius) override {
    return in_parallel(clouds, [&](const ShapeCloud& cloud) { return cpu::shape_histograms(cloud, radius); });
  }

  std::vector<TwoNearest> nearest(const VectorSearch& search) override {
    return cpu::nearest_vectors(search);
  }
};

class CpuStereo final : public StereoPath {
 public:
  std::vector<Split> split(const SplitBatch& batch, Monitor& monitor) override {
    return in_parallel(batch.jobs, [&](const SplitJob& job) {
      monitor.poll();
      return cpu::split_matches(job, batch);
    });
  }

  std::vector<stereo::Fit> fit(std::span<const FitJob> jobs, Monitor& monitor) override {
    return in_parallel(jobs, [&](const FitJob& job) {
      monitor.poll();
      return cpu::fit_motion(job);
    });
  }

  std::vector<Searched> search(std::span<const SearchJob> jobs, Monitor& monitor) override {
    return in_parallel(jobs, [&](const SearchJob& job) {
      monitor.poll();
      return cpu::search_motion(job);
    });
  }
};

}  // namespace

BackendPaths make_cpu_backend() {
  return {std::make_shared<CpuGnc>(),    cpu::make_graph_path(),
          cpu::make_icp_path(),          std::make_shared<cpu::PatchRefiner>(),
          std::make_shared<CpuShapes>(), std::make_shared<CpuStereo>()};
}

}  // namespace surefoot

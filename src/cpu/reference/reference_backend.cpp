#include "cpu/reference/reference_backend.hpp"

#include "cpu/reference/gnc.hpp"
#include "cpu/reference/graphs.hpp"
#include "cpu/reference/icp.hpp"
#include "cpu/reference/patches.hpp"
#include "cpu/reference/shapes.hpp"
#include "cpu/reference/stereo.hpp"

namespace surefoot {
namespace {

template <class Job, class Solve>
auto in_turn(std::span<Job> jobs, Solve solve) {
  std::vector<decltype(solve(jobs[0]))> results(jobs.size());
  std::ranges::transform(jobs, results.begin(), solve);
  return results;
}

class ReferenceGnc final : public GncPath {
 public:
  std::vector<GncSolution> solve(GncBatch batch, const GncSchedule& schedule, Monitor& monitor) override {
    return in_turn(
        batch, [&](const GncProblem* problem) { return reference::solve_gnc(*problem, schedule, monitor); });
  }
};

class ReferenceShapes final : public ShapePath {
 public:
  std::vector<ShapeHistograms> describe(std::span<const ShapeCloud> clouds, float radius) override {
    return in_turn(clouds,
                   [&](const ShapeCloud& cloud) { return reference::shape_histograms(cloud, radius); });
  }

  std::vector<TwoNearest> nearest(const VectorSearch& search) override {
    return reference::nearest_vectors(search);
  }
};

class ReferenceStereo final : public StereoPath {
 public:
  std::vector<Split> split(const SplitBatch& batch, Monitor& monitor) override {
    return in_turn(batch.jobs, [&](const SplitJob& job) {
      monitor.poll();
      return reference::split_matches(job, batch);
    });
  }

  std::vector<stereo::Fit> fit(std::span<const FitJob> jobs, Monitor& monitor) override {
    return in_turn(jobs, [&](const FitJob& job) {
      monitor.poll();
      return reference::fit_motion(job);
    });
  }

  std::vector<Searched> search(std::span<const SearchJob> jobs, Monitor& monitor) override {
    return in_turn(jobs, [&](const SearchJob& job) {
      monitor.poll();
      return reference::search_motion(job);
    });
  }
};

class ReferenceGraphs final : public GraphPath {
 public:
  void solve(std::span<const AnyGraphJob> jobs, Monitor& monitor) override {
    for (const AnyGraphJob& job : jobs) reference::solve_graph(job, monitor);
  }
};

class ReferencePatches final : public PatchPath {
 public:
  std::vector<patch::Outcome> refine(const PatchBatch& batch, Monitor& monitor) override {
    return reference::refine_patches(batch, monitor);
  }
};

}  // namespace

BackendPaths make_reference_backend() {
  return {std::make_shared<ReferenceGnc>(),    std::make_shared<ReferenceGraphs>(),
          reference::make_icp_path(),          std::make_shared<ReferencePatches>(),
          std::make_shared<ReferenceShapes>(), std::make_shared<ReferenceStereo>()};
}

}  // namespace surefoot

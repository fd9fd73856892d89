#include "cpu/cpu_backend.hpp"

#include "core/parallel.hpp"
#include "cpu/gnc.hpp"
#include "cpu/icp.hpp"
#include "cpu/patches.hpp"
#include "cpu/shape_kernels.hpp"
#include "cpu/stereo.hpp"
#include "cpu/stereo_sample.hpp"
#include "pose_graph/likelihood.hpp"
#include "pose_graph/spatial/spatial_solver.hpp"

namespace surefoot {
namespace {

class CpuBackend final : public HotPaths {
 public:
  std::vector<GncSolution> solve_gnc(GncBatch batch, const GncSchedule& schedule, Monitor& monitor) override {
    std::vector<GncSolution> solutions(batch.size());
    parallel_for(batch.size(),
                 [&](std::size_t k) { solutions[k] = cpu::solve_gnc(*batch[k], schedule, monitor); });
    return solutions;
  }

  void solve_graphs(std::span<const GraphJob> jobs, Monitor& monitor) override {
    parallel_for(jobs.size(), [&](std::size_t k) {
      std::visit([&](auto* job) { solve_on_host(*job, monitor); }, jobs[k]);
    });
  }

  IcpPath& icp() override { return *icp_; }

  std::vector<patch::Outcome> refine_patches(const PatchBatch& batch, Monitor& monitor) override {
    return patches_.refine(batch, monitor);
  }

  std::vector<ShapeHistograms> describe_shapes(std::span<const ShapeCloud> clouds, float radius) override {
    std::vector<ShapeHistograms> described(clouds.size());
    parallel_for(clouds.size(),
                 [&](std::size_t k) { described[k] = cpu::shape_histograms(clouds[k], radius); });
    return described;
  }

  std::vector<TwoNearest> nearest_vectors(const VectorSearch& search) override {
    return cpu::nearest_vectors(search);
  }

  std::vector<Split> split_matches(const SplitBatch& batch, Monitor& monitor) override {
    std::vector<Split> splits(batch.jobs.size());
    parallel_for(splits.size(), [&](std::size_t k) {
      monitor.poll();
      splits[k] = cpu::split_matches(batch.jobs[k], batch);
    });
    return splits;
  }

  std::vector<stereo::Fit> fit_motions(std::span<const FitJob> jobs, Monitor& monitor) override {
    std::vector<stereo::Fit> fits(jobs.size());
    parallel_for(fits.size(), [&](std::size_t k) {
      monitor.poll();
      fits[k] = cpu::fit_motion(jobs[k]);
    });
    return fits;
  }

  std::vector<Searched> search_motions(std::span<const SearchJob> jobs, Monitor& monitor) override {
    std::vector<Searched> found(jobs.size());
    parallel_for(found.size(), [&](std::size_t k) {
      monitor.poll();
      found[k] = cpu::search_motion(jobs[k]);
    });
    return found;
  }

 private:
  std::unique_ptr<IcpPath> icp_ = cpu::make_icp_path();
  cpu::PatchRefiner patches_;
};

}  // namespace

std::unique_ptr<HotPaths> make_cpu_backend() { return std::make_unique<CpuBackend>(); }

}  // namespace surefoot

#include "cpu/reference/reference_backend.hpp"

#include "cpu/reference/gnc.hpp"
#include "cpu/reference/graphs.hpp"
#include "cpu/reference/icp.hpp"
#include "cpu/reference/patches.hpp"
#include "cpu/reference/shapes.hpp"
#include "cpu/reference/stereo.hpp"

namespace surefoot {
namespace {

class ReferenceBackend final : public HotPaths {
 public:
  std::vector<GncSolution> solve_gnc(GncBatch batch, const GncSchedule& schedule, Monitor& monitor) override {
    std::vector<GncSolution> solutions;
    for (const GncProblem* problem : batch)
      solutions.push_back(reference::solve_gnc(*problem, schedule, monitor));
    return solutions;
  }

  void solve_graphs(std::span<const GraphJob> jobs, Monitor& monitor) override {
    for (const GraphJob& job : jobs) reference::solve_graph(job, monitor);
  }

  IcpPath& icp() override { return *icp_; }

  std::vector<patch::Outcome> refine_patches(const PatchBatch& batch, Monitor& monitor) override {
    return reference::refine_patches(batch, monitor);
  }

  std::vector<ShapeHistograms> describe_shapes(std::span<const ShapeCloud> clouds, float radius) override {
    std::vector<ShapeHistograms> described(clouds.size());
    for (std::size_t k = 0; k < clouds.size(); ++k)
      described[k] = reference::shape_histograms(clouds[k], radius);
    return described;
  }

  std::vector<TwoNearest> nearest_vectors(const VectorSearch& search) override {
    return reference::nearest_vectors(search);
  }

  std::vector<Split> split_matches(const SplitBatch& batch, Monitor& monitor) override {
    std::vector<Split> splits(batch.jobs.size());
    for (std::size_t k = 0; k < splits.size(); ++k) {
      monitor.poll();
      splits[k] = reference::split_matches(batch.jobs[k], batch);
    }
    return splits;
  }

  std::vector<stereo::Fit> fit_motions(std::span<const FitJob> jobs, Monitor& monitor) override {
    std::vector<stereo::Fit> fits(jobs.size());
    for (std::size_t k = 0; k < fits.size(); ++k) {
      monitor.poll();
      fits[k] = reference::fit_motion(jobs[k]);
    }
    return fits;
  }

  std::vector<Searched> search_motions(std::span<const SearchJob> jobs, Monitor& monitor) override {
    std::vector<Searched> found(jobs.size());
    for (std::size_t k = 0; k < found.size(); ++k) {
      monitor.poll();
      found[k] = reference::search_motion(jobs[k]);
    }
    return found;
  }

 private:
  std::unique_ptr<IcpPath> icp_ = reference::make_icp_path();
};

}  // namespace

std::unique_ptr<HotPaths> make_reference_backend() { return std::make_unique<ReferenceBackend>(); }

}  // namespace surefoot

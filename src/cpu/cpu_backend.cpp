#include "cpu/cpu_backend.hpp"

#include "core/parallel.hpp"
#include "cpu/gnc.hpp"
#include "cpu/icp.hpp"
#include "cpu/patches.hpp"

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

  IcpPath& icp() override { return *icp_; }

  std::vector<patch::Outcome> refine_patches(const PatchBatch& batch, Monitor& monitor) override {
    return patches_.refine(batch, monitor);
  }

 private:
  std::unique_ptr<IcpPath> icp_ = cpu::make_icp_path();
  cpu::PatchRefiner patches_;
};

}  // namespace

std::unique_ptr<HotPaths> make_cpu_backend() { return std::make_unique<CpuBackend>(); }

}  // namespace surefoot

#include "cpu/reference/reference_backend.hpp"

#include "cpu/reference/gnc.hpp"
#include "cpu/reference/icp.hpp"
#include "cpu/reference/patches.hpp"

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

  IcpPath& icp() override { return *icp_; }

  std::vector<patch::Outcome> refine_patches(const PatchBatch& batch, Monitor& monitor) override {
    return reference::refine_patches(batch, monitor);
  }

 private:
  std::unique_ptr<IcpPath> icp_ = reference::make_icp_path();
};

}  // namespace

std::unique_ptr<HotPaths> make_reference_backend() { return std::make_unique<ReferenceBackend>(); }

}  // namespace surefoot

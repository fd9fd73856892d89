#include <string>

#include "backend/cuda_module.hpp"
#include "cuda/gnc.hpp"
#include "cuda/gpu.hpp"
#include "cuda/graphs.hpp"
#include "cuda/icp.hpp"
#include "cuda/patches.hpp"
#include "cuda/shapes.hpp"
#include "cuda/stereo.hpp"

namespace surefoot::cuda {
namespace {

class CudaBackend final : public HotPaths {
 public:
  explicit CudaBackend(int device) : device_(device) {
    if (const int count = count_devices(); device >= count) {
      throw DeviceError("there is no GPU " + std::to_string(device) + "; CUDA sees " + std::to_string(count) +
                        ", numbered from 0");
    }
    const DeviceScope scope(device_);
    gpu_ = std::make_unique<Gpu>();
    icp_ = make_icp_path(*gpu_, device_);
  }

  ~CudaBackend() override {
    try {
      const DeviceScope scope(device_);
      gpu_.reset();
    } catch (const std::exception&) {
      gpu_.reset();  // The device cannot be selected; release what still can be.
    }
  }

  std::vector<GncSolution> solve_gnc(GncBatch batch, const GncSchedule& schedule, Monitor& monitor) override {
    const DeviceScope scope(device_);
    return cuda::solve_gnc(*gpu_, batch, schedule, monitor);
  }

  void solve_graphs(std::span<const GraphJob> jobs, Monitor& monitor) override {
    const DeviceScope scope(device_);
    cuda::solve_graphs(*gpu_, jobs, monitor);
  }

  IcpPath& icp() override { return *icp_; }

  std::vector<patch::Outcome> refine_patches(const PatchBatch& batch, Monitor& monitor) override {
    const DeviceScope scope(device_);
    return cuda::refine_patches(*gpu_, batch, monitor);
  }

  std::vector<ShapeHistograms> describe_shapes(std::span<const ShapeCloud> clouds, float radius) override {
    const DeviceScope scope(device_);
    std::vector<ShapeHistograms> described(clouds.size());
    for (std::size_t k = 0; k < clouds.size(); ++k) described[k] = shape_histograms(*gpu_, clouds[k], radius);
    return described;
  }

  std::vector<TwoNearest> nearest_vectors(const VectorSearch& search) override {
    const DeviceScope scope(device_);
    return cuda::nearest_vectors(*gpu_, search);
  }

  std::vector<Split> split_matches(const SplitBatch& batch, Monitor& monitor) override {
    const DeviceScope scope(device_);
    return cuda::split_matches(*gpu_, batch, monitor);
  }

  std::vector<stereo::Fit> fit_motions(std::span<const FitJob> jobs, Monitor& monitor) override {
    const DeviceScope scope(device_);
    return cuda::fit_motions(*gpu_, jobs, monitor);
  }

  std::vector<Searched> search_motions(std::span<const SearchJob> jobs, Monitor& monitor) override {
    const DeviceScope scope(device_);
    return cuda::search_motions(*gpu_, jobs, monitor);
  }

 private:
  int device_;
  std::unique_ptr<Gpu> gpu_;
  std::unique_ptr<IcpPath> icp_;
};

std::unique_ptr<HotPaths> make_backend(int device) { return std::make_unique<CudaBackend>(device); }

}  // namespace
}  // namespace surefoot::cuda

const surefoot::CudaModule* surefoot_cuda_module() {
  static constexpr surefoot::CudaModule module{surefoot::cuda::describe_devices, surefoot::cuda::make_backend,
                                               surefoot::cuda::fetch_vectors};
  return &module;
}

#include <string>

#include "backend/device_module.hpp"
#include "cuda/gnc/gnc.hpp"
#include "cuda/gpu.hpp"
#include "cuda/graph/graphs.hpp"
#include "cuda/icp/icp.hpp"
#include "cuda/patch/patches.hpp"
#include "cuda/shape/shapes.hpp"
#include "cuda/stereo/stereo.hpp"

namespace surefoot::cuda {
namespace {

/// The device and its buffers, which all the paths of one backend share.
class SharedGpu {
 public:
  explicit SharedGpu(int device) : device_(device) {
    if (const int count = count_devices(); device >= count) {
      throw DeviceError("there is no GPU " + std::to_string(device) + "; CUDA sees " + std::to_string(count) +
                        ", numbered from 0");
    }
    const DeviceScope scope(device_);
    gpu_ = std::make_unique<Gpu>();
    icp_ = make_icp_path(*gpu_, device_);
  }
  SharedGpu(const SharedGpu&) = delete;
  SharedGpu& operator=(const SharedGpu&) = delete;

  ~SharedGpu() {
    try {
      const DeviceScope scope(device_);
      gpu_.reset();
    } catch (const std::exception&) {
      gpu_.reset();  // The device cannot be selected; release what still can be.
    }
  }

  /// Calls work(gpu, arguments...) with this device current.
  template <class Work, class... Arguments>
  auto run(Work work, Arguments&&... arguments) {
    const DeviceScope scope(device_);
    return work(*gpu_, std::forward<Arguments>(arguments)...);
  }

  IcpPath& icp() { return *icp_; }

 private:
  int device_;
  std::unique_ptr<Gpu> gpu_;
  std::unique_ptr<IcpPath> icp_;
};

template <class Path>
struct OnGpu : Path {
  explicit OnGpu(std::shared_ptr<SharedGpu> shared) : gpu(std::move(shared)) {}

  std::shared_ptr<SharedGpu> gpu;
};

struct CudaGnc final : OnGpu<GncPath> {
  using OnGpu::OnGpu;

  std::vector<GncSolution> solve(GncBatch batch, const GncSchedule& schedule, Monitor& monitor) override {
    return gpu->run(solve_gnc, batch, schedule, monitor);
  }
};

struct CudaGraphs final : OnGpu<GraphPath> {
  using OnGpu::OnGpu;

  void solve(std::span<const AnyGraphJob> jobs, Monitor& monitor) override {
    gpu->run(solve_graphs, jobs, monitor);
  }
};

struct CudaPatches final : OnGpu<PatchPath> {
  using OnGpu::OnGpu;

  std::vector<patch::Outcome> refine(const PatchBatch& batch, Monitor& monitor) override {
    return gpu->run(refine_patches, batch, monitor);
  }
};

struct CudaShapes final : OnGpu<ShapePath> {
  using OnGpu::OnGpu;

  std::vector<ShapeHistograms> describe(std::span<const ShapeCloud> clouds, float radius) override {
    std::vector<ShapeHistograms> described(clouds.size());
    for (std::size_t k = 0; k < clouds.size(); ++k)
      described[k] = gpu->run(shape_histograms, clouds[k], radius);
    return described;
  }

  std::vector<TwoNearest> nearest(const VectorSearch& search) override {
    return gpu->run(nearest_vectors, search);
  }
};

struct CudaStereo final : OnGpu<StereoPath> {
  using OnGpu::OnGpu;

  std::vector<Split> split(const SplitBatch& batch, Monitor& monitor) override {
    return gpu->run(split_matches, batch, monitor);
  }
  std::vector<stereo::Fit> fit(std::span<const FitJob> jobs, Monitor& monitor) override {
    return gpu->run(fit_motions, jobs, monitor);
  }
  std::vector<Searched> search(std::span<const SearchJob> jobs, Monitor& monitor) override {
    return gpu->run(search_motions, jobs, monitor);
  }
};

BackendPaths make_backend(int device) {
  const auto gpu = std::make_shared<SharedGpu>(device);
  return {std::make_shared<CudaGnc>(gpu),
          std::make_shared<CudaGraphs>(gpu),
          {gpu, &gpu->icp()},
          std::make_shared<CudaPatches>(gpu),
          std::make_shared<CudaShapes>(gpu),
          std::make_shared<CudaStereo>(gpu)};
}

}  // namespace
}  // namespace surefoot::cuda

const surefoot::DeviceModule* surefoot_cuda_module() {
  static constexpr surefoot::DeviceModule module{surefoot::cuda::describe_devices,
                                                 surefoot::cuda::make_backend, surefoot::cuda::fetch_vectors};
  return &module;
}

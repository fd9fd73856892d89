#include <thrust/execution_policy.h>
#include <thrust/scan.h>
#include <thrust/sort.h>
#include <thrust/system_error.h>

#include <stdexcept>

#include "cuda/checked.hpp"
#include "cuda/icp/thrust_steps.hpp"

namespace surefoot::cuda {
namespace {

/// Lends Thrust the pooled workspace, where it would call cudaMalloc and cudaFree.
class WorkspaceAllocator {
 public:
  using value_type = char;

  explicit WorkspaceAllocator(const ThrustResources& resources) : resources_(&resources) {}

  char* allocate(std::ptrdiff_t bytes) {
    if (lent_) check(cudaErrorNotSupported, "lending Thrust a second workspace");
    lent_ = true;
    return reinterpret_cast<char*>(resources_->workspace(bytes));
  }

  void deallocate(char* /*block*/, std::size_t /*bytes*/) { lent_ = false; }

 private:
  const ThrustResources* resources_;
  bool lent_ = false;
};

template <class Algorithm>
void run_checked(const ThrustResources& resources, const char* what, Algorithm algorithm) {
  WorkspaceAllocator allocator(resources);
  try {
    algorithm(thrust::cuda::par_nosync(allocator).on(resources.stream));
  } catch (const thrust::system_error& error) {
    check(static_cast<cudaError_t>(error.code().value()), what);
  }
}

}  // namespace

void stable_sort_by_key(const ThrustResources& resources, std::uint64_t* keys, int* values, int count) {
  run_checked(resources, "sorting",
              [&](auto policy) { thrust::stable_sort_by_key(policy, keys, keys + count, values); });
}

void inclusive_sum(const ThrustResources& resources, std::uint64_t* values, int count) {
  run_checked(resources, "scanning",
              [&](auto policy) { thrust::inclusive_scan(policy, values, values + count, values); });
}

}  // namespace surefoot::cuda

#pragma once

#include <cuda_runtime_api.h>
#include <cusolverDn.h>
#include <cusparse.h>

#include <memory>
#include <type_traits>

namespace surefoot::cuda {

/// Throws DeviceError, naming `what` was being done, unless the call succeeded.
void check(cudaError_t status, const char* what);
void check(cusparseStatus_t status, const char* what);
void check(cusolverStatus_t status, const char* what);

/// For failures that are not reported, as in destructors. Clears CUDA's last error, so that the caller's own
/// CUDA code does not see it.
template <class Status>
void clear_error(Status status) {
  if (status != Status{}) cudaGetLastError();
}

template <auto Release>
struct Releaser {
  template <class Handle>
  void operator()(Handle handle) const {
    clear_error(Release(handle));
  }
};

/// Owns a handle of one of the CUDA libraries.
template <class Handle, auto Release>
using Owned = std::unique_ptr<std::remove_pointer_t<Handle>, Releaser<Release>>;

/// Calls `create(&handle, arguments...)`, checks it, and puts the handle in `owner`.
template <class Owner, class Create, class... Arguments>
void acquire(Owner& owner, const char* what, Create create, Arguments... arguments) {
  typename Owner::pointer handle{};
  check(create(&handle, arguments...), what);
  owner.reset(handle);
}

}  // namespace surefoot::cuda

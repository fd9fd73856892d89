#pragma once

#include "backend/icp.hpp"
#include "cuda/gpu.hpp"

namespace surefoot::cuda {

/// `gpu` belongs to `device`, and outlives the path.
std::unique_ptr<IcpPath> make_icp_path(Gpu& gpu, int device);

/// See DeviceModule::fetch.
void fetch_vectors(int device, const RawVectors& vectors, std::byte* packed);

}  // namespace surefoot::cuda

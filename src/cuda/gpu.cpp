#include "cuda/gpu.hpp"

#include <algorithm>
#include <numeric>
#include <string>

#include "backend/device_module.hpp"

namespace surefoot::cuda {
namespace {

/// Of the free memory, one buffer takes at most this share: the rest is for the libraries and for the caller.
constexpr double usable_share = 0.8;

bool has_timer(int device) {
  const DeviceScope scope(device);
  const Gpu gpu;
  Owned<cudaEvent_t, cudaEventDestroy> event;
  acquire(event, "creating an event", cudaEventCreate);
  check(cudaEventRecord(event.get(), gpu.stream()), "recording an event");
  check(cudaEventSynchronize(event.get()), "waiting for an event");
  float milliseconds = 0;
  const cudaError_t status = cudaEventElapsedTime(&milliseconds, event.get(), event.get());
  clear_error(status);
  return status == cudaSuccess;
}

}  // namespace

DeviceScope::DeviceScope(int device) : device_(device) {
  check(cudaGetDevice(&previous_), "asking for the current device");
  if (previous_ != device) check(cudaSetDevice(device), "selecting the device");
}

DeviceScope::~DeviceScope() {
  if (previous_ != device_) clear_error(cudaSetDevice(previous_));
}

std::byte* Buffer::reserve(std::size_t bytes) {
  if (bytes > capacity_) {
    // The old block goes first, so that its memory counts as free. Freeing waits for work that uses it.
    capacity_ = 0;
    device_.reset();
    host_.reset();
    if (place_ == Place::device) {
      acquire(device_, "allocating device memory", cudaMalloc, bytes);
    } else {
      acquire(host_, "allocating pinned memory", cudaMallocHost, bytes);
    }
    capacity_ = bytes;
  }
  return static_cast<std::byte*>(place_ == Place::device ? device_.get() : host_.get());
}

Gpu::Gpu() { acquire(stream_, "creating a stream", cudaStreamCreateWithFlags, cudaStreamNonBlocking); }

// After a failure, work that uses the buffers may still be queued.
Gpu::~Gpu() { clear_error(cudaStreamSynchronize(stream())); }

cusparseHandle_t Gpu::sparse() {
  if (!sparse_) {
    acquire(sparse_, "starting", cusparseCreate);
    check(cusparseSetStream(sparse_.get(), stream()), "setting the stream");
  }
  return sparse_.get();
}

cusolverDnHandle_t Gpu::solver() {
  if (!solver_) {
    acquire(solver_, "starting", cusolverDnCreate);
    check(cusolverDnSetStream(solver_.get(), stream()), "setting the stream");
  }
  return solver_.get();
}

void Gpu::upload(void* device, const void* host, std::size_t bytes) {
  check(cudaMemcpyAsync(device, host, bytes, cudaMemcpyHostToDevice, stream()), "copying to the device");
}

void Gpu::download(void* host, const void* device, std::size_t bytes) {
  check(cudaMemcpyAsync(host, device, bytes, cudaMemcpyDeviceToHost, stream()), "copying from the device");
}

void Gpu::zero(void* device, std::size_t bytes) {
  check(cudaMemsetAsync(device, 0, bytes, stream()), "clearing memory");
}

void Gpu::wait() { check(cudaStreamSynchronize(stream()), "waiting for the device"); }

std::size_t Gpu::room_for(const Buffer& buffer, std::size_t wanted) {
  if (wanted <= buffer.capacity()) return wanted;
  std::size_t free = 0;
  std::size_t total = 0;
  check(cudaMemGetInfo(&free, &total), "asking for the free memory");
  const auto usable = static_cast<std::size_t>(usable_share * static_cast<double>(free + buffer.capacity()));
  return std::min(wanted, std::max(usable, buffer.capacity()));
}

void Gpu::in_parts(std::span<const std::size_t> bytes,
                   const std::function<void(std::size_t, std::size_t)>& run) const {
  const std::size_t room = room_for(arena, std::reduce(bytes.begin(), bytes.end()));
  for (std::size_t next = 0; next < bytes.size();) {
    const std::size_t first = next++;
    for (std::size_t used = bytes[first]; next < bytes.size() && used + bytes[next] <= room;)
      used += bytes[next++];
    run(first, next - first);
  }
}

int count_devices() {
  int count = 0;
  const cudaError_t status = cudaGetDeviceCount(&count);
  if (status == cudaErrorNoDevice || status == cudaErrorInsufficientDriver) {
    clear_error(status);
    throw NoDevice(cudaGetErrorString(status));
  }
  check(status, "counting devices");
  if (count == 0) throw NoDevice("CUDA sees no GPU");
  return count;
}

std::vector<Device> describe_devices() {
  std::vector<Device> devices;
  for (int index = 0, count = count_devices(); index < count; ++index) {
    cudaDeviceProp properties{};
    check(cudaGetDeviceProperties(&properties, index), "asking for a device's properties");
    devices.push_back({index, properties.name, 10 * properties.major + properties.minor,
                       properties.totalGlobalMem, has_timer(index)});
  }
  return devices;
}

}  // namespace surefoot::cuda

#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "cuda/checked.hpp"
#include "surefoot/diagnostics.hpp"

namespace surefoot::cuda {

/// Makes a device current on this thread, and then puts back the caller's.
class DeviceScope {
 public:
  explicit DeviceScope(int device);
  DeviceScope(const DeviceScope&) = delete;
  DeviceScope& operator=(const DeviceScope&) = delete;
  ~DeviceScope();

 private:
  int device_;
  int previous_ = 0;
};

/// A pooled buffer: it only grows, so a repeated call allocates nothing. Growing loses the contents.
class Buffer {
 public:
  enum class Place { device, pinned_host };

  explicit Buffer(Place place) : place_(place) {}

  std::byte* reserve(std::size_t bytes);
  [[nodiscard]] std::size_t capacity() const { return capacity_; }

 private:
  Place place_;
  std::size_t capacity_ = 0;
  Owned<void*, cudaFree> device_;
  Owned<void*, cudaFreeHost> host_;
};

/// Hands out aligned pieces of a buffer. With no buffer it only adds up their sizes.
class Carver {
 public:
  explicit Carver(std::byte* base = nullptr) : base_(base) {}

  template <class T>
  T* take(std::size_t count) {
    // What cudaMalloc guarantees, and a multiple of the coalescing unit.
    constexpr std::size_t alignment = 256;
    T* piece = base_ != nullptr ? reinterpret_cast<T*>(base_ + used_) : nullptr;
    used_ += (count * sizeof(T) + alignment - 1) / alignment * alignment;
    return piece;
  }

  [[nodiscard]] std::size_t used() const { return used_; }

 private:
  std::byte* base_;
  std::size_t used_ = 0;
};

/// One context's part of a GPU: its stream, library handles and pooled buffers. Use it within a DeviceScope.
class Gpu {
 public:
  Gpu();
  Gpu(const Gpu&) = delete;
  Gpu& operator=(const Gpu&) = delete;
  ~Gpu();

  [[nodiscard]] cudaStream_t stream() const { return stream_.get(); }
  /// These start on first use, since most work needs neither.
  cusparseHandle_t sparse();
  cusolverDnHandle_t solver();

  /// In stream order. The host side must stay as it is until the next wait().
  void upload(void* device, const void* host, std::size_t bytes);
  void download(void* host, const void* device, std::size_t bytes);
  void zero(void* device, std::size_t bytes);
  void wait();

  /// How large `buffer` could be made, up to `wanted`.
  [[nodiscard]] static std::size_t room_for(const Buffer& buffer, std::size_t wanted);

  /// Calls run(first, count) on runs of items that fit the arena together, given the bytes of each.
  void in_parts(std::span<const std::size_t> bytes,
                const std::function<void(std::size_t, std::size_t)>& run) const;

  Buffer arena{Buffer::Place::device};      ///< The problems in hand.
  Buffer workspace{Buffer::Place::device};  ///< For the libraries.
  Buffer scalars{Buffer::Place::device};    ///< For the results of reductions.
  Buffer staging{Buffer::Place::pinned_host};

 private:
  Owned<cudaStream_t, cudaStreamDestroy> stream_;
  Owned<cusparseHandle_t, cusparseDestroy> sparse_;
  Owned<cusolverDnHandle_t, cusolverDnDestroy> solver_;
};

/// Throws NoDevice if there are none.
int count_devices();
std::vector<Device> describe_devices();

}  // namespace surefoot::cuda

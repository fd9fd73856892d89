#include "cuda/icp/cloud_pool.hpp"

#include <algorithm>

namespace surefoot::cuda {
namespace {

/// A pipeline alternates between a few sizes: scans, submaps and batches.
constexpr std::size_t max_idle_buffers = 4;

}  // namespace

std::shared_ptr<Buffer> CloudPool::take(std::size_t bytes) {
  std::unique_ptr<Buffer> buffer;
  {
    const std::scoped_lock lock(mutex_);
    idle_.reserve(max_idle_buffers + 1);  // Putting back must not throw.
    // A long-lived small cloud must not hold on to a large batch's memory.
    const auto fits = std::ranges::find_if(
        idle_, [&](const auto& idle) { return idle->capacity() >= bytes && idle->capacity() <= 2 * bytes; });
    if (fits != idle_.end()) {
      buffer = std::move(*fits);
      idle_.erase(fits);
    } else if (Gpu::room_for(Buffer(Buffer::Place::device), 2 * bytes) < 2 * bytes) {
      idle_.clear();
    }
  }
  if (!buffer) {
    buffer = std::make_unique<Buffer>(Buffer::Place::device);
    buffer->reserve(bytes + bytes / 8);  // The next scan is rarely much larger.
  }
  return {buffer.release(), [pool = weak_from_this()](Buffer* released) {
            std::unique_ptr<Buffer> owned(released);
            if (const auto alive = pool.lock()) alive->put_back(std::move(owned));
          }};
}

void CloudPool::put_back(std::unique_ptr<Buffer> buffer) {
  const std::scoped_lock lock(mutex_);
  idle_.push_back(std::move(buffer));
  if (idle_.size() > max_idle_buffers) idle_.erase(idle_.begin());
}

}  // namespace surefoot::cuda

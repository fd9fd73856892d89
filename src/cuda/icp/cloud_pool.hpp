#pragma once

#include <memory>
#include <mutex>
#include <vector>

#include "cuda/gpu.hpp"

namespace surefoot::cuda {

/// Device memory for prepared clouds. A cloud may outlive its context and be dropped on any thread; its
/// buffer comes back here if the pool is still there, and is freed if not.
class CloudPool : public std::enable_shared_from_this<CloudPool> {
 public:
  std::shared_ptr<Buffer> take(std::size_t bytes);

 private:
  void put_back(std::unique_ptr<Buffer> buffer);

  std::mutex mutex_;
  std::vector<std::unique_ptr<Buffer>> idle_;  ///< Oldest first.
};

}  // namespace surefoot::cuda

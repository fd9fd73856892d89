#pragma once

#include <condition_variable>
#include <cstddef>
#include <exception>
#include <functional>
#include <mutex>

#include "core/monitor.hpp"

namespace surefoot {

/// Makes batches out of the requests of many sequential algorithms.
///
/// Each body runs on a thread of its own, used as a coroutine: no more of them compute at
/// once than the context has threads. When all are in wait(), the caller's thread runs `serve` for them all.
class Lockstep {
 public:
  /// Calls body(0) to body(count - 1). The first exception from a body or from `serve` ends them all, and is
  /// thrown from here.
  void run(std::size_t count, const std::function<void(std::size_t)>& body,
           const std::function<void()>& serve, Monitor& monitor);

  /// From a body: calls `submit` under the lock, and returns after the next `serve`.
  void wait(const std::function<void()>& submit);

 private:
  using Lock = std::unique_lock<std::mutex>;

  void work(std::size_t count, const std::function<void(std::size_t)>& body);
  void take_turn(Lock& lock);
  void end_turn();
  void attempt(Lock& lock, const std::function<void()>& action);

  std::mutex mutex_;
  std::condition_variable turn_;
  std::condition_variable stalled_;
  std::condition_variable served_;
  std::size_t free_turns_ = 0;
  std::size_t next_ = 0;
  std::size_t alive_ = 0;
  std::size_t waiting_ = 0;
  std::size_t round_ = 0;
  std::exception_ptr error_;
};

}  // namespace surefoot

#include "runtime/lockstep.hpp"

#include <algorithm>
#include <system_error>
#include <thread>
#include <vector>

#include "core/parallel.hpp"

namespace surefoot {
namespace {

/// About the number of multiprocessors of a large GPU. More gives larger batches, but keeps more problems in
/// memory.
constexpr std::size_t max_concurrent_bodies = 128;

/// Unwinds a body after an error in another. It does not derive from Error, which the body would catch as its
/// own invalid input.
struct Abandoned {};

}  // namespace

void Lockstep::run(std::size_t count, const std::function<void(std::size_t)>& body,
                   const std::function<void()>& serve, Monitor& monitor) {
  std::vector<std::jthread> threads;
  Lock lock(mutex_);
  attempt(lock, [&] {
    try {
      while (threads.size() < std::min(count, max_concurrent_bodies))
        threads.emplace_back([&] { work(count, body); });
    } catch (const std::system_error&) {
      // If the system refuses more threads, continue with smaller batches.
      if (threads.empty()) throw;
    }
  });
  // No worker starts until free_turns_ is set.
  alive_ = threads.size();
  free_turns_ = thread_count();
  turn_.notify_all();
  while (alive_ > 0) {
    // Python sees Ctrl-C on this thread alone.
    if (!stalled_.wait_for(lock, Monitor::poll_interval, [&] { return waiting_ == alive_; })) {
      attempt(lock, [&] { monitor.poll(); });
      continue;
    }
    if (waiting_ > 0 && !error_) attempt(lock, serve);
    waiting_ = 0;
    ++round_;
    served_.notify_all();
  }
  lock.unlock();
  if (error_) std::rethrow_exception(error_);
}

void Lockstep::wait(const std::function<void()>& submit) {
  Lock lock(mutex_);
  submit();
  ++waiting_;
  end_turn();
  served_.wait(lock, [this, round = round_] { return round_ > round; });
  take_turn(lock);
  if (error_) throw Abandoned{};
}

void Lockstep::work(std::size_t count, const std::function<void(std::size_t)>& body) {
  stay_on_this_thread();
  Lock lock(mutex_);
  take_turn(lock);
  while (next_ < count && !error_) attempt(lock, [&body, index = next_++] { body(index); });
  --alive_;
  end_turn();
}

void Lockstep::take_turn(Lock& lock) {
  turn_.wait(lock, [&] { return free_turns_ > 0; });
  --free_turns_;
}

void Lockstep::end_turn() {
  ++free_turns_;
  waiting_ == alive_ ? stalled_.notify_one() : turn_.notify_one();
}

void Lockstep::attempt(Lock& lock, const std::function<void()>& action) {
  lock.unlock();
  try {
    action();
    lock.lock();
  } catch (...) {
    lock.lock();
    if (!error_) error_ = std::current_exception();
  }
}

}  // namespace surefoot

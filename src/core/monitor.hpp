#pragma once

#include <chrono>
#include <exception>
#include <mutex>
#include <string_view>
#include <utility>

#include "surefoot/report.hpp"

namespace surefoot {

/// Unwinds a solve after the progress callback has asked to stop. It never reaches the caller.
struct Cancelled {};

/// The clock and the progress callback of one public call, shared by all its threads.
class Monitor {
 public:
  /// How often poll() calls the callback. Shorter makes Ctrl-C quicker; longer makes a slow callback cheaper.
  static constexpr std::chrono::milliseconds poll_interval{50};

  /// While it lives, an inner solver's progress from 0 to 1 is mapped to the range from the end of the
  /// current stage to `end`. Make it on the thread that calls stage(), outside parallel loops.
  class Subrange {
   public:
    Subrange(Monitor& monitor, double end);
    Subrange(const Subrange&) = delete;
    Subrange& operator=(const Subrange&) = delete;
    ~Subrange() { monitor_->range_ = outer_; }

   private:
    Monitor* monitor_;
    std::pair<double, double> outer_;
  };

  explicit Monitor(ProgressCallback callback = {}) : callback_(std::move(callback)) {}

  /// Begins a stage, which takes progress up to `end` in `steps` calls of step(). `name` must outlive it.
  void stage(std::string_view name, double end, std::size_t steps);
  void step();

  /// For long loops: calls the callback, which may cancel, at most once in each poll_interval.
  void poll();

  /// Runs the body of a public call and reports its end. Returns false if it was cancelled.
  template <class Body>
  bool run(Body body) {
    try {
      body();
      stage("done", 1, 0);
    } catch (const Cancelled&) {
      if (callback_error_) std::rethrow_exception(callback_error_);
      return false;
    }
    return true;
  }

  [[nodiscard]] double seconds() const;

 private:
  using Clock = std::chrono::steady_clock;

  /// Maps a fraction of the current range to one of the whole call, no lower than the current stage's end.
  [[nodiscard]] double overall(double fraction) const;
  void notify();

  ProgressCallback callback_;
  Clock::time_point start_ = Clock::now();
  std::mutex mutex_;
  bool cancelled_ = false;
  std::exception_ptr callback_error_;
  Clock::time_point last_notice_ = start_;
  Progress progress_;
  std::pair<double, double> range_{0, 1};  ///< The part of the whole call that stage() divides.
  double stage_end_ = 0;
  double step_size_ = 0;
};

/// Marks a result that a cancelled call did not finish.
void mark_cancelled(Report& report);

}  // namespace surefoot

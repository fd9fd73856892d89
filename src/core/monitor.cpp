#include "core/monitor.hpp"

#include <algorithm>
#include <cmath>

namespace surefoot {

Monitor::Subrange::Subrange(Monitor& monitor, double end) : monitor_(&monitor), outer_(monitor.range_) {
  monitor.range_ = {monitor.stage_end_, monitor.overall(end)};
}

double Monitor::overall(double fraction) const {
  return std::max(stage_end_, std::lerp(range_.first, range_.second, fraction));
}

void Monitor::stage(std::string_view name, double end, std::size_t steps) {
  if (!callback_) return;
  const std::scoped_lock lock(mutex_);
  end = overall(end);
  progress_ = {name, steps == 0 ? end : stage_end_};
  step_size_ = steps == 0 ? 0 : (end - stage_end_) / static_cast<double>(steps);
  stage_end_ = end;
  notify();
}

void Monitor::step() {
  if (!callback_) return;
  const std::scoped_lock lock(mutex_);
  progress_.fraction = std::min(progress_.fraction + step_size_, stage_end_);
  notify();
}

void Monitor::poll() {
  if (!callback_) return;
  const std::scoped_lock lock(mutex_);
  if (cancelled_ || Clock::now() - last_notice_ >= poll_interval) notify();
}

void Monitor::notify() {
  if (!cancelled_) {
    // Store the callback's exception for run() to rethrow, so that no solver catches it as invalid input.
    try {
      cancelled_ = !callback_(progress_);
    } catch (...) {
      callback_error_ = std::current_exception();
      cancelled_ = true;
    }
    last_notice_ = Clock::now();
  }
  if (cancelled_) throw Cancelled{};
}

double Monitor::seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

void mark_cancelled(Report& report) {
  report.status = Status::cancelled;
  report.message = "Cancelled by the progress callback.";
}

}  // namespace surefoot

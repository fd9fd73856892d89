#include "session.hpp"

#include <csignal>

namespace surefoot::python {
namespace {

std::atomic<bool> interrupted;
struct sigaction python_action;

/// Only the main thread runs Python's handlers, and it may be waiting for another that is deep in a problem.
/// So for the length of a call this notes Ctrl-C for all of them, and passes it on.
class InterruptWatch {
 public:
  explicit InterruptWatch(bool on_main_thread) {
    if (!on_main_thread || ::sigaction(SIGINT, nullptr, &old_) != 0) return;
    if (old_.sa_handler == SIG_DFL || old_.sa_handler == SIG_IGN || old_.sa_handler == note ||
        (old_.sa_flags & SA_SIGINFO) != 0)
      return;
    python_action = old_;
    interrupted = false;
    struct sigaction action = old_;
    action.sa_handler = note;
    installed_ = ::sigaction(SIGINT, &action, nullptr) == 0;
  }
  InterruptWatch(const InterruptWatch&) = delete;
  InterruptWatch& operator=(const InterruptWatch&) = delete;
  ~InterruptWatch() {
    if (installed_) ::sigaction(SIGINT, &old_, nullptr);
  }

 private:
  static void note(int signal) {
    python_action.sa_handler(signal);
    interrupted = true;
  }

  struct sigaction old_{};
  bool installed_ = false;
};

void raise_pending_signals() {
  if (PyErr_CheckSignals() != 0) throw nb::python_error();
}

bool interrupt_would_raise() {
  const nb::module_ signals = nb::module_::import_("signal");
  return signals.attr("getsignal")(SIGINT).is(signals.attr("default_int_handler"));
}

bool is_main_thread() {
  const nb::object main = nb::module_::import_("threading").attr("main_thread")();
  return nb::cast<unsigned long>(main.attr("ident")) == PyThread_get_thread_ident();
}

/// Stores the current thread's id in `mark` until it is destroyed.
class ThreadMark {
 public:
  explicit ThreadMark(std::atomic<std::thread::id>& mark) : mark_(mark) {
    mark_ = std::this_thread::get_id();
  }
  ThreadMark(const ThreadMark&) = delete;
  ThreadMark& operator=(const ThreadMark&) = delete;
  ~ThreadMark() { mark_ = std::thread::id(); }

 private:
  std::atomic<std::thread::id>& mark_;
};

constexpr std::chrono::milliseconds signal_interval{100};

}  // namespace

void Session::take_turn(const PythonProgress& progress, const std::function<void()>& work) {
  if (caller_ == std::this_thread::get_id() || in_callback_ == std::this_thread::get_id())
    throw Error("a callback cannot use the context that is calling it");
  const bool on_main_thread = is_main_thread();
  {
    const InterruptWatch watch(on_main_thread);
    const GilReleased released;
    std::unique_lock lock(turn_, std::defer_lock);
    while (!lock.try_lock_for(signal_interval)) {
      const GilHeld acquired;
      raise_pending_signals();
    }
    const ThreadMark mark(caller_);
    on_main_thread_ = on_main_thread;
    last_look_ = std::chrono::steady_clock::now();
    progress_ = progress ? nb::handle(*progress) : nb::handle();
    work();
  }
  raise_pending_signals();
}

bool Session::go_on(const Progress& progress) {
  const auto now = std::chrono::steady_clock::now();
  const bool stop = on_main_thread_ && interrupted.exchange(false);
  // Other signals have handlers too, such as a timer's.
  const bool due =
      on_main_thread_ && caller_ == std::this_thread::get_id() && now - last_look_ > signal_interval;
  if (!progress_ && !stop && !due) return true;
  if (due) last_look_ = now;
  const GilHeld acquired;
  const ThreadMark mark(in_callback_);
  if (stop && interrupt_would_raise()) return false;
  raise_pending_signals();
  if (!progress_) return true;
  // Python code gives up and retakes the GIL as it runs.
  nb::object answer;
  sleep_if_python_exits([&] { answer = progress_(progress.stage, progress.fraction); });
  return answer.is_none() || nb::bool_(answer);
}

}  // namespace surefoot::python

#pragma once

#include <atomic>
#include <chrono>
#include <mutex>
#include <thread>

#include "gil.hpp"
#include "records.hpp"

namespace surefoot::python {

using namespace nb::literals;

/// Called with the stage and the fraction. Returning False cancels.
using PythonProgress = std::optional<nb::typed<nb::callable, nb::object(std::string, double)>>;

/// Python's Context. Its calls release the GIL, take turns, and end at Ctrl-C.
class Session {
 public:
  explicit Session(const ContextOptions& given) : options(given), context(given) {}

  template <class Work>
  auto run(const PythonProgress& progress, Work work) {
    std::optional<decltype(work())> result;
    take_turn(progress, [&] { result.emplace(work()); });
    return std::move(result).value();  // NOLINT(bugprone-unchecked-optional-access): or take_turn throws.
  }

  /// A copy of the options whose callback reports to whichever call on this context is running.
  template <class Options>
  Options watched(Options given) {
    given.progress = [this](const Progress& progress) { return go_on(progress); };
    return given;
  }

  const ContextOptions options;
  Context context;

 private:
  void take_turn(const PythonProgress& progress, const std::function<void()>& work);
  bool go_on(const Progress& progress);

  std::timed_mutex turn_;
  std::atomic<std::thread::id> caller_;
  std::atomic<std::thread::id> in_callback_;
  bool on_main_thread_ = false;
  std::chrono::steady_clock::time_point last_look_;
  nb::handle progress_;
};

/// A solver with its context, which nanobind keeps alive.
template <class Solver>
struct InSession {
  Session* session;
  Solver solver;
};

/// Binds solve(context, inputs..., options) as name(context, inputs..., options, *, progress). A docstring
/// may follow the names.
template <class Options, class... Inputs, class Solve, class... Names>
void bind_solver(nb::module_& module, const char* name, Solve solve, const Names&... names) {
  module.def(
      name,
      [solve](Session& session, const Inputs&... inputs, const Options& options,
              const PythonProgress& progress) {
        const Options watched = session.watched(options);
        return session.run(progress, [&] { return solve(session.context, inputs..., watched); });
      },
      "context"_a, names..., "options"_a.sig("...") = Options(), nb::kw_only(), "progress"_a = nb::none());
}

inline constexpr const char* batch_doc =
    "A batch: one result for each problem. An invalid one gets Status.invalid_input, and the rest finish.";

using Path = std::filesystem::path;
using WithoutGil = nb::call_guard<GilReleased>;

void bind_context(nb::module_& module);
void bind_graphs(nb::module_& module);
void bind_landmarks(nb::module_& module);
void bind_measurement_builders(nb::module_& module);
void bind_online_graphs(nb::module_& module);
void bind_registration(nb::module_& module);
void bind_loop_closure(nb::module_& module);
void bind_stereo(nb::module_& module);
void bind_simulators(nb::module_& module);

}  // namespace surefoot::python

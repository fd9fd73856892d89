#include "runtime/runtime.hpp"

#include <oneapi/tbb/info.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "core/fail.hpp"
#include "cpu/cpu_backend.hpp"
#include "cpu/reference/reference_backend.hpp"
#include "runtime/cuda_loader.hpp"

namespace surefoot {
namespace {

/// Solves a tiny GNC problem with a known answer: a loop with an error of 0.3, and one outlier edge.
void self_test(const BackendPaths& backend) {
  const GncProblem problem{
      3, 1, 4, {{0, 1, {1}, 1, true}, {1, 2, {1}, 1, true}, {0, 2, {2.3}}, {1, 0, {40}}}};
  Monitor monitor;
  const GncSolution solution = backend.gnc->solve(std::array{&problem}, {4, 20}, monitor).front();
  if (!(std::abs(solution.values[2] - 2.2) < 1e-4) ||
      solution.kept != std::vector<std::uint8_t>{1, 1, 1, 0}) {
    throw DeviceError("the GPU gave a wrong answer in its self-test");
  }
}

}  // namespace

struct Runtime::Arena {
  tbb::task_arena arena;
};

Runtime::Runtime(const ContextOptions& options) : options_(options) {
  options.validate();
  // oneTBB prints a warning when asked for more threads than there are cores.
  const int cores = tbb::info::default_concurrency();
  arena_ = std::make_unique<Arena>(
      tbb::task_arena(options.threads == 0 ? cores : std::min(options.threads, cores)));
  host_ = options.backend == Backend::reference ? make_reference_backend() : make_cpu_backend();
  if (options.backend == Backend::cuda) device();
}

Runtime::~Runtime() = default;

Runtime& Runtime::of(Context& context) {
  if (!context.runtime_) fail("this Context was moved from");
  return *context.runtime_;
}

BackendPaths Runtime::reference_paths() { return make_reference_backend(); }

const BackendPaths* Runtime::device() {
  if (device_ || device_absent_) return device_ ? &*device_ : nullptr;
  try {
    BackendPaths started = load_cuda_module().make_backend(options_.device);
    self_test(started);
    device_ = std::move(started);
  } catch (const NoDevice& absence) {
    if (options_.backend == Backend::cuda) fail("the cuda backend is not available: {}", absence.what());
    device_absent_ = true;
  }
  return device_ ? &*device_ : nullptr;
}

void Runtime::drop_device() { device_.reset(); }

int Runtime::threads() const { return arena_->arena.max_concurrency(); }

void Runtime::execute(const std::function<void()>& body) { arena_->arena.execute(body); }

}  // namespace surefoot

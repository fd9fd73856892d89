#pragma once

#include <functional>
#include <memory>
#include <span>

#include "core/parallel.hpp"
#include "graph/estimate.hpp"
#include "graph/warm_start.hpp"
#include "runtime/call.hpp"

namespace surefoot {

/// One graph of a batch on its way through a method.
template <class G>
struct Job {
  void finish(const Estimate<G>& estimate) {
    result = to_result(*problem, estimate);
    done = true;
  }

  /// Runs one step unless the job is done. An Error ends this job alone, with Status::invalid_input.
  void attempt(const std::function<void()>& step) {
    try {
      if (!done) step();
    } catch (const Error& error) {
      result = {};
      result.status = Status::invalid_input;
      result.message = error.what();
      done = true;
    }
  }

  [[nodiscard]] WarmStart<G> warm_start() const { return {*problem, previous}; }

  const PoseGraph<G>* graph = nullptr;
  const OptimizeResult<G>* previous = nullptr;
  std::unique_ptr<Problem<G>> problem{};
  OptimizeResult<G> result{};
  bool done = false;
};

/// Attempts one step for each job, in parallel.
template <class G>
void for_each_job(std::span<Job<G>> jobs, Monitor& monitor, const std::function<void(std::size_t)>& step) {
  parallel_for(jobs.size(), [&](std::size_t k) {
    jobs[k].attempt([&] { step(k); });
    monitor.step();
  });
}

/// The same, for a step that solves graphs on the hot path.
template <class G>
void for_each_job(std::span<Job<G>> jobs, Call& call, const std::function<void(std::size_t)>& step) {
  std::vector<std::size_t> edges(jobs.size());
  std::ranges::transform(jobs, edges.begin(),
                         [](const Job<G>& job) { return job.done ? 0 : job.graph->edges.size(); });
  call.for_each_graph(edges, [&](std::size_t k) {
    jobs[k].attempt([&] { step(k); });
    call.monitor().step();
  });
}

}  // namespace surefoot

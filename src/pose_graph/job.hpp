#pragma once

#include <functional>
#include <memory>
#include <span>

#include "backend/call.hpp"
#include "pose_graph/estimate.hpp"
#include "pose_graph/warm_start.hpp"

namespace surefoot {

/// One graph of a batch on its way through a method.
struct Job {
  const PoseGraph2d* graph = nullptr;
  const OptimizeResult2d* previous = nullptr;
  std::unique_ptr<PlanarProblem> problem;
  OptimizeResult2d result;
  bool done = false;

  void finish(const Estimate& estimate);
  /// Ends this job alone, with Status::invalid_input.
  void refuse(const Error& error);

  [[nodiscard]] WarmStartOf<Frames> warm_start() const;
};

/// Runs one step for each unfinished job, in parallel. A job whose step throws Error is refused.
void for_each_job(std::span<Job> jobs, Monitor& monitor, const std::function<void(std::size_t)>& step);
/// The same, for a step that solves graphs on the hot path.
void for_each_job(std::span<Job> jobs, Call& call, const std::function<void(std::size_t)>& step);

}  // namespace surefoot

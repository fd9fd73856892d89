#include "pose_graph/job.hpp"

#include "core/parallel.hpp"

namespace surefoot {
namespace {

void take_job_step(std::span<Job> jobs, std::size_t k, Monitor& monitor,
                   const std::function<void(std::size_t)>& step) {
  try {
    if (!jobs[k].done) step(k);
  } catch (const Error& error) {
    jobs[k].refuse(error);
  }
  monitor.step();
}

}  // namespace

void Job::finish(const Estimate& estimate) {
  result = to_result(*problem, estimate);
  done = true;
}

void Job::refuse(const Error& error) {
  result = {};
  result.status = Status::invalid_input;
  result.message = error.what();
  done = true;
}

WarmStartOf<Frames> Job::warm_start() const {
  return {*problem, previous, [](const Pose2d& pose) { return std::isfinite(pose.x + pose.y + pose.theta); }};
}

void for_each_job(std::span<Job> jobs, Monitor& monitor, const std::function<void(std::size_t)>& step) {
  parallel_for(jobs.size(), [&](std::size_t k) { take_job_step(jobs, k, monitor, step); });
}

void for_each_job(std::span<Job> jobs, Call& call, const std::function<void(std::size_t)>& step) {
  std::vector<std::size_t> edges(jobs.size());
  std::ranges::transform(jobs, edges.begin(),
                         [](const Job& job) { return job.done ? 0 : job.graph->edges.size(); });
  call.for_each_graph(edges, [&](std::size_t k) { take_job_step(jobs, k, call.monitor(), step); });
}

}  // namespace surefoot

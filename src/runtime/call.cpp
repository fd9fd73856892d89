#include "runtime/call.hpp"

#include <fmt/core.h>

#include <utility>

#include "backend/device_errors.hpp"
#include "backend/graph.hpp"
#include "core/parallel.hpp"
#include "runtime/lockstep.hpp"

namespace surefoot {
namespace {

// One thread block solves a graph in one launch, which nothing can cancel and a display's watchdog may end.
// So a large graph is left to the host.
constexpr std::size_t max_device_graph_edges = 1 << 16;
constexpr double max_device_multiply_adds = 1e8;

template <class G>
bool fits_one_block(const GraphJob<G>& job) {
  const CholeskyPattern& pattern = job.equations->matrix.pattern();
  double products = 0;
  for (int column = 0; column < pattern.size(); ++column) {
    const double below = pattern.column_start[column + 1] - pattern.column_start[column] - 1;
    products += below * (below + 1) / 2;
  }
  return pattern.link_entry.size() <= max_device_graph_edges &&
         products * G::dof * G::dof * G::dof <= max_device_multiply_adds;
}

}  // namespace

bool Call::run(const std::function<void()>& body) {
  return monitor_.run([&] { runtime_->execute(body); });
}

std::vector<GncSolution> Call::solve_gnc(GncBatch batch, const GncSchedule& schedule) {
  if (batch.empty()) return {};
  std::size_t edges = 0;
  for (const GncProblem* problem : batch) edges += problem->edges.size();
  std::vector<GncSolution> solutions;
  dispatch(edges,
           [&](const BackendPaths& backend) { solutions = backend.gnc->solve(batch, schedule, monitor_); });
  return solutions;
}

std::vector<patch::Outcome> Call::refine_patches(const PatchBatch& batch) {
  if (batch.tasks.empty()) return {};
  // A row of a patch costs about as much as a point.
  std::vector<patch::Outcome> outcomes;
  dispatch(batch.tasks.size() * patch::side,
           [&](const BackendPaths& backend) { outcomes = backend.patch->refine(batch, monitor_); });
  return outcomes;
}

std::vector<Split> Call::split_matches(const SplitBatch& batch) {
  if (batch.jobs.empty()) return {};
  std::size_t matches = 0;
  for (const SplitJob& job : batch.jobs) matches += job.count;
  std::vector<Split> splits;
  dispatch(matches, [&](const BackendPaths& backend) { splits = backend.stereo->split(batch, monitor_); });
  return splits;
}

std::vector<stereo::Fit> Call::fit_motions(std::span<const FitJob> jobs) {
  if (jobs.empty()) return {};
  std::size_t matches = 0;
  for (const FitJob& job : jobs) matches += job.count;
  std::vector<stereo::Fit> fits;
  dispatch(matches, [&](const BackendPaths& backend) { fits = backend.stereo->fit(jobs, monitor_); });
  return fits;
}

std::vector<Searched> Call::search_motions(std::span<const SearchJob> jobs) {
  if (jobs.empty()) return {};
  std::size_t matches = 0;
  for (const SearchJob& job : jobs) matches += job.whole.count;
  std::vector<Searched> found;
  dispatch(matches, [&](const BackendPaths& backend) { found = backend.stereo->search(jobs, monitor_); });
  return found;
}

void Call::for_each_graph(std::span<const std::size_t> edges, const std::function<void(std::size_t)>& body) {
  std::size_t size = 0;
  for (const std::size_t count : edges) size += count <= max_device_graph_edges ? count : 0;
  if (size == 0 || !goes_to_device(size)) return parallel_for(edges.size(), body);
  Lockstep lockstep;
  const auto serve = [&] {
    const std::vector<AnyGraphJob> jobs = std::exchange(waiting_graphs_, {});
    dispatch(size, [&](const BackendPaths& backend) { backend.graph->solve(jobs, monitor_); });
  };
  const std::unique_ptr<Call, void (*)(Call*)> restore(this, [](Call* call) { call->lockstep_ = nullptr; });
  lockstep_ = &lockstep;
  lockstep.run(edges.size(), body, serve, monitor_);
}

void Call::solve_graph(AnyGraphJob job) {
  if (lockstep_ != nullptr && std::visit([](const auto* typed) { return fits_one_block(*typed); }, job))
    return lockstep_->wait([&] { waiting_graphs_.push_back(job); });
  used_hot_path_ = true;
  runtime_->host().graph->solve({&job, 1}, monitor_);
}

bool Call::goes_to_device(std::size_t size) {
  const ContextOptions& options = runtime_->options();
  if (options.backend != Backend::automatic || size < options.gpu_threshold)
    return options.backend == Backend::cuda;
  // Probing the GPU must not mark it as used.
  const bool used_before = std::exchange(used_device_, false);
  dispatch(size, [](const BackendPaths& /*backend*/) {});
  any_size_ = std::exchange(used_device_, used_before);
  return any_size_;
}

void Call::dispatch(std::size_t size, const std::function<void(const BackendPaths&)>& work) {
  used_hot_path_ = true;
  const ContextOptions& options = runtime_->options();
  const bool worth_gpu =
      options.backend == Backend::automatic && (any_size_ || size >= options.gpu_threshold);
  if (options.backend == Backend::cuda || (worth_gpu && device_failure_.empty())) {
    try {
      if (const BackendPaths* device = runtime_->device()) {
        work(*device);
        used_device_ = true;
        return;
      }
    } catch (const DeviceError& error) {
      runtime_->drop_device();
      if (options.backend == Backend::cuda) throw;
      device_failure_ = error.what();
    }
  }
  work(runtime_->host());
}

void Call::record_backend(Report& report) const {
  report.seconds = monitor_.seconds();
  report.backend = Backend::cpu;
  if (!device_failure_.empty()) {
    report.warnings.push_back(
        fmt::format("The GPU failed, so the work was finished on the CPU: {}.", device_failure_));
  } else if (used_device_) {
    report.backend = Backend::cuda;
  } else if (used_hot_path_ && runtime_->options().backend == Backend::reference) {
    report.backend = Backend::reference;
  }
}

void Call::sign(Report& report) const {
  record_backend(report);
  const Backend requested = runtime_->options().backend;
  if (report.usable() && report.backend == Backend::cpu && device_failure_.empty() &&
      (requested == Backend::cuda || requested == Backend::reference)) {
    report.warnings.push_back(
        fmt::format("No step of this solve is one that the {} backend takes over; it ran on the cpu backend.",
                    to_string(requested)));
  }
}

}  // namespace surefoot

#pragma once

#include <atomic>
#include <functional>
#include <string>
#include <variant>
#include <vector>

#include "core/monitor.hpp"
#include "runtime/runtime.hpp"

namespace surefoot {

class Lockstep;
struct Se2;
struct Se3;
template <class G>
struct GraphJob;
using AnyGraphJob = std::variant<GraphJob<Se2>*, GraphJob<Se3>*>;

/// The state of one public call: it sends hot-path work to a backend, and holds the progress monitor.
class Call {
 public:
  Call(Context& context, ProgressCallback progress)
      : runtime_(&Runtime::of(context)), monitor_(std::move(progress)) {}

  /// Runs `body` on the context's threads. Returns false if the call was cancelled.
  bool run(const std::function<void()>& body);

  /// Runs an inner solver, whose progress from 0 to 1 takes this call's up to `end`. Its preference for the
  /// GPU ends with it, so that later work goes to the backend that a separate call would choose.
  template <class Body>
  auto nested(double end, Body body) {
    const Monitor::Subrange subrange(monitor_, end);
    const bool any_size = any_size_;
    auto result = body();
    any_size_ = any_size;
    return result;
  }

  std::vector<GncSolution> solve_gnc(GncBatch batch, const GncSchedule& schedule);
  std::vector<patch::Outcome> refine_patches(const PatchBatch& batch);
  std::vector<Split> split_matches(const SplitBatch& batch);
  std::vector<stereo::Fit> fit_motions(std::span<const FitJob> jobs);
  std::vector<Searched> search_motions(std::span<const SearchJob> jobs);

  /// parallel_for over graphs of these sizes, for bodies that call solve_graph(). Where the GPU suits, it
  /// gets their jobs in batches.
  void for_each_graph(std::span<const std::size_t> edges, const std::function<void(std::size_t)>& body);
  /// Thread-safe, unlike the other hot paths: any of the call's threads may call it.
  void solve_graph(AnyGraphJob job);

  /// Runs `work`, of `size` edges or points, on the backend that suits; again on the host if the GPU fails.
  void dispatch(std::size_t size, const std::function<void(const BackendPaths&)>& work);

  [[nodiscard]] Monitor& monitor() { return monitor_; }
  [[nodiscard]] int device() const { return runtime_->options().device; }

  /// Fills in the time and the backend that ran, and warns if the GPU failed.
  void record_backend(Report& report) const;
  /// The same, and also warns if the requested backend had no work in a solve that succeeded.
  void sign(Report& report) const;

  /// Whether work of this total size goes to the GPU. If so, its parts go there too, however small.
  bool goes_to_device(std::size_t size);

  /// From here on, Backend::automatic takes the GPU for work of any size.
  void prefer_device() { any_size_ = true; }

 private:
  Runtime* runtime_;
  Monitor monitor_;
  bool any_size_ = false;
  Lockstep* lockstep_ = nullptr;
  std::vector<AnyGraphJob> waiting_graphs_;
  std::atomic<bool> used_hot_path_ = false;
  bool used_device_ = false;
  std::string device_failure_;
};

}  // namespace surefoot

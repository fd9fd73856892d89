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

/// One public call, as the algorithms see it: the hot paths, on whichever backend suits, and progress.
class Call {
 public:
  Call(Context& context, ProgressCallback progress)
      : runtime_(&Runtime::of(context)), monitor_(std::move(progress)) {}

  /// Runs `body` on the context's threads. Returns false if the call was cancelled.
  bool run(const std::function<void()>& body);

  std::vector<GncSolution> solve_gnc(GncBatch batch, const GncSchedule& schedule);
  std::vector<patch::Outcome> refine_patches(const PatchBatch& batch);
  std::vector<Split> split_matches(const SplitBatch& batch);
  std::vector<stereo::Fit> fit_motions(std::span<const FitJob> jobs);
  std::vector<Searched> search_motions(std::span<const SearchJob> jobs);

  /// parallel_for over graphs of these sizes, for bodies that call solve_graph(). Where the GPU suits, it
  /// gets their jobs in batches.
  void for_each_graph(std::span<const std::size_t> edges, const std::function<void(std::size_t)>& body);
  /// Unlike the rest, any of the call's threads may call this.
  void solve_graph(AnyGraphJob job);

  /// Runs `work`, of `size` edges or points, on the backend that suits; again on the host if the GPU fails.
  void dispatch(std::size_t size, const std::function<void(const BackendPaths&)>& work);

  [[nodiscard]] Monitor& monitor() { return monitor_; }
  [[nodiscard]] int device() const { return runtime_->options().device; }

  /// Fills in the time, the backend that ran and any warning about it.
  void sign(Report& report) const;

  /// For work of `size` that comes in parts: if it is for the GPU, all of its parts are.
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

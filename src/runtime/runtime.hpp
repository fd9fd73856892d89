#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "backend/paths.hpp"
#include "surefoot/context.hpp"

namespace surefoot {

/// What a Context holds: its threads, its backends and the choice between them.
class Runtime {
 public:
  explicit Runtime(const ContextOptions& options);
  ~Runtime();

  /// Throws Error for a context that was moved from.
  static Runtime& of(Context& context);

  [[nodiscard]] int threads() const;
  [[nodiscard]] const ContextOptions& options() const { return options_; }

  /// Runs `body` so that parallel_for inside it uses this context's threads.
  void execute(const std::function<void()>& body);

  /// The backend that runs whatever does not go to a GPU.
  [[nodiscard]] const BackendPaths& host() const { return host_; }
  /// A new reference backend, to check another against.
  static BackendPaths reference_paths();

  /// The GPU backend, started and self-tested on first use. Null if this machine has none and none was
  /// demanded; otherwise throws Error if it cannot run.
  const BackendPaths* device();
  /// After a failure: frees all that the GPU backend holds. The next call starts it afresh.
  void drop_device();

 private:
  struct Arena;

  ContextOptions options_;
  std::unique_ptr<Arena> arena_;
  BackendPaths host_;
  std::optional<BackendPaths> device_;
  bool device_absent_ = false;
};

}  // namespace surefoot

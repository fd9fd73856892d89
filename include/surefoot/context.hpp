#pragma once

#include <cstddef>
#include <memory>

#include "surefoot/export.hpp"
#include "surefoot/report.hpp"

namespace surefoot {

struct SUREFOOT_API ContextOptions {
  Backend backend = Backend::automatic;  ///< Where the hot paths run.
  int threads = 0;                       ///< At most this many compute at once; 0 means one for each core.
  int device = 0;                        ///< Which GPU, as list_devices() numbers them.
  /// Backend::automatic sends a batch to the GPU if it has at least this many edges or points in all.
  /// `surefoot bench` shows where the GPU overtakes the CPU on a given machine.
  std::size_t gpu_threshold = 500'000;

  /// Throws an Error that names the field that is wrong.
  void validate() const;
};

/// The backend, threads and pooled buffers that solvers run on. Create one and reuse it.
///
/// A context serves one call at a time; separate contexts can be used from separate threads at once.
/// The same input, backend and machine give the same bits, whatever the number of threads.
class SUREFOOT_API Context {
 public:
  /// Throws Error if the options are invalid or the backend they demand is not there.
  explicit Context(const ContextOptions& options = {});
  Context(Context&& other) noexcept;
  Context& operator=(Context&& other) noexcept;
  Context(const Context&) = delete;
  Context& operator=(const Context&) = delete;
  ~Context();

  /// The number of threads that calls really use.
  [[nodiscard]] int threads() const;

 private:
  friend class Runtime;
  std::unique_ptr<class Runtime> runtime_;
};

}  // namespace surefoot

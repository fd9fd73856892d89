// The state that the stand-in libraries share, and the steps that every API call goes through.
#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "gpusim/control.hpp"
#include "gpusim/core/handles.hpp"
#include "gpusim/core/memory.hpp"
#include "gpusim/core/profile.hpp"
#include "gpusim/core/settings.hpp"
#include "gpusim/core/streams.hpp"
#include "gpusim/core/timeline.hpp"

namespace gpusim {

struct ApiCall {
  const char* name;
  Call kind = Call::any;
  std::uint64_t Counters::* counter = nullptr;

  /// Calls that release or wait do their work even when they report an error.
  bool always_runs = false;
};

/// How a call ended. Each library turns this into its own status code.
struct Outcome {
  bool injected = false;
  std::optional<FaultKind> fault;  // Of this call or an earlier one: a fault is sticky.
};

class Simulator final : public Control {
 public:
  static Simulator& instance();

  /// Counts a call, injects a failure if one is due, runs `body` under the lock and records what it throws.
  Outcome call(const ApiCall& api, const std::function<void()>& body);

  /// For entry points that cannot fail.
  [[nodiscard]] std::unique_lock<std::mutex> lock() { return std::unique_lock(mutex_); }

  /// The calling host thread's device.
  static int& current_device();

  /// Faults unless something that belongs to `owner` may be used by the calling thread.
  static void check_device(std::string_view what, int owner);

  /// The stream behind a cudaStream_t, which must belong to the current device.
  std::shared_ptr<Stream> stream(const void* handle);

  /// Queues work that touches memory. A fault in it is reported under `name`.
  void enqueue(const void* stream_handle, std::string name, std::function<void(const DeviceView&)> work);

  std::optional<FaultKind> sticky_fault() const;

  /// Runs what is still queued, prints what is wrong, and says whether the process may exit with success.
  bool finish_process();

  Counters counters() override;
  void reset_counters() override;
  void reset() override;
  void inject_failure(Call kind, std::uint64_t nth, Repeat repeat) override;
  bool failure_fired() override;
  void set_memory_size(std::size_t bytes_per_device) override;
  void set_device_count(int count) override;
  void set_seed(std::uint64_t seed) override;
  std::vector<Fault> take_faults() override;

  Settings settings;
  Counters totals;
  Profiles profiles;
  Memory memory;
  Handles handles;
  Streams streams;
  Timeline timeline;

 private:
  Simulator();
  ~Simulator() = default;

  void record_faults_of(const char* name, const std::function<void()>& body);

  std::mutex mutex_;
  Settings environment_;
  std::vector<Fault> faults_;
};

inline Simulator& simulator() { return Simulator::instance(); }

}  // namespace gpusim

#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "surefoot/context.hpp"
#include "surefoot/export.hpp"
#include "surefoot/report.hpp"

namespace surefoot {

struct Device {
  int index = 0;                 ///< For ContextOptions::device.
  std::string name;              ///< As the driver reports it.
  int compute_capability = 0;    ///< 86 for sm_86.
  std::size_t memory_bytes = 0;  ///< Total, not free, memory.
  /// Whether the device can time its own work. A simulated GPU cannot, and its timings are meaningless.
  bool has_timer = false;
};

struct DeviceList {
  std::vector<Device> devices;  ///< By rising index.
  std::string message;          ///< If there are none, why.
};

/// The GPUs that the cuda backend can see. Throws Error if one is there but does not answer.
SUREFOOT_API DeviceList list_devices();

struct KernelCheck {
  std::string name;      ///< The hot path, or one of its solver routes.
  double max_error = 0;  ///< Against the reference backend; infinite if a decision differs.
  double tolerance = 0;  ///< The largest max_error that passes.
  bool passed = false;   ///< Whether max_error is within the tolerance.
};

struct CheckResult : Report {
  std::vector<KernelCheck> kernels;  ///< One for each check that ran.
};

/// Runs every hot path, by each of its solver routes, on the context's backend and on the reference.
/// Backend::automatic checks the GPU if there is one. The status is Status::failed unless all pass.
SUREFOOT_API CheckResult check_backend(Context& context);

}  // namespace surefoot

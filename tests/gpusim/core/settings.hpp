// What a test or the environment can set.
#pragma once

#include <cstddef>
#include <cstdint>

#include "gpusim/control.hpp"

namespace gpusim {

/// Counts down to the call that is to fail.
class Injection {
 public:
  Injection() = default;
  Injection(Call kind, std::uint64_t nth, Repeat repeat) : kind_(kind), remaining_(nth), repeat_(repeat) {}

  /// Counts a call and says whether it fails. `kind` is `any` for a call of no particular kind.
  bool strikes(Call kind);
  bool fired() const { return fired_; }

 private:
  Call kind_ = Call::any;
  std::uint64_t remaining_ = 0;
  Repeat repeat_ = Repeat::once;
  bool fired_ = false;
};

struct Settings {
  std::uint64_t seed = 1;
  std::size_t memory_size = std::size_t{4} << 30;  // A small GPU, and little enough for the host to back.
  int device_count = 1;
  bool print_counters = false;
  bool profile = false;
  Injection injection;
};

/// Reads the GPUSIM_ variables. A malformed one is a fault.
Settings settings_from_environment();

}  // namespace gpusim

#pragma once

#include <functional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "surefoot/export.hpp"

namespace surefoot {

/// Thrown for invalid input or options, a file that cannot be read or written, and a backend that was
/// demanded and cannot run. The text names the cause, and the file and line where there is one.
class SUREFOOT_API Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Where the hot paths run.
enum class Backend {
  automatic,  ///< The GPU where there is one and the work is large enough, otherwise `cpu`.
  cpu,        ///< Vector instructions and threads.
  cuda,       ///< The GPU, or an Error; never a silent fallback.
  reference,  ///< Plain double-precision code, for checking the other two.
};

enum class Status {
  ok,
  ambiguous,      ///< Usable, but a different answer explains the data about as well.
  degenerate,     ///< Usable, but the data leave some directions undetermined.
  not_converged,  ///< Stopped at a limit; the result holds the last estimate.
  cancelled,      ///< The progress callback asked to stop; there is no estimate.
  invalid_input,  ///< In a batch, this problem alone was refused; there is no estimate.
  failed,         ///< It ran, but has no answer to give; the message says why.
};

/// The fields that every solver's result has.
struct Report {
  Status status = Status::invalid_input;  ///< The outcome; see also usable().
  std::string message;                    ///< One or two sentences that a person can act on.
  std::vector<std::string> warnings;      ///< What was repaired or dropped, and any change of backend.
  Backend backend = Backend::cpu;         ///< The backend that really ran; never `automatic`.
  double seconds = 0;                     ///< Wall time of the call; in a batch, of the whole batch.

  [[nodiscard]] bool usable() const {
    return status == Status::ok || status == Status::ambiguous || status == Status::degenerate;
  }
};

struct Progress {
  std::string_view stage;  ///< Valid during the callback only.
  double fraction = 0;     ///< From 0 to 1, never falling.
};

/// Return false to cancel. It may be called on any thread of the library's, but never on two at once.
/// An exception that it throws ends the call and reaches the caller.
using ProgressCallback = std::function<bool(const Progress&)>;

/// The names used on the command line and in JSON: "auto", "cpu", "cuda", "reference".
SUREFOOT_API std::string_view to_string(Backend backend);
/// The enumerator's own name.
SUREFOOT_API std::string_view to_string(Status status);

/// The library's version, as "major.minor.patch".
SUREFOOT_API std::string_view version();

}  // namespace surefoot

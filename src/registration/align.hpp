#pragma once

#include <span>

#include "runtime/call.hpp"
#include "surefoot/registration.hpp"

// The public align(), inside a call that is running. The options must be valid. Progress goes to the call's
// monitor, not to `options.progress`, and the results have no time or backend.

namespace surefoot {

/// An invalid pair gets Status::invalid_input.
std::vector<RegistrationResult> align(Call& call, std::span<const RegistrationPair> pairs,
                                      const RegistrationOptions& options);

/// Throws Error for an invalid pair.
RegistrationResult align(Call& call, const RegistrationPair& pair, const RegistrationOptions& options);

}  // namespace surefoot

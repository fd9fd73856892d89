#include "surefoot/context.hpp"

#include "core/fail.hpp"
#include "runtime/runtime.hpp"

namespace surefoot {

void ContextOptions::validate() const {
  if (to_string(backend) == "unknown") fail("ContextOptions::backend is not one of the backends");
  if (threads < 0) fail("ContextOptions::threads must be 0 (one for each core) or more, not {}", threads);
  if (device < 0) fail("ContextOptions::device must be 0 or more, not {}", device);
}

Context::Context(const ContextOptions& options) : runtime_(std::make_unique<Runtime>(options)) {}
Context::Context(Context&& other) noexcept = default;
Context& Context::operator=(Context&& other) noexcept = default;
Context::~Context() = default;

int Context::threads() const { return runtime_ ? runtime_->threads() : 0; }

}  // namespace surefoot

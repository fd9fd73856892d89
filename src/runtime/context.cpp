#include "surefoot/context.hpp"

#include "core/fail.hpp"
#include "core/options.hpp"
#include "runtime/runtime.hpp"

namespace surefoot {

void ContextOptions::validate() const {
  require_enumerator("ContextOptions::backend", backend, Backend::reference);
  if (threads < 0) fail("ContextOptions::threads must be 0 (one for each core) or more, not {}", threads);
  require_at_least("ContextOptions::device", device, 0);
}

Context::Context(const ContextOptions& options) : runtime_(std::make_unique<Runtime>(options)) {}
Context::Context(Context&& other) noexcept = default;
Context& Context::operator=(Context&& other) noexcept = default;
Context::~Context() = default;

int Context::threads() const { return runtime_ ? runtime_->threads() : 0; }

}  // namespace surefoot

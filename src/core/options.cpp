#include "core/options.hpp"

#include <cmath>

#include "core/fail.hpp"

namespace surefoot {

void require_at_least(const char* field, long long value, long long min) {
  if (value < min) fail("{} must be at least {}, not {}", field, min, value);
}

void require_between(const char* field, double value, double min, double max) {
  if (!(value >= min && value <= max)) fail("{} must lie between {} and {}, not {}", field, min, max, value);
}

void require_positive(const char* field, double value) {
  if (!(value > 0 && std::isfinite(value))) fail("{} must be positive and finite, not {}", field, value);
}

void detail::fail_enumerator(const char* field, long long value) {
  fail("{} must be one of its enumerators, not {}", field, value);
}

}  // namespace surefoot

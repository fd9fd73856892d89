#pragma once

namespace surefoot {

// Range checks for the validate() functions of options. Each throws an Error that names the field and its
// value. `field` is like "MotionOptions::max_iterations".

void require_at_least(const char* field, long long value, long long min);

/// Both bounds are inclusive, and NaN fails.
void require_between(const char* field, double value, double min, double max);

/// The value must be positive and finite.
void require_positive(const char* field, double value);

namespace detail {
[[noreturn]] void fail_enumerator(const char* field, long long value);
}

/// For an enumeration whose values run from 0 to `last` without gaps.
template <class Enum>
void require_enumerator(const char* field, Enum value, Enum last) {
  const auto number = static_cast<long long>(value);
  if (number < 0 || number > static_cast<long long>(last)) detail::fail_enumerator(field, number);
}

}  // namespace surefoot

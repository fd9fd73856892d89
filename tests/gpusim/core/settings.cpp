#include "gpusim/core/settings.hpp"

#include <charconv>
#include <cstdlib>
#include <map>
#include <string_view>

#include "gpusim/core/fault.hpp"

namespace gpusim {
namespace {

template <class T>
T parse_setting(const char* variable, std::string_view text) {
  T value{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || text.starts_with('-')) {
    fail(FaultKind::invalid_call, "{}: expected a whole number, not '{}'", variable, text);
  }
  return value;
}

template <class T>
T read_setting(const char* variable, T fallback) {
  const char* text = std::getenv(variable);
  return text && *text ? parse_setting<T>(variable, text) : fallback;
}

Injection parse_injection(std::string_view text) {
  const std::map<std::string_view, Call> kinds = {
      {"allocation", Call::allocation}, {"copy", Call::copy}, {"launch", Call::launch}, {"any", Call::any}};
  const std::size_t colon = text.find(':');
  const auto kind = kinds.find(text.substr(0, colon));
  if (colon == std::string_view::npos || kind == kinds.end()) {
    fail(FaultKind::invalid_call, "GPUSIM_FAIL: expected allocation, copy, launch or any, then :N, not '{}'",
         text);
  }
  const bool persistent = text.ends_with('+');
  if (persistent) text.remove_suffix(1);
  return {kind->second, parse_setting<std::uint64_t>("GPUSIM_FAIL", text.substr(colon + 1)),
          persistent ? Repeat::persistent : Repeat::once};
}

}  // namespace

bool Injection::strikes(Call kind) {
  if (kind_ != Call::any && kind_ != kind) return false;
  if (fired_) return repeat_ == Repeat::persistent;
  if (remaining_ == 0) return false;
  fired_ = --remaining_ == 0;
  return fired_;
}

Settings settings_from_environment() {
  Settings settings;
  settings.seed = read_setting("GPUSIM_SEED", settings.seed);
  settings.memory_size = read_setting("GPUSIM_MEMORY", settings.memory_size);
  settings.device_count = read_setting("GPUSIM_DEVICES", settings.device_count);
  settings.print_counters = read_setting("GPUSIM_STATS", 0) != 0;
  settings.profile = read_setting("GPUSIM_PROFILE", 0) != 0;
  if (const char* text = std::getenv("GPUSIM_FAIL"); text && *text)
    settings.injection = parse_injection(text);
  return settings;
}

}  // namespace gpusim

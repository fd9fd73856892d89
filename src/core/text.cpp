#include "core/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace surefoot {

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string listed(std::span<const std::uint64_t> numbers) {
  constexpr std::size_t max_listed = 10;  // Keeps a message on a line or two.
  const auto shown = numbers.first(std::min(numbers.size(), max_listed));
  std::string text = fmt::format("{}", fmt::join(shown, ", "));
  if (numbers.size() > max_listed) text += fmt::format(" and {} more", numbers.size() - max_listed);
  return text;
}

}  // namespace surefoot

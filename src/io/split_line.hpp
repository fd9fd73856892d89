#pragma once

#include <string_view>
#include <vector>

namespace surefoot {

/// Replaces `fields` with those of a line, without its comment and without empty cells at its end, and
/// returns the number of cells with them. The line itself shows its separator, unless `at_commas` says so.
std::size_t split_line(std::string_view line, bool at_commas, std::vector<std::string_view>& fields);

/// These append trimmed, unquoted fields. An empty cell stays as an empty field, so that a missing number
/// cannot shift the ones after it.
void split_at(char separator, std::string_view line, std::vector<std::string_view>& fields);
void split_at_blanks(std::string_view line, std::vector<std::string_view>& fields);

/// Whether `text` starts with 1.#INF, 1.#QNAN or a similar value, as older Microsoft runtimes print them.
bool is_microsoft_non_finite(std::string_view text);

}  // namespace surefoot

#pragma once

#include <string>

namespace surefoot {

/// Turns a text file's bytes into text whose ASCII characters are plain bytes. UTF-16 and UTF-32 are
/// narrowed; byte-order marks go; no-break spaces and the typographic minus become their ASCII equivalents.
/// Other characters can only be in comments and titles, so their encoding does not matter.
std::string decode_text(std::string bytes);

}  // namespace surefoot

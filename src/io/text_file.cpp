#include "io/text_file.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/read_file.hpp"
#include "io/decode.hpp"
#include "io/split_line.hpp"

namespace surefoot {
namespace {

std::optional<double> parse_exactly(std::string_view text) {
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (end != text.data() + text.size() || text.empty()) return std::nullopt;
  if (error == std::errc::result_out_of_range) {
    return text.find("e-") != std::string_view::npos || text.find("E-") != std::string_view::npos ? 0.0
                                                                                                  : HUGE_VAL;
  }
  return value;
}

std::optional<double> parse_number(std::string_view field) {
  if (const auto value = parse_exactly(field)) return value;
  if (is_microsoft_non_finite(field.substr(field.starts_with('-') ? 1 : 0))) return NAN;
  std::string plain(field.starts_with('+') && !field.starts_with("+-") ? field.substr(1) : field);
  for (char& c : plain) {
    if (c == ',') c = '.';
    if (c == 'D' || c == 'd') c = 'e';  // Fortran's exponent.
  }
  return parse_exactly(plain);
}

/// A title may hold a number or two, as in "Scan 12"; three make a point.
bool mostly_numbers(const std::vector<std::string_view>& fields) {
  const auto numbers =
      std::ranges::count_if(fields, [](std::string_view field) { return parse_number(field).has_value(); });
  return numbers >= 3 || 2 * numbers > std::ssize(fields);
}

}  // namespace

std::string printable(std::string_view text) {
  constexpr std::size_t max_length = 40;
  std::string shown(text.substr(0, max_length));
  std::ranges::replace_if(shown, [](unsigned char c) { return c < ' ' || c > '~'; }, '?');
  return text.size() > max_length ? shown + "..." : shown;
}

std::string upper_case(std::string_view text) {
  std::string word(text);
  for (char& c : word) c = c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
  return word;
}

TextFile::TextFile(const std::filesystem::path& path)
    : TextFile(path.string(), read_file(path, limits::text_file_bytes)) {}

TextFile::TextFile(std::string name, std::string bytes)
    : name_(std::move(name)), text_(decode_text(std::move(bytes))) {
  if (text_.find('\0') != std::string::npos)
    fail("this is a binary file, not text; if it is compressed, unpack it first");
}

bool TextFile::next_raw_line() {
  if (position_ >= text_.size()) return false;
  const std::string_view rest = std::string_view(text_).substr(position_, limits::line_bytes + 1);
  const auto length = static_cast<std::size_t>(
      std::ranges::find_if(rest, [](char c) { return c == '\n' || c == '\r'; }) - rest.begin());
  ++line_number_;
  if (length > limits::line_bytes) fail("the line is longer than {} bytes", limits::line_bytes);
  position_ += length + (rest.substr(length).starts_with("\r\n") ? 2 : 1);
  line_ = rest.substr(0, length);
  cell_count_ = split_line(line_, commas_separate_, fields_);
  return true;
}

bool TextFile::next_line() {
  while (next_raw_line()) {
    if (!fields_.empty()) return true;
  }
  return false;
}

std::string TextFile::keyword(std::size_t index) const { return upper_case(fields_[index]); }

bool TextFile::is_number(std::size_t index) const { return parse_number(fields_[index]).has_value(); }

bool TextFile::is_title() const {
  if (fields_.empty()) return true;
  // A blank inside a damaged cell stops the line from being split at commas, so test that split too.
  std::vector<std::string_view> cells;
  split_line(line_, true, cells);
  return !mostly_numbers(fields_) && !mostly_numbers(cells);
}

double TextFile::number(std::size_t index) {
  const double value = any_number(index);
  if (!(std::abs(value) <= limits::magnitude)) {
    fail("field {} is '{}', which is not a finite number below {}", index + 1, printable(fields_[index]),
         limits::magnitude);
  }
  return value;
}

double TextFile::any_number(std::size_t index) {
  const std::string_view text = fields_[index];
  const std::optional<double> value = parse_number(text);
  if (!value) fail("field {} should be a number, but is '{}'", index + 1, printable(text));
  note_decimal_mark(text);
  return *value;
}

// In a file with both marks, one of them probably groups thousands, and 1,234 could be either number.
void TextFile::note_decimal_mark(std::string_view field) {
  const auto mark = std::ranges::find_if(field, [](char c) { return c == '.' || c == ','; });
  if (mark == field.end() || *mark == decimal_mark_) return;
  if (decimal_mark_ != 0) {
    fail(
        "'{}' has a '{}', but line {} uses '{}' as the decimal mark; use one mark and no thousands "
        "separators",
        printable(field), *mark, decimal_mark_line_, decimal_mark_);
  }
  decimal_mark_ = *mark;
  decimal_mark_line_ = line_number_;
}

std::uint64_t TextFile::whole_number(std::size_t index) {
  std::string_view text = fields_[index];
  if (text.starts_with('+')) text.remove_prefix(1);
  std::uint64_t whole = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), whole);
  if (error == std::errc() && end == text.data() + text.size()) return whole;
  // NumPy and spreadsheets write 12 as 12.0 or 1.2e+01, which is exact only up to 2^53.
  const std::optional<double> value = parse_number(text);
  if (!value || !(*value >= 0 && *value < 0x1p53) || *value != std::floor(*value)) {
    fail("field {} should be a whole number from 0 to 2^64 - 1, but is '{}'", index + 1,
         printable(fields_[index]));
  }
  note_decimal_mark(text);
  return static_cast<std::uint64_t>(*value);
}

void TextFile::fail_at(std::size_t line, std::string_view cause) const {
  if (line == 0) surefoot::fail("{}: {}", name_, cause);
  surefoot::fail("{}:{}: {}", name_, line, cause);
}

}  // namespace surefoot

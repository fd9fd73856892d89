#pragma once

#include <fmt/core.h>

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace surefoot {

/// How far an entry of a typed rotation matrix may be from the exact one. It accepts two decimals, and
/// refuses a scale of 1.01.
inline constexpr double typed_rotation_tolerance = 0.01;

/// The one reader under every text format. It accepts what editors and spreadsheets write: byte-order
/// marks, UTF-16, any line ending, comments, blank lines, quotes, tabs, semicolons, commas and decimal
/// commas. Numbers do not depend on the process's locale.
class TextFile {
 public:
  /// Throws Error if the file cannot be read or is not text.
  explicit TextFile(const std::filesystem::path& path);
  /// For bytes that have been read already; `name` is for messages.
  TextFile(std::string name, std::string bytes);

  /// Moves to the next line that has fields; false at the end of the file.
  bool next_line();
  /// The same, but it stops at blank lines and comments too.
  bool next_raw_line();
  /// From the next line on, commas separate fields even if the fields hold blanks.
  void separate_at_commas() { commas_separate_ = true; }

  [[nodiscard]] std::string_view raw_line() const { return line_; }
  [[nodiscard]] std::size_t bytes_left() const { return text_.size() - std::min(position_, text_.size()); }
  [[nodiscard]] std::size_t line_number() const { return line_number_; }
  [[nodiscard]] std::size_t field_count() const { return fields_.size(); }
  /// The fields, and the empty cells that follow them.
  [[nodiscard]] std::size_t cell_count() const { return cell_count_; }
  [[nodiscard]] std::string_view field(std::size_t index) const { return fields_[index]; }
  /// In upper case, for tags and column names.
  [[nodiscard]] std::string keyword(std::size_t index) const;
  [[nodiscard]] bool is_number(std::size_t index) const;
  /// Whether the line is words, and not a row of numbers or a damaged one.
  [[nodiscard]] bool is_title() const;

  /// These throw unless the field is a finite number, or a whole number from 0 up.
  double number(std::size_t index);
  std::uint64_t whole_number(std::size_t index);
  /// As `number`, but NaN and infinity pass.
  double any_number(std::size_t index);

  /// Throws Error with the file's name, and the current line's number or the one given; 0 leaves it out.
  [[noreturn]] void fail_at(std::size_t line, std::string_view cause) const;
  template <class... Args>
  [[noreturn]] void fail(fmt::format_string<Args...> format, Args&&... args) const {
    fail_at(line_number_, fmt::format(format, std::forward<Args>(args)...));
  }

 private:
  void note_decimal_mark(std::string_view field);

  std::string name_;
  std::string text_;
  std::size_t position_ = 0;
  std::size_t line_number_ = 0;
  std::string_view line_;
  std::vector<std::string_view> fields_;
  std::size_t cell_count_ = 0;
  bool commas_separate_ = false;
  char decimal_mark_ = 0;
  std::size_t decimal_mark_line_ = 0;
};

/// Text from a file, shortened and with control characters replaced, to quote in a message.
std::string printable(std::string_view text);

/// ASCII letters only, whatever the locale.
std::string upper_case(std::string_view text);

}  // namespace surefoot

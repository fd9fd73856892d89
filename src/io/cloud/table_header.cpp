#include "io/cloud/table_header.hpp"

#include <algorithm>

#include "core/text.hpp"
#include "io/split_line.hpp"

namespace surefoot {
namespace {

/// Instruments write a few dozen lines above their data; a file with this many is refused.
constexpr std::size_t max_heading_lines = 1000;

struct HeadingCells {
  char separator = ' ';
  std::vector<std::string> names;
};

/// Names may hold blanks, so any other separator comes first, unless only blanks bring out x, y and z.
HeadingCells split_heading(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of("#/% "), text.size()));
  text = text.substr(0, text.find('#'));
  if (const std::size_t label = text.find(": "); label < text.find_first_of(",;\t"))
    text.remove_prefix(label + 2);
  HeadingCells first;
  for (const char separator : {';', '\t', ',', ' '}) {
    if (separator != ' ' && text.find(separator) == std::string_view::npos) continue;
    std::vector<std::string_view> cells;
    if (separator == ' ') {
      split_at_blanks(text, cells);
      std::erase_if(cells,
                    [](std::string_view unit) { return unit.starts_with('[') || unit.starts_with('('); });
    } else {
      split_at(separator, text, cells);
    }
    // Repeated tabs only align a table, as they do in its rows.
    if (separator == '\t') std::erase(cells, "");
    while (!cells.empty() && cells.back().empty()) cells.pop_back();
    // A spreadsheet quotes a whole line that it kept in one cell.
    if (cells.size() == 1 && cells[0].size() < text.size()) return split_heading(cells[0]);
    HeadingCells heading{separator, {}};
    for (const std::string_view cell : cells) heading.names.push_back(plain_column_name(cell));
    if (find_cloud_columns(heading.names)) return heading;
    if (first.names.empty()) first = std::move(heading);
  }
  return first;
}

bool heading_names_axes(std::string_view text) {
  return find_cloud_columns(split_heading(text).names).has_value();
}

bool heading_fits_row(const HeadingCells& heading, const TextFile& file) {
  return heading.names.size() >= file.field_count() && heading.names.size() <= file.cell_count();
}

}  // namespace

void TableHeader::add_line(TextFile& file) {
  const bool is_comment = file.field_count() == 0;
  const bool names_axes = heading_names_axes(file.raw_line());
  if (is_comment && !names_axes) return;
  if (lines_.size() == max_heading_lines)
    file.fail("there are still no rows of numbers; this is not a point cloud");
  lines_.push_back({file.line_number(), std::string(file.raw_line()), is_comment});
  if (names_axes && !is_comment && split_heading(file.raw_line()).separator == ',') file.separate_at_commas();
}

bool TableHeader::names_coordinates() const { return naming_line() != nullptr; }

/// The last one; a comment only if there is no other.
const TableHeader::Line* TableHeader::naming_line() const {
  const Line* found = nullptr;
  for (const Line& line : lines_) {
    if (heading_names_axes(line.text) && (found == nullptr || found->is_comment || !line.is_comment))
      found = &line;
  }
  return found;
}

/// Refuses a title that is really a header, with names that leave the coordinates in doubt.
void TableHeader::check_titles(const TextFile& file) const {
  for (const Line& line : lines_) {
    const HeadingCells heading = split_heading(line.text);
    if (line.is_comment || !heading_fits_row(heading, file)) continue;
    const auto has = [&](std::string_view name) {
      return std::ranges::find(heading.names, name) != heading.names.end();
    };
    const bool has_spare_columns = heading.separator != ' ' && heading.names.size() > 3;
    if (has_spare_columns || has("X") || has("Y") || has("Z"))
      require_cloud_columns(heading.names, file, line.number);
  }
}

std::optional<CloudColumns> TableHeader::choose_columns(const TextFile& file,
                                                        std::vector<std::string>& warnings) const {
  const Line* naming = naming_line();
  if (naming == nullptr || naming->is_comment) check_titles(file);
  std::vector<std::uint64_t> titles;
  for (const Line& line : lines_) {
    if (&line != naming && !line.is_comment) titles.push_back(line.number);
  }
  if (!titles.empty())
    warnings.push_back(
        fmt::format("Skipped {} above the table: {}.", counted(titles.size(), "title line"), listed(titles)));
  if (naming == nullptr) return std::nullopt;

  const HeadingCells heading = split_heading(naming->text);
  if (heading_fits_row(heading, file)) return require_cloud_columns(heading.names, file, naming->number);
  // The line may be a sentence that mentions x, y and z, rather than a header.
  const bool may_be_prose =
      naming->is_comment || (heading.separator == ' ' && file.field_count() == 3 && heading.names.size() > 3);
  if (!may_be_prose) {
    file.fail("the line has {}, but the header on line {} names {}", counted(file.field_count(), "field"),
              naming->number, heading.names.size());
  }
  if (file.field_count() > 3 || !naming->is_comment) {
    warnings.push_back(fmt::format(
        "Line {} does not have one name for each column, so the first three were read as x, y and z.",
        naming->number));
  }
  return std::nullopt;
}

}  // namespace surefoot

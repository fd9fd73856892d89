#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "io/cloud/readers.hpp"
#include "io/cloud/table_header.hpp"
#include "io/cloud/table_lookalikes.hpp"

namespace surefoot {
namespace {

/// A spreadsheet's summary rows lie within this of its end.
constexpr std::size_t summary_bytes = 4096;

class PointTableReader {
 public:
  PointTableReader(const std::string& name, std::string bytes) : file_(name, std::move(bytes)) {}

  PointCloud read() {
    if (!find_first_row()) {
      if (!header_.names_coordinates() && count_line_ == 0)
        file_.fail_at(0, "there are no rows of numbers; this is not a point cloud");
      check_promised_count();
      return {{}, {}, {"The table has a header but no rows of numbers."}};
    }
    const std::optional<CloudColumns> named = header_.choose_columns(file_, cloud_.warnings);
    columns_ = named.value_or(CloudColumns{});
    note_first_row();
    do {
      if (count_line_ != 0 && is_count_line()) {
        read_count();
      } else if (is_summary_row()) {
        cloud_.warnings.push_back(
            fmt::format("Skipped line {}, which sums up the table.", file_.line_number()));
      } else {
        read_row();
      }
    } while (file_.next_line());
    check_promised_count();
    if (!named) refuse_lookalike();
    return std::move(cloud_);
  }

 private:
  bool find_first_row() {
    while (file_.next_raw_line()) {
      if (is_count_line()) {
        read_count();
      } else if (file_.is_title()) {
        header_.add_line(file_);
      } else {
        return true;
      }
    }
    return false;
  }

  /// A PTS file puts the number of points above each scan. Under a header, "7,,," is a numbered row of NaN.
  [[nodiscard]] bool is_count_line() const {
    return file_.field_count() == 1 && file_.is_number(0) &&
           (file_.cell_count() == 1 || !header_.names_coordinates());
  }

  /// Detects a row of totals or means. If its label is in an unused column, it would otherwise be read as a
  /// point.
  [[nodiscard]] bool is_summary_row() const {
    if (file_.bytes_left() > summary_bytes) return false;
    const std::string label = plain_column_name(file_.field(0));
    return label == "TOTAL" || label == "TOTALS" || label == "SUM" || label == "MEAN" || label == "AVERAGE";
  }

  void read_count() {
    check_promised_count();
    if (file_.number(0) != std::floor(file_.number(0)))
      file_.fail("the line has one number, but a point needs three");
    promised_ = file_.whole_number(0);
    check_point_count(file_, promised_);
    count_line_ = file_.line_number();
    points_before_count_ = cloud_.points.size();
  }

  void check_promised_count() const {
    const std::size_t found = cloud_.points.size() - points_before_count_;
    if (count_line_ == 0 || found == promised_) return;
    file_.fail_at(count_line_,
                  fmt::format("the line promises {}, but {} follow{}", counted(promised_, "point"), found,
                              found < promised_ ? "; is the file truncated?" : ""));
  }

  void note_first_row() {
    first_line_ = file_.line_number();
    first_cells_ = file_.cell_count();
    for (std::size_t k = 0; k < file_.field_count(); ++k) {
      // Only to recognise other kinds of table, so a label may stand as NaN.
      first_row_.push_back(file_.is_number(k) ? file_.any_number(k) : NAN);
    }
    if (first_cells_ < 3)
      file_.fail("the line has {}, but a point needs three", counted(first_cells_, "field"));
  }

  [[nodiscard]] std::string_view cell(std::size_t column) const {
    return column < file_.field_count() ? file_.field(column) : "";
  }

  /// Data frames write NaN as an empty cell or as NA. One such cell of three is more likely an accident.
  Eigen::Vector3d vector_at(const ColumnTriple& axes) {
    const auto is_missing = [&](std::size_t column) { return cell(column).empty() || cell(column) == "NA"; };
    if (std::ranges::all_of(axes, is_missing)) return Eigen::Vector3d::Constant(NAN);
    for (const std::size_t column : axes) {
      if (cell(column).empty()) file_.fail("field {} should be a number, but is empty", column + 1);
    }
    return {file_.any_number(axes[0]), file_.any_number(axes[1]), file_.any_number(axes[2])};
  }

  void read_row() {
    const bool is_short =
        file_.cell_count() < std::max(first_row_.size(), std::ranges::max(columns_.point) + 1);
    if (is_short || file_.field_count() > first_cells_) {
      file_.fail("the line has {}, but line {} has {}{}", counted(file_.field_count(), "field"), first_line_,
                 first_row_.size(), is_short ? "; is it truncated?" : "");
    }
    check_point_count(file_, cloud_.points.size() + 1);
    cloud_.points.push_back(vector_at(columns_.point));
    if (columns_.normal) cloud_.normals.push_back(vector_at(*columns_.normal));
  }

  void refuse_lookalike() const {
    const std::string_view other = table_lookalike(first_row_, cloud_.points);
    if (other.empty()) return;
    file_.fail_at(first_line_,
                  fmt::format("this looks like {}; if it holds points, add a header line that names every "
                              "column, with x, y and z among them",
                              other));
  }

  TextFile file_;
  TableHeader header_;
  CloudColumns columns_;
  PointCloud cloud_;
  std::vector<double> first_row_;
  std::size_t first_line_ = 0;
  std::size_t first_cells_ = 0;
  std::size_t count_line_ = 0;
  std::size_t promised_ = 0;
  std::size_t points_before_count_ = 0;
};

}  // namespace

PointCloud read_point_table(const std::string& name, std::string bytes) {
  return PointTableReader(name, std::move(bytes)).read();
}

}  // namespace surefoot

#include <algorithm>
#include <cmath>

#include "core/limits.hpp"
#include "core/read_file.hpp"
#include "core/text.hpp"
#include "io/decode.hpp"
#include "io/text_file.hpp"
#include "surefoot/point_cloud_io.hpp"

namespace surefoot {
namespace {

/// An error in R is doubled in R'R.
constexpr double gram_tolerance = 2 * typed_rotation_tolerance;
/// Allows for the rounding that inverting a matrix in float leaves in its bottom row.
constexpr double bottom_row_tolerance = 1e-5;
constexpr std::string_view pose_layouts =
    "a pose is 3 or 4 rows of 4 numbers, or 12 or 16 numbers on one line";

/// If the numbers stand in brackets, as NumPy, JSON and MATLAB print them, blanks all but the numbers and the
/// line breaks, and returns true.
bool blank_around_bracketed_numbers(std::string& text) {
  std::string blanked = text;
  int depth = 0;
  bool in_comment = false;
  std::size_t digits_inside = 0;
  for (char& c : blanked) {
    in_comment = c == '#' || (in_comment && c != '\n' && c != '\r');
    if (c == '\n' || c == '\r') continue;
    if (!in_comment) depth += static_cast<int>(c == '[') - static_cast<int>(c == ']');
    if (in_comment || depth <= 0 || c == '[' || c == ']' || c == ',' || c == ';') c = ' ';
    if (c >= '0' && c <= '9') ++digits_inside;
  }
  // Brackets around fewer than 12 digits belong to a title. Unbalanced brackets are left for the reader to
  // refuse.
  constexpr std::size_t min_digits = 12;
  if (digits_inside < min_digits || depth != 0) return false;
  text = std::move(blanked);
  return true;
}

/// Rows in brackets may wrap anywhere.
std::vector<double> read_pose_numbers(TextFile& file, bool bracketed) {
  std::vector<double> numbers;
  while (file.next_line()) {
    if (numbers.empty() && !bracketed && file.is_title()) continue;
    const std::size_t first = file.field(0).ends_with(':') ? 1 : 0;  // A label, as in calibration files.
    const std::size_t count = file.field_count() - first;
    for (std::size_t k = first; k < file.field_count(); ++k) numbers.push_back(file.number(k));
    if (!bracketed && count != 4 && count != 12 && count != 16)
      file.fail("the line has {}, but {}", counted(count, "number"), pose_layouts);
    if (numbers.size() > 16) file.fail("there are more numbers than one pose has; {}", pose_layouts);
  }
  if (numbers.size() != 12 && numbers.size() != 16)
    file.fail("the file has {}, but {}", counted(numbers.size(), "number"), pose_layouts);
  return numbers;
}

void require_rigid_matrix(const TextFile& file, const Eigen::Matrix4d& matrix) {
  const auto is_unit_w = [](const Eigen::Vector4d& v) {
    return (v - Eigen::Vector4d::UnitW()).isZero(bottom_row_tolerance);
  };
  if (!is_unit_w(matrix.row(3))) {
    file.fail_at(
        0,
        is_unit_w(matrix.col(3))
            ? "the matrix is transposed: its translation is in the bottom row, and belongs in the last column"
            : "the matrix is not rigid: its bottom row should be 0 0 0 1");
  }
  const Eigen::Matrix3d rotation = matrix.topLeftCorner<3, 3>();
  const Eigen::Matrix3d gram = rotation.transpose() * rotation;
  const auto is_identity = [](const Eigen::Matrix3d& m) {
    return (m - Eigen::Matrix3d::Identity()).isZero(gram_tolerance);
  };
  if (!is_identity(gram)) {
    const double squared_scale = gram.trace() / 3;
    file.fail_at(0, squared_scale > 0 && is_identity(gram / squared_scale)
                        ? fmt::format("the matrix is not rigid: its rotation is scaled by {:.4g}",
                                      std::sqrt(squared_scale))
                        : "the matrix is not rigid: its top left 3 x 3 block is not a rotation");
  }
  if (rotation.determinant() < 0)
    file.fail_at(0, "the matrix is mirrored: its determinant is -1; is one of its frames left-handed?");
}

/// Newton's iteration for the polar factor squares the error at each step, so four take 0.02 below rounding.
Eigen::Matrix3d polish_rotation(Eigen::Matrix3d matrix) {
  for (int step = 0; step < 4; ++step) matrix = (0.5 * (matrix + matrix.inverse().transpose())).eval();
  return matrix;
}

}  // namespace

Pose3d read_pose(const std::filesystem::path& path) {
  std::string text = decode_text(read_file(path, limits::text_file_bytes));
  const bool bracketed = text.find('\0') == std::string::npos && blank_around_bracketed_numbers(text);
  TextFile file(path.string(), std::move(text));
  const std::vector<double> numbers = read_pose_numbers(file, bracketed);
  Eigen::Matrix4d matrix = Eigen::Matrix4d::Identity();
  for (int k = 0; k < std::ssize(numbers); ++k) matrix(k / 4, k % 4) = numbers[k];
  require_rigid_matrix(file, matrix);
  Pose3d pose = Pose3d::Identity();
  pose.linear() = polish_rotation(matrix.topLeftCorner<3, 3>());
  pose.translation() = matrix.topRightCorner<3, 1>();
  return pose;
}

}  // namespace surefoot

#pragma once

#include <Eigen/Core>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "io/text_file.hpp"
#include "math/se3.hpp"
#include "surefoot/image.hpp"

namespace surefoot {

/// One of KITTI's files of labelled rows. Rows without labels are P0 to P3 and Tr. A row that is missing or
/// damaged is an error only when it is asked for.
class CalibrationFile {
 public:
  explicit CalibrationFile(const std::filesystem::path& path) : CalibrationFile(TextFile(path)) {}
  explicit CalibrationFile(TextFile file);

  [[nodiscard]] bool has(std::string_view label) const { return rows_.contains(upper_case(label)); }

  /// A rectified camera, and where the point (0, 0, 0) of the rectified frame lies in its frame.
  struct Projection {
    Camera camera;
    Vec3 offset;
  };
  [[nodiscard]] Projection projection(std::string_view label) const;
  [[nodiscard]] Mat3 rotation(std::string_view label) const;
  /// The rows R and T.
  [[nodiscard]] Rigid rigid() const { return {rotation("R"), Vec3(row("T", 3).numbers.data())}; }

  [[noreturn]] void fail(std::string_view cause) const { file_.fail_at(0, cause); }

 private:
  struct Row {
    std::vector<double> numbers;
    std::size_t line = 0;
    std::string fault;
  };

  [[nodiscard]] const Row& row(std::string_view label, std::size_t count) const;

  TextFile file_;
  std::map<std::string, Row> rows_;
};

/// A raw drive's calibration lies in it, or beside it. Empty if the file is in neither place.
std::filesystem::path find_calibration(const std::filesystem::path& drive, std::string_view name);

}  // namespace surefoot

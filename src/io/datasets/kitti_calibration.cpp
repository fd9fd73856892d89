#include "io/datasets/kitti_calibration.hpp"

#include "core/fail.hpp"
#include "core/text.hpp"
#include "math/rigid_fit.hpp"

namespace surefoot {

CalibrationFile::CalibrationFile(TextFile file) : file_(std::move(file)) {
  constexpr std::array unlabelled{"P0", "P1", "P2", "P3", "TR"};
  for (std::size_t position = 0; file_.next_line();) {
    std::string label;
    std::size_t first = 0;
    if (file_.is_number(0)) {
      if (position == unlabelled.size())
        file_.fail("there are more rows without labels than P0 to P3 and Tr");
      label = unlabelled[position++];
    } else {
      label = file_.keyword(0);
      if (label.ends_with(':')) label.pop_back();
      first = file_.field_count() > 1 && file_.field(1) == ":" ? 2 : 1;
      // Fail on a damaged first number. Otherwise it would be read as a label, and later rows would be
      // misnamed.
      if (label[0] < 'A' && !file_.is_title()) file_.number(0);
    }
    Row row{{}, file_.line_number(), {}};
    try {
      for (std::size_t k = first; k < file_.field_count(); ++k) row.numbers.push_back(file_.number(k));
    } catch (const Error& error) {
      row.fault = error.what();
    }
    const auto [entry, fresh] = rows_.try_emplace(label, row);
    if (!fresh && entry->second.numbers != row.numbers) entry->second = {{}, row.line, {}};
  }
}

const CalibrationFile::Row& CalibrationFile::row(std::string_view label, std::size_t count) const {
  const auto found = rows_.find(upper_case(label));
  if (found == rows_.end()) fail(fmt::format("the calibration has no row {}", label));
  const Row& row = found->second;
  if (!row.fault.empty()) throw Error(row.fault);
  if (row.numbers.empty())
    file_.fail_at(row.line, fmt::format("{} is empty, or is given twice with different numbers", label));
  if (row.numbers.size() != count)
    file_.fail_at(row.line, fmt::format("{} has {}, but needs {}", label,
                                        counted(row.numbers.size(), "number"), count));
  return row;
}

CalibrationFile::Projection CalibrationFile::projection(std::string_view label) const {
  const Row& found = row(label, 12);
  const std::vector<double>& p = found.numbers;
  if (!(p[0] >= 1 && p[5] >= 1 &&
        std::abs(p[10] - 1) + std::abs(p[1]) + std::abs(p[4]) + std::abs(p[8]) + std::abs(p[9]) < 1e-6))
    file_.fail_at(found.line,
                  fmt::format("{} is not a rectified projection: fx 0 cx tx  0 fy cy ty  0 0 1 tz", label));
  return {{p[0], p[5], p[2], p[6]}, {(p[3] - p[2] * p[11]) / p[0], (p[7] - p[6] * p[11]) / p[5], p[11]}};
}

Mat3 CalibrationFile::rotation(std::string_view label) const {
  const Row& found = row(label, 9);
  const Rigid turn{Mat3(found.numbers.data()).transpose()};
  if (rigid_fault(turn.isometry().matrix()) != nullptr)
    file_.fail_at(found.line, fmt::format("{} is not a rotation", label));
  return nearest_rotation(turn.rotation);
}

std::filesystem::path find_calibration(const std::filesystem::path& drive, std::string_view name) {
  std::error_code error;
  // The last differs from the second where the drive is a link.
  const std::filesystem::path above = (std::filesystem::absolute(drive, error) / "..").lexically_normal();
  for (const std::filesystem::path& folder : {drive, drive / "..", above}) {
    if (std::filesystem::exists(folder / name, error)) return folder / name;
  }
  return {};
}

}  // namespace surefoot

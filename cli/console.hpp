#pragma once

#include <filesystem>
#include <nlohmann/json.hpp>
#include <string>
#include <string_view>

#include "surefoot/context.hpp"
#include "surefoot/pose_3d.hpp"
#include "surefoot/report.hpp"

namespace surefoot::cli {

using Json = nlohmann::ordered_json;

inline constexpr int exit_usable = 0;
inline constexpr int exit_no_result = 1;
inline constexpr int exit_bad_input = 2;

/// What every command takes.
struct CommonArguments {
  ContextOptions context;
  bool json = false;
  std::string plot;
};

/// An Eigen matrix as an array of rows.
template <class Matrix>
Json json_rows(const Matrix& matrix) {
  Json rows = Json::array();
  for (const auto row : matrix.rowwise()) rows.push_back(std::vector<double>(row.begin(), row.end()));
  return rows;
}

/// Prints one problem's outcome: a JSON line with the keys in `details`, or `summary` for a person. Warnings
/// and errors go to standard error. Returns the exit status that it calls for.
int print_outcome(const CommonArguments& common, const Report& report, const Json& details,
                  std::string_view summary);

/// The same for a problem that could not be run.
int print_error(const CommonArguments& common, std::string_view message,
                const Json& details = Json::object());

/// For commands that have nothing to draw.
void warn_of_no_plot(const CommonArguments& common, std::string_view command, Report& report);

/// A name and four rows, indented.
std::string pose_lines(std::string_view name, const Pose3d& pose);

/// "12.3 ms on the cpu backend"
std::string time_and_backend(const Report& report);

/// Draws a bar on standard error if that is a terminal; otherwise it is empty.
ProgressCallback progress_bar();

/// Creates a folder and its parents, or throws Error.
void make_folder(const std::filesystem::path& folder);

}  // namespace surefoot::cli

#include "console.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <chrono>
#include <cstdio>

namespace surefoot::cli {
namespace {

/// Raised only if a key changes its meaning; new keys do not count.
constexpr int json_format_version = 1;

void clear_progress() {
  if (::isatty(STDERR_FILENO) != 0) fmt::print(stderr, "\r\033[K");
}

void print_json(const Report& report, const Json& details) {
  Json line = {{"format_version", json_format_version},
               {"status", to_string(report.status)},
               {"message", report.message},
               {"warnings", report.warnings},
               {"backend", to_string(report.backend)},
               {"seconds", report.seconds}};
  line.update(details);
  // File names need not be UTF-8, but JSON must be.
  fmt::print("{}\n", line.dump(-1, ' ', false, Json::error_handler_t::replace));
}

}  // namespace

int print_outcome(const CommonArguments& common, const Report& report, const Json& details,
                  std::string_view summary) {
  clear_progress();
  const std::string subject = details.contains("file") ? details["file"].get<std::string>() + ": " : "";
  for (const std::string& warning : report.warnings) fmt::print(stderr, "warning: {}{}\n", subject, warning);
  const bool refused = report.status == Status::invalid_input;
  if (refused) fmt::print(stderr, "error: {}\n", report.message);
  if (common.json) {
    print_json(report, details);
  } else if (!refused) {
    fmt::print("{}\n", summary);
  }
  if (std::fflush(stdout) != 0) {
    fmt::print(stderr, "error: cannot write to standard output\n");
    return exit_bad_input;
  }
  if (refused) return exit_bad_input;
  return report.usable() ? exit_usable : exit_no_result;
}

int print_error(const CommonArguments& common, std::string_view message, const Json& details) {
  Report report;
  report.status = Status::invalid_input;
  report.message = message;
  return print_outcome(common, report, details, "");
}

void warn_of_no_plot(const CommonArguments& common, std::string_view command, Report& report) {
  if (!common.plot.empty()) report.warnings.push_back(fmt::format("{} has nothing to plot.", command));
}

std::string pose_lines(std::string_view name, const Pose3d& pose) {
  std::string text = fmt::format("  {}\n", name);
  for (const auto row : pose.matrix().rowwise()) text += fmt::format("  {:12.6f}\n", fmt::join(row, " "));
  return text;
}

std::string time_and_backend(const Report& report) {
  const bool quick = report.seconds < 1;
  return fmt::format("{:.1f} {} on the {} backend", quick ? 1e3 * report.seconds : report.seconds,
                     quick ? "ms" : "s", to_string(report.backend));
}

ProgressCallback progress_bar() {
  if (::isatty(STDERR_FILENO) == 0) return {};
  using Clock = std::chrono::steady_clock;
  constexpr std::chrono::milliseconds interval{100};
  return [interval, next = Clock::now() + interval](const Progress& progress) mutable {
    if (Clock::now() < next) return true;
    next = Clock::now() + interval;
    constexpr int width = 30;
    fmt::print(stderr, "\r\033[K[{:<{}}] {:3.0f}% {}",
               std::string(static_cast<std::size_t>(width * progress.fraction), '#'), width,
               100 * progress.fraction, progress.stage);
    return true;
  };
}

void make_folder(const std::filesystem::path& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) throw Error(fmt::format("{}: cannot make this folder: {}", folder.string(), error.message()));
}

}  // namespace surefoot::cli

#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <filesystem>
#include <functional>
#include <string>

namespace surefoot::test {

/// A temporary folder that goes with its owner.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  [[nodiscard]] std::filesystem::path operator/(const std::string& name) const { return folder_ / name; }
  [[nodiscard]] std::filesystem::path write(const std::string& name, const std::string& bytes) const;

 private:
  std::filesystem::path folder_;
};

std::string contents(const std::filesystem::path& path);

/// The text of the Error that `action` throws, or "no error".
std::string error_from(const std::function<void()>& action);

/// Runs `action` in a German locale.
void with_decimal_commas(const std::function<void()>& action);

/// Empty without SUREFOOT_DATA.
std::filesystem::path data_folder();

#define SKIP_WITHOUT_DATA() \
  if (surefoot::test::data_folder().empty()) GTEST_SKIP() << "SUREFOOT_DATA is not set"

struct ProgramRun {
  int status = -1;
  std::string out;
  std::string err;
};

/// Runs the surefoot program in `scratch`. `before` is shell text in front of it, such as variables.
ProgramRun run_program(const Scratch& scratch, const std::string& arguments, const std::string& before = "");

}  // namespace surefoot::test

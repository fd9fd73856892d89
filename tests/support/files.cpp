#include "support/files.hpp"

#include <sys/wait.h>

#include <clocale>
#include <cstdlib>
#include <fstream>
#include <locale>
#include <sstream>

#include "surefoot/report.hpp"

// glibc loses its copy of LOCPATH, which the tests of locales set.
extern "C" const char* __lsan_default_suppressions() {  // NOLINT: the name is LeakSanitizer's.
  return "leak:argz_add_sep\n";
}

namespace surefoot::test {
namespace {

// NOLINTNEXTLINE(bugprone-command-processor): the tests write every command themselves.
int run_in_shell(const std::string& command) { return std::system(command.c_str()); }

}  // namespace

Scratch::Scratch() {
  std::string name = std::filesystem::temp_directory_path() / "surefoot-test-XXXXXX";
  if (::mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot make " + name);
  folder_ = name;
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

std::filesystem::path Scratch::write(const std::string& name, const std::string& bytes) const {
  std::ofstream(folder_ / name, std::ios::binary) << bytes;
  return folder_ / name;
}

std::string contents(const std::filesystem::path& path) {
  std::stringstream text;
  text << std::ifstream(path, std::ios::binary).rdbuf();
  return text.str();
}

std::string error_from(const std::function<void()>& action) {
  try {
    action();
  } catch (const Error& error) {
    return error.what();
  }
  return "no error";
}

std::filesystem::path data_folder() {
  const char* folder = std::getenv("SUREFOOT_DATA");
  return folder != nullptr ? folder : "";
}

void with_decimal_commas(const std::function<void()>& action) {
  const Scratch scratch;
  ASSERT_EQ(run_in_shell("localedef -i de_DE -f ISO-8859-1 '" + (scratch / "de_DE").string() + "'"), 0);
  ::setenv("LOCPATH", (scratch / "").c_str(), 1);
  const std::locale previous = std::locale::global(std::locale("de_DE"));
  const std::string decimal_mark = std::localeconv()->decimal_point;
  action();
  std::locale::global(previous);
  ::unsetenv("LOCPATH");
  EXPECT_EQ(decimal_mark, ",");
}

ProgramRun run_program(const Scratch& scratch, const std::string& arguments, const std::string& before) {
  const std::string command = "cd '" + (scratch / "").string() + "' && (" + before +
                              " '" SUREFOOT_PROGRAM "' " + arguments + ") >.out 2>.err";
  const int status = run_in_shell(command);
  return {WEXITSTATUS(status), contents(scratch / ".out"), contents(scratch / ".err")};
}

}  // namespace surefoot::test

#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <utility>
#include <vector>

namespace surefoot::test {

/// One parser, reached as a user reaches it.
struct FuzzTarget {
  std::string name;
  std::string file;                ///< The one in the folder that is fuzzed.
  std::vector<std::string> seeds;  ///< Each is read without an error.
  std::function<void(const std::filesystem::path& file)> read;
  std::vector<std::pair<std::string, std::string>> neighbours = {};  ///< Other files, with their contents.

  void prepare(const std::filesystem::path& folder) const;
  /// Returns false if the bytes are refused with an Error. Anything else that is thrown is a fault.
  [[nodiscard]] bool reads(const std::filesystem::path& folder, std::string_view bytes) const;
};

std::vector<FuzzTarget> fuzz_targets();

}  // namespace surefoot::test

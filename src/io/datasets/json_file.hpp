#pragma once

#include <filesystem>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "surefoot/pose_3d.hpp"

namespace surefoot {

/// JSON as people write it: in any encoding, with comments and trailing commas. Throws Error with the line.
nlohmann::json parse_json(const std::string& name, std::string bytes);

/// A value that knows where it is, for messages. Keys match in either case.
class JsonValue {
 public:
  JsonValue(const nlohmann::json& value, std::string file, std::string place = {})
      : value_(&value), file_(std::move(file)), place_(std::move(place)) {}

  [[nodiscard]] bool has(std::string_view key) const { return find(key) != nullptr; }
  /// These throw Error if the value is missing or is of another kind.
  [[nodiscard]] JsonValue operator[](std::string_view key) const;
  [[nodiscard]] std::vector<JsonValue> items() const;
  [[nodiscard]] double number() const;
  [[nodiscard]] std::string text() const;
  /// Three or four rows of four numbers, or those numbers in one list.
  [[nodiscard]] Pose3d pose() const;

  void warn_of_other_keys(std::initializer_list<std::string_view> known,
                          std::vector<std::string>& warnings) const;
  [[noreturn]] void fail(std::string_view cause) const;

 private:
  [[nodiscard]] const nlohmann::json* find(std::string_view key) const;
  [[nodiscard]] std::string place_of(std::string_view key) const;

  const nlohmann::json* value_;
  std::string file_;
  std::string place_;
};

}  // namespace surefoot

#include "io/datasets/json_file.hpp"

#include <set>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "io/decode.hpp"
#include "io/text_file.hpp"
#include "math/rigid_fit.hpp"

namespace surefoot {
namespace {

/// Blanks # and // comments and trailing commas, and makes every line end in a line feed.
void blank_what_json_forbids(std::string& text) {
  bool in_string = false;
  bool in_comment = false;
  char* comma = nullptr;
  for (std::size_t k = 0; k < text.size(); ++k) {
    char& c = text[k];
    if (c == '\r' && text[k + 1] != '\n') c = '\n';
    in_comment = c != '\n' && (in_comment || (!in_string && (c == '#' || (c == '/' && text[k + 1] == '/'))));
    if (in_comment || (c == '\x1a' && !in_string)) c = ' ';
    if (in_string && c == '\\') ++k;
    if (c == '"') in_string = !in_string;
    if (c == ' ' || c == '\t' || c == '\r' || c == '\n') continue;
    if (comma != nullptr && (c == ']' || c == '}')) *comma = ' ';
    comma = c == ',' && !in_string ? &c : nullptr;
  }
}

}  // namespace

nlohmann::json parse_json(const std::string& name, std::string bytes) {
  using Event = nlohmann::json::parse_event_t;
  constexpr int max_depth = 64;
  std::string text = decode_text(std::move(bytes));
  if (text.find('\0') != std::string::npos) fail("{}: this is a binary file, not JSON", name);
  blank_what_json_forbids(text);
  std::vector<std::set<std::string>> keys;
  const auto watch = [&](int depth, Event event, const nlohmann::json& parsed) {
    if (depth > max_depth) fail("{}: lists and objects nest more than {} deep", name, max_depth);
    if (event == Event::object_start) keys.emplace_back();
    if (event == Event::object_end) keys.pop_back();
    if (event == Event::key && !keys.back().insert(upper_case(parsed.get<std::string>())).second)
      fail("{}: the key '{}' occurs twice in one object", name, printable(parsed.get<std::string>()));
    return true;
  };
  try {
    return nlohmann::json::parse(text, watch, true, true);
  } catch (const nlohmann::json::parse_error& error) {
    const std::string_view before = std::string_view(text).substr(0, error.byte > 0 ? error.byte - 1 : 0);
    const std::size_t start = before.rfind('\n') + 1;
    fail("{}:{}: this is not valid JSON, at '{}'", name, std::ranges::count(before, '\n') + 1,
         printable(std::string_view(text).substr(
             std::max(start, before.size() - std::min<std::size_t>(before.size(), 20)), 30)));
  } catch (const nlohmann::json::out_of_range&) {
    fail("{}: a number is too large", name);
  }
}

const nlohmann::json* JsonValue::find(std::string_view key) const {
  if (!value_->is_object()) fail("should be an object");
  for (const auto& entry : value_->items()) {
    if (upper_case(entry.key()) == upper_case(key) && !entry.value().is_null()) return &entry.value();
  }
  return nullptr;
}

std::string JsonValue::place_of(std::string_view key) const {
  return fmt::format("{}{}{}", place_, place_.empty() ? "" : ".", key);
}

JsonValue JsonValue::operator[](std::string_view key) const {
  const nlohmann::json* found = find(key);
  if (found == nullptr) fail(fmt::format("has no \"{}\"", key));
  return {*found, file_, place_of(key)};
}

std::vector<JsonValue> JsonValue::items() const {
  if (!value_->is_array()) fail("should be a list");
  std::vector<JsonValue> items;
  items.reserve(value_->size());
  for (const nlohmann::json& item : *value_)
    items.emplace_back(item, file_, fmt::format("{}[{}]", place_, items.size()));
  return items;
}

double JsonValue::number() const {
  if (!value_->is_number() || !(std::abs(value_->get<double>()) < limits::magnitude))
    fail("should be a finite number");
  return value_->get<double>();
}

std::string JsonValue::text() const {
  if (!value_->is_string()) fail("should be a string");
  return value_->get<std::string>();
}

Pose3d JsonValue::pose() const {
  std::vector<double> numbers;
  for (const JsonValue& item : items()) {
    const std::vector<JsonValue> row = item.value_->is_array() ? item.items() : std::vector{item};
    if (item.value_->is_array() && row.size() != 4) item.fail("should be a row of 4 numbers");
    for (const JsonValue& entry : row) numbers.push_back(entry.number());
  }
  if (numbers.size() != 12 && numbers.size() != 16) fail("should be 3 or 4 rows of 4 numbers");
  Eigen::Matrix4d matrix = Eigen::Matrix4d::Identity();
  for (int k = 0; k < std::ssize(numbers); ++k) matrix(k / 4, k % 4) = numbers[k];
  const Mat3 rotation = nearest_rotation(matrix.topLeftCorner<3, 3>());
  if ((rotation - matrix.topLeftCorner<3, 3>()).isZero(typed_rotation_tolerance))
    matrix.topLeftCorner<3, 3>() = rotation;
  if (const char* fault = rigid_fault(matrix)) fail(fault);
  return Rigid{rotation, matrix.topRightCorner<3, 1>()}.isometry();
}

void JsonValue::warn_of_other_keys(std::initializer_list<std::string_view> known,
                                   std::vector<std::string>& warnings) const {
  constexpr std::size_t max_warnings = 10;
  if (!value_->is_object()) fail("should be an object");
  for (const auto& entry : value_->items()) {
    if (warnings.size() < max_warnings && std::ranges::none_of(known, [&](std::string_view key) {
          return upper_case(key) == upper_case(entry.key());
        }))
      warnings.push_back(
          fmt::format("{}: skipped the unknown key {}.", file_, place_of(printable(entry.key()))));
  }
}

void JsonValue::fail(std::string_view cause) const {
  surefoot::fail("{}: {} {}", file_, place_.empty() ? "the file" : place_, cause);
}

}  // namespace surefoot

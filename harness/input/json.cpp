#include "harness/input/json.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>

#include "harness/input/errors.hpp"

namespace snapcheck {
namespace {

constexpr int deepest = 64;

/// Follows the parser and builds nothing. The parser's own callback would take quadratic time.
class Survey final : public nlohmann::json_sax<Json> {
 public:
  explicit Survey(std::string_view text) {
    Json::sax_parse(text, this, Json::input_format_t::json, true, true);
  }

  bool start_object(std::size_t) override { return ++depth <= deepest; }
  bool start_array(std::size_t) override { return ++depth <= deepest; }
  bool end_object() override { return depth-- > 0; }
  bool end_array() override { return depth-- > 0; }
  bool key(string_t& name) override {
    key_ = name;
    return true;
  }
  bool number_float(number_float_t, const string_t& digits) override {
    if (depth == 1) fractions[key_] = digits;
    return true;
  }
  bool parse_error(std::size_t, const std::string&, const Json::exception&) override {
    return false;
  }
  bool null() override { return true; }
  bool boolean(bool) override { return true; }
  bool number_integer(number_integer_t) override { return true; }
  bool number_unsigned(number_unsigned_t) override { return true; }
  bool string(string_t&) override { return true; }
  bool binary(binary_t&) override { return true; }

  /// The nesting depth at which the parser stopped.
  int depth = 0;
  /// The digits of each fraction, by field of the outermost object.
  std::map<std::string, std::string> fractions;

 private:
  std::string key_;
};

/// Copying or printing a deep tree would overflow the stack.
void require_shallow(std::string_view text, const std::string& place) {
  if (std::ranges::count_if(text, [](char c) { return c == '[' || c == '{'; }) > deepest &&
      Survey(text).depth > deepest)
    throw BadInput(fmt::format("{}: the JSON is nested more than {} deep", place, deepest));
}

}  // namespace

std::string fraction_as_written(std::string_view text, const std::string& key) {
  return Survey(text).fractions[key];
}

std::string dump(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

Json parse_json(std::string_view text, const std::string& place) {
  require_shallow(text, place);
  try {
    return Json::parse(text, nullptr, true, true);
  } catch (const Json::exception& error) {
    std::string_view detail = error.what();
    detail.remove_prefix(detail.find("] ") + 2);
    if (text.find('\n') == std::string_view::npos &&
        detail.starts_with("parse error at line 1, ")) {
      detail.remove_prefix(detail.find(", ") + 2);
    }
    const bool cut = detail.find("end of input") != std::string_view::npos ||
                     detail.find("missing closing quote") != std::string_view::npos;
    throw BadInput(fmt::format(
        "{}: {}: {}", place, cut ? "the JSON is truncated" : "not valid JSON", printable(detail)));
  }
}

Record::Record(Json json, std::string place) : json_(std::move(json)), place_(std::move(place)) {
  if (!json_.is_object()) fail("expected a JSON object, in braces");
}

Record Record::parse(std::string_view text, const std::string& place) {
  return {parse_json(text, place), place};
}

void Record::fail(std::string_view cause) const {
  throw BadInput(fmt::format("{}: {}", place_, cause));
}

bool Record::has(const char* key) const { return json_.contains(key) && !json_[key].is_null(); }

const Json& Record::field(const char* key) const {
  if (!has(key)) fail(fmt::format("\"{}\" is missing", key));
  return json_[key];
}

Record Record::part(const char* key) const {
  return {field(key), fmt::format("{}, in \"{}\"", place_, key)};
}

std::string Record::text(const char* key) const {
  if (!field(key).is_string()) fail(fmt::format("\"{}\" must be a string", key));
  return field(key);
}

std::optional<std::int64_t> as_whole(const Json& value) {
  if (value.is_number_float()) {
    const auto real = value.get<double>();
    if (real == std::trunc(real) && std::abs(real) < 0x1p53) return static_cast<std::int64_t>(real);
  } else if (value.is_number_integer() &&
             (!value.is_number_unsigned() || value.get<std::int64_t>() >= 0)) {
    return value.get<std::int64_t>();
  }
  return std::nullopt;
}

std::int64_t Record::whole(const Json& value, std::string_view what) const {
  if (const auto number = as_whole(value)) return *number;
  fail(fmt::format("{} must be a whole number of at most 64 bits, not {}", what,
                   printable(dump(value))));
}

int Record::small(const Json& value, std::string_view what) const {
  const std::int64_t wide = whole(value, what);
  if (std::abs(static_cast<double>(wide)) > 2e9)
    fail(fmt::format("{} is out of range: {}", what, wide));
  return static_cast<int>(wide);
}

bool Record::flag(const char* key) const {
  if (has(key) && !field(key).is_boolean()) fail(fmt::format("\"{}\" must be true or false", key));
  return has(key) && field(key).get<bool>();
}

int Record::number(const char* key) const { return small(field(key), fmt::format("\"{}\"", key)); }

std::vector<int> Record::numbers(const char* key) const {
  if (!field(key).is_array()) fail(fmt::format("\"{}\" must be an array of numbers", key));
  std::vector<int> list;
  for (const Json& value : field(key)) {
    list.push_back(small(value, fmt::format("entry {} of \"{}\"", list.size() + 1, key)));
  }
  return list;
}

std::vector<std::string> Record::texts(const char* key) const {
  const Json& list = field(key);
  if (!list.is_array() || !std::all_of(list.begin(), list.end(), std::mem_fn(&Json::is_string))) {
    fail(fmt::format("\"{}\" must be an array of strings", key));
  }
  return list;
}

void Record::require_format(std::string_view format, int newest_version) const {
  if (!has("format") || text("format") != format) {
    fail(fmt::format(R"(not a {0} file: it lacks "format": "{0}")", format));
  }
  const int version = number("version");
  if (version > newest_version) {
    fail(fmt::format("format version {} is newer than this snapcheck, which reads up to {}",
                     version, newest_version));
  }
  if (version < 1) fail(fmt::format("there is no format version {}", version));
}

}  // namespace snapcheck

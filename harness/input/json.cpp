#include "harness/input/json.hpp"

#include <fmt/format.h>

#include <cmath>

#include "harness/input/errors.hpp"

namespace snapcheck {

std::string dump(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

Json parse_json(std::string_view text, const std::string& place) {
  const auto limit_depth = [&](int depth, Json::parse_event_t, const Json&) {
    if (depth > 64) throw BadInput(place + ": the JSON is nested more than 64 deep");
    return true;
  };
  try {
    // The parser that can limit depth is slow on long arrays, so it is used only where needed.
    const bool shallow =
        std::ranges::count_if(text, [](char c) { return c == '[' || c == '{'; }) <= 64;
    return Json::parse(text, shallow ? Json::parser_callback_t() : limit_depth, true, true);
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

std::int64_t Record::whole(const Json& value, std::string_view what) const {
  if (value.is_number_float()) {
    const auto real = value.get<double>();
    if (real == std::trunc(real) && std::abs(real) < 0x1p53) return static_cast<std::int64_t>(real);
  } else if (value.is_number_integer() &&
             (!value.is_number_unsigned() || value.get<std::int64_t>() >= 0)) {
    return value;
  }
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

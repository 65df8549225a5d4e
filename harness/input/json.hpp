// Reading JSON that people wrote or edited, with errors that say where.
#pragma once

#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "checks/history/id.hpp"

namespace snapcheck {

using Json = nlohmann::ordered_json;

template <class Kind>
void to_json(Json& json, Id<Kind> id) {
  json = int{id};
}

/// Never throws, whatever bytes the strings hold.
[[nodiscard]] std::string dump(const Json& json);

/// Nothing unless it is a whole number of at most 64 bits.
[[nodiscard]] std::optional<std::int64_t> as_whole(const Json& value);

/// A JSON object and the place that it came from. All its functions throw `BadInput`.
class Record {
 public:
  Record(Json json, std::string place);
  static Record parse(std::string_view text, const std::string& place);

  [[noreturn]] void fail(std::string_view cause) const;
  /// Whether a field is there and not null.
  [[nodiscard]] bool has(const char* key) const;
  [[nodiscard]] const Json& field(const char* key) const;
  /// A field that is itself an object.
  [[nodiscard]] Record part(const char* key) const;
  /// An object in one of its lists.
  [[nodiscard]] Record within(const Json& entry) const { return {entry, place_}; }
  [[nodiscard]] std::string text(const char* key) const;
  /// False if it is not there.
  [[nodiscard]] bool flag(const char* key) const;
  [[nodiscard]] int number(const char* key) const;
  [[nodiscard]] std::vector<int> numbers(const char* key) const;
  [[nodiscard]] std::vector<std::string> texts(const char* key) const;
  [[nodiscard]] std::int64_t whole(const Json& value, std::string_view what) const;
  /// Checks the "format" and "version" fields.
  void require_format(std::string_view format, int newest_version) const;

 private:
  [[nodiscard]] int small(const Json& value, std::string_view what) const;

  Json json_;
  std::string place_;
};

/// Throws `BadInput`.
[[nodiscard]] Json parse_json(std::string_view text, const std::string& place);

/// In the text of an object, the digits of a field that is parsed as a `double`.
[[nodiscard]] std::string fraction_as_written(std::string_view text, const std::string& key);

/// Calls `visit(line, number)` for each line that is not blank, counting from 1.
template <class Visit>
void for_each_line(std::string_view text, Visit visit) {
  for (int number = 1; !text.empty(); ++number) {
    const std::size_t end = std::min(text.find_first_of("\r\n"), text.size());
    const std::string_view line = text.substr(0, end);
    if (line.find_first_not_of(" \t\x1a") != std::string_view::npos) visit(line, number);
    text.remove_prefix(std::min(end + (text.substr(end).starts_with("\r\n") ? 2 : 1), text.size()));
  }
}

}  // namespace snapcheck

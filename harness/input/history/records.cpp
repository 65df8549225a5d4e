#include "harness/input/history/records.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>
#include <fmt/format.h>

#include "harness/input/errors.hpp"
#include "harness/input/history/edn.hpp"
#include "harness/input/history/stamps.hpp"

namespace snapcheck {
namespace {

constexpr std::string_view space = " \t\r\n\x1a";

Json with_plain_names(Json json) {
  if (!json.is_object()) return json;
  Json plain = Json::object();
  for (auto field = json.begin(); field != json.end(); ++field) {
    const std::string name = plain_name(field.key());
    // Of two keys with the same `plain_name`, the key that was plain already wins.
    if (name == field.key() || !plain.contains(name))
      plain[name] = name == "input" || name == "output" ? with_plain_names(std::move(*field))
                                                        : std::move(*field);
  }
  return plain;
}

/// The parser rounds a fraction, so one that is a stamp is put back as it was written.
Json with_exact_stamps(Json json, std::string_view text) {
  for (auto field = json.begin(); json.is_object() && field != json.end(); ++field) {
    if (field->is_number_float() && holds_a_stamp(plain_name(field.key())))
      *field = fraction_as_written(text, field.key());
  }
  return json;
}

/// Where the first thing after `at` is that is neither space nor a comment.
std::size_t after_comments(std::string_view text, std::size_t at) {
  while ((at = text.find_first_not_of(space, at)) != std::string_view::npos) {
    const std::string_view rest = text.substr(at);
    const bool is_block = rest.starts_with("/*");
    // A tag of EDN, as in #jepsen.history.Op{...}, is not a comment.
    const std::size_t past_tag =
        rest.starts_with('#') ? rest.find_first_not_of(" \t", rest.find_first_of(" \t\r\n{[(")) : 0;
    const bool is_tag = rest.starts_with("#_") ||
                        (past_tag < rest.size() && rest[1] != ' ' &&
                         std::string_view("{[(").find(rest[past_tag]) != std::string_view::npos);
    if (!is_block && !rest.starts_with(';') && !rest.starts_with("//") &&
        (!rest.starts_with('#') || is_tag))
      return at;
    at = is_block ? text.find("*/", at + 2) : text.find_first_of("\r\n", at);
    if (is_block && at != std::string_view::npos) at += 2;
  }
  return text.size();
}

/// The number of lines that end in `text`.
int lines_in(std::string_view text) {
  int lines = 0;
  for (std::size_t at = 0; at < text.size(); ++at)
    lines +=
        text[at] == '\n' || (text[at] == '\r' && !text.substr(at + 1).starts_with('\n')) ? 1 : 0;
  return lines;
}

class Cutter {
 public:
  Cutter(std::string_view text, const std::string& name, const RecordSink& take)
      : text_(text), name_(name), take_(take) {}

  /// Returns the warnings.
  std::vector<std::string> run() {
    const auto is = [&](std::size_t at, std::string_view marks) {
      return at < text_.size() && marks.find(text_[at]) != std::string_view::npos;
    };
    const std::size_t first = after_comments(text_, 0);
    const std::size_t record = is(first, "[(") ? after_comments(text_, first + 1) : first;
    const auto take_row = [&](Json row, int line) { give(std::move(row), {"line", line, true}); };
    const auto take_logged = [&](Json event, int line) { give(std::move(event), {"line", line}); };
    if (is(record, "{") && !is(after_comments(text_, record + 1), ":") && !is(first, "(")) {
      is(first, "[") ? json_array(first) : json_lines(first);
    } else if (is(record, "{#") || (is(first, "[(") && is(record, "])"))) {
      if (is(record, "{") || !for_each_row(text_, name_, take_row)) edn(first);
    } else if (!for_each_row(text_, name_, take_row) && first < text_.size()) {
      if (auto warnings = for_each_logged(text_, name_, take_logged)) return *warnings;
      throw BadInput(
          fmt::format("{} is not in a form that snapcheck reads. {}", name_, history_forms));
    }
    return {};
  }

 private:
  [[nodiscard]] std::string place(Source source) const {
    return fmt::format("{}, {} {}", name_, source.unit, source.number);
  }

  void give(Json json, Source source) const {
    take_({with_plain_names(std::move(json)), place(source)}, source);
  }

  void json_record(std::string_view text, Source source) const {
    std::size_t fields = 0;
    for (std::size_t at = 0;
         text.size() <= most_record_bytes && (at = text.find("\":", at)) != std::string_view::npos;
         ++at)
      ++fields;
    if (text.size() > most_record_bytes || fields > most_record_fields)
      throw BadInput(fmt::format("{}: {}", place(source), record_too_large));
    give(with_exact_stamps(parse_json(text, place(source)), text), source);
  }

  void json_lines(std::size_t start) const {
    const std::string_view text = text_.substr(start);
    const std::string_view first = text.substr(0, text.find_first_of("\r\n"));
    if (first.size() < text.find_last_not_of(space) && first.find('}') == std::string_view::npos) {
      throw BadInput(
          fmt::format("{}: its first record does not end on its line. {}", name_, history_forms));
    }
    const int skipped = lines_in(text_.substr(0, start));
    for_each_line(text, [&](std::string_view line, int number) {
      if (after_comments(line, 0) < line.size() || line.find("/*") != std::string_view::npos)
        json_record(line, {"line", skipped + number});
    });
  }

  /// Cuts an array at its own commas, so that a long one is never held as a tree.
  void json_array(std::size_t open) const {
    int number = 0;
    int depth = 0;
    bool quoted = false;
    std::size_t start = open + 1;
    for (std::size_t at = start; at < text_.size(); ++at) {
      const char c = text_[at];
      if (quoted && c == '\\') ++at;
      if (c == '"') quoted = !quoted;
      if (quoted) continue;
      if (depth > 0 || (c != ',' && c != ']')) {
        depth += static_cast<int>(c == '[' || c == '{') - static_cast<int>(c == ']' || c == '}');
        continue;
      }
      const std::string_view entry = text_.substr(start, at - start);
      if (c == ',' || entry.find_first_not_of(space) != std::string_view::npos)
        json_record(entry, {"entry", ++number});
      start = at + 1;
      if (c == ',') continue;
      if (text_.find_first_not_of(space, start) == std::string_view::npos) return;
      throw BadInput(name_ + ": line 1 starts a JSON array, and there is more text after its end");
    }
    throw BadInput(place({"entry", number + 1}) +
                   ": the JSON is truncated: the array is never closed");
  }

  void edn(std::size_t start) const {
    EdnReader reader(text_.substr(start), name_, 1 + lines_in(text_.substr(0, start)));
    // The logs of several processes may have been joined.
    for (bool first = true; !reader.at_end(); first = false) {
      const char close = reader.take('[') ? ']' : (reader.take('(') ? ')' : '\0');
      if (close == 0 && !first)
        reader.fail("there is more text after the end of the history's vector");
      while (close == 0 ? !reader.at_end() : !reader.take(close)) {
        const int line = reader.line();
        Json record = reader.read();
        if (!record.is_object())
          reader.fail(fmt::format("expected a map, in braces. {}", history_forms));
        give(std::move(record), {"line", line});
      }
    }
  }

  std::string_view text_;
  const std::string& name_;
  const RecordSink& take_;
};

}  // namespace

std::string plain_name(const std::string& name) {
  return absl::StrReplaceAll(absl::AsciiStrToLower(name),
                             {{"_", ""}, {"-", ""}, {" ", ""}, {":", ""}});
}

std::vector<std::string> for_each_record(std::string_view text, const std::string& name,
                                         const RecordSink& take) {
  return Cutter(text, name, take).run();
}

}  // namespace snapcheck

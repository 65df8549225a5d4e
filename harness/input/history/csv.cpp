// A history as a spreadsheet saves it: a header, and then a row for each record.
#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>
#include <fmt/format.h>

#include <set>

#include "harness/input/errors.hpp"
#include "harness/input/history/edn.hpp"
#include "harness/input/history/records.hpp"
#include "harness/input/history/stamps.hpp"

namespace snapcheck {
namespace {

using Row = std::vector<std::string>;

class CsvReader {
 public:
  CsvReader(std::string_view text, char separator) : text_(text), separator_(separator) {}

  [[nodiscard]] bool at_end() const { return text_.empty(); }
  [[nodiscard]] int line() const { return line_; }

  /// Nothing if a quote is never closed, or the row is too large.
  std::optional<Row> row() {
    // Each of several files that were joined may have a byte-order mark.
    if (text_.starts_with("\xef\xbb\xbf")) text_.remove_prefix(3);
    Row fields(1);
    bool quoted = false;
    std::size_t at = 0;
    for (; at < text_.size(); ++at) {
      const char c = text_[at];
      const bool ends_line = c == '\n' || (c == '\r' && !text_.substr(at + 1).starts_with('\n'));
      if (at > most_record_bytes || fields.size() > most_record_fields) return std::nullopt;
      line_ += ends_line ? 1 : 0;
      if (ends_line && !quoted) break;
      if (c == '"' && quoted && text_.substr(at + 1).starts_with('"')) {
        fields.back() += text_[++at];
      } else if (c == '"' && (quoted || absl::StripAsciiWhitespace(fields.back()).empty())) {
        quoted = !quoted;
      } else if (c == separator_ && !quoted) {
        fields.emplace_back();
      } else {
        fields.back() += c;
      }
    }
    text_.remove_prefix(std::min(at + 1, text_.size()));
    for (std::string& field : fields) {
      absl::StrReplaceAll({{"\xc2\xa0", " "}, {"\x1a", ""}}, &field);
      absl::StripAsciiWhitespace(&field);
    }
    return quoted ? std::nullopt : std::optional(std::move(fields));
  }

 private:
  std::string_view text_;
  char separator_;
  int line_ = 1;
};

bool is_among(const std::string& word, std::initializer_list<std::string_view> names) {
  return std::ranges::count(names, plain_name(word)) != 0;
}

bool is_header(const Row& row) {
  const auto names = [&](std::initializer_list<std::string_view> any) {
    return std::ranges::any_of(row, [&](const std::string& field) { return is_among(field, any); });
  };
  return names({"f", "op", "input"}) && names({"type", "call"});
}

/// A row under its header.
class Fields {
 public:
  Fields(const Row& header, const Row& row, char separator, const std::string& place)
      : header_(header), row_(row), separator_(separator), place_(place) {}

  [[nodiscard]] Json record() const {
    Json record = Json::object();
    // Its values can be anything.
    if (says({"process"}, {"nemesis"})) return record;
    for (std::size_t k = 0; k < row_.size(); ++k) {
      if (row_[k].empty()) continue;
      if (k >= header_.size())
        fail("the row has more fields than the header. A list needs quotes, as in \"[1,7]\"");
      record[header_[k]] = field(header_[k], row_[k]);
    }
    return record;
  }

 private:
  [[noreturn]] void fail(std::string_view cause) const {
    throw BadInput(fmt::format("{}: {}", place_, cause));
  }

  [[nodiscard]] bool says(std::initializer_list<std::string_view> columns,
                          std::initializer_list<std::string_view> words) const {
    for (std::size_t k = 0; k < std::min(header_.size(), row_.size()); ++k) {
      if (std::ranges::count(columns, header_[k]) != 0 && is_among(row_[k], words)) return true;
    }
    return false;
  }

  [[nodiscard]] Json field(std::string_view column, const std::string& text) const {
    if (column == "time" || column == "index" || column == "call" || column == "return")
      return stamp(column, text);
    if (column == "cell" || column == "key" || column == "input") return values(text);
    if (column != "value" && column != "output") return text;
    Json value = values(text);
    const bool one_cell = value.is_number() && says({"f", "op"}, {"scan", "read", "snapshot"});
    return one_cell ? Json::array({value}) : value;
  }

  /// A spreadsheet saves a number as it shows it.
  void require_in_full(const std::string& text) const {
    constexpr std::size_t full_length = 16;
    const bool has_point = text.find_first_of(".,") != std::string::npos;
    if (text.find("E+") < full_length || (has_point && text.find("e+") < full_length)) {
      fail(fmt::format(
          "a spreadsheet has rounded {}. Save that column as text, or as a number in full",
          printable(text)));
    }
  }

  [[nodiscard]] Json stamp(std::string_view column, const std::string& text) const {
    if (is_among(text, {"nil", "null", "none", "na", "nan"})) return nullptr;
    require_in_full(text);
    std::string plain = text;
    // Spreadsheets separate fields by semicolons where the comma is the decimal sign.
    if (separator_ == ';') std::ranges::replace(plain, ',', '.');
    const Row groups = absl::StrSplit(text.substr(0, text.find('.')), ',');
    if (separator_ == ',' && !text.starts_with('0') &&
        std::all_of(groups.begin() + 1, groups.end(),
                    [](auto& group) { return group.size() == 3; }))
      std::erase(plain, ',');
    if (stamp_of(plain)) return plain;
    fail(fmt::format(R"("{}" must be {}, not "{}")", column, stamp_forms, printable(text)));
  }

  /// A number, a list of numbers in any brackets or none, or a map.
  [[nodiscard]] Json values(const std::string& text) const {
    if (text.starts_with("{\"")) return parse_json(text, place_);
    require_in_full(text);
    const std::string words =
        absl::StrReplaceAll(text, {{";", " "}, {"None", "nil"}, {"NULL", "nil"}});
    EdnReader reader(words, place_, false);
    Json list = Json::array();
    while (!reader.at_end()) list.push_back(reader.read());
    return list.size() == 1 ? std::move(list[0]) : std::move(list);
  }

  /// With plain names.
  const Row& header_;
  const Row& row_;
  char separator_;
  const std::string& place_;
};

}  // namespace

bool for_each_row(std::string_view text, const std::string& name,
                  const std::function<void(Json, int line)>& take) {
  // A title, or Excel's "sep=;", may stand above the header.
  constexpr int lines_to_try = 20;
  for (const char separator : {',', ';', '\t', '|'}) {
    CsvReader reader(text, separator);
    std::optional<Row> header = Row{};
    while (header && !is_header(*header) && !reader.at_end() && reader.line() <= lines_to_try)
      header = reader.row();
    if (!header || !is_header(*header)) continue;
    Row columns;
    std::set<std::string> seen;
    for (const std::string& column : *header) {
      if (!columns.emplace_back(plain_name(column)).empty() && !seen.insert(columns.back()).second)
        throw BadInput(
            fmt::format("{}: the header has two columns named '{}'", name, printable(column)));
    }
    while (!reader.at_end()) {
      const int line = reader.line();
      const std::string place = fmt::format("{}, line {}", name, line);
      const std::optional<Row> row = reader.row();
      if (!row)
        throw BadInput(fmt::format("{}: a quote is never closed, or {}", place, record_too_large));
      // Files that were joined have their header again.
      if (*row == *header) continue;
      if (Json record = Fields(columns, *row, separator, place).record(); !record.empty())
        take(std::move(record), line);
    }
    return true;
  }
  return false;
}

}  // namespace snapcheck

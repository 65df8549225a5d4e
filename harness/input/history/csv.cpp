// A history as a spreadsheet saves it: a header, and then a row for each record.
#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>
#include <fmt/format.h>

#include <set>

#include "harness/input/errors.hpp"
#include "harness/input/history/edn.hpp"
#include "harness/input/history/records.hpp"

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

bool names_column(const Row& header, std::initializer_list<std::string_view> names) {
  return std::ranges::any_of(header, [&](const std::string& field) {
    return std::ranges::count(names, absl::AsciiStrToLower(field)) != 0;
  });
}

bool is_header(const Row& row) {
  return names_column(row, {"f", "op", "input"}) && names_column(row, {"type", "call"});
}

/// A number, a list of numbers in any brackets or none, a map, or else text.
Json field_of(const std::string& column, const std::string& text, const std::string& place) {
  const bool lists = names_column({column}, {"value", "output", "input"});
  if (text.starts_with("{\"") && lists) return parse_json(text, place);
  if (!lists && text.find_first_not_of("+-.0123456789eE") != std::string::npos) return text;
  if (!lists && !names_column({column}, {"time", "index", "call", "return", "cell"})) return text;
  if (const std::size_t plus = text.find("E+"); plus < 16) {
    throw BadInput(fmt::format(
        "{}: a spreadsheet has rounded {}. Save that column as text, or as a number in full", place,
        printable(text)));
  }
  const std::string words =
      absl::StrReplaceAll(text, {{";", " "}, {"None", "nil"}, {"NULL", "nil"}});
  EdnReader reader(words, place, false);
  Json values = Json::array();
  while (!reader.at_end()) values.push_back(reader.read());
  return values.size() == 1 ? std::move(values[0]) : std::move(values);
}

Json record_of(const Row& header, const Row& row, const std::string& place) {
  Json record = Json::object();
  for (std::size_t k = 0; k < row.size(); ++k) {
    if (row[k].empty()) continue;
    if (k >= header.size()) {
      throw BadInput(fmt::format(
          "{}: the row has more fields than the header. A list needs quotes, as in \"[1,7]\"",
          place));
    }
    record[header[k]] = field_of(header[k], row[k], place);
  }
  return record;
}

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
    std::set<std::string> columns;
    for (const std::string& column : *header) {
      if (!column.empty() && !columns.insert(absl::AsciiStrToLower(column)).second)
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
      if (Json record = record_of(*header, *row, place); !record.empty())
        take(std::move(record), line);
    }
    return true;
  }
  return false;
}

}  // namespace snapcheck

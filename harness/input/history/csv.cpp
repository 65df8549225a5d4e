// A history as a spreadsheet saves it: a header, and then a row for each record.
#include <absl/strings/ascii.h>
#include <absl/strings/numbers.h>
#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>
#include <fmt/format.h>

#include <set>

#include "harness/input/errors.hpp"
#include "harness/input/history/csv_reader.hpp"
#include "harness/input/history/edn.hpp"
#include "harness/input/history/records.hpp"
#include "harness/input/history/stamps.hpp"

namespace snapcheck {
namespace {

using Row = CsvReader::Row;

constexpr std::string_view lists_need_quotes = R"(A list needs quotes, as in "[1,7]")";

bool is_among(const std::string& word, std::initializer_list<std::string_view> names) {
  return std::ranges::count(names, plain_name(word)) != 0;
}

bool is_header(const Row& row) {
  const auto names = [&](std::initializer_list<std::string_view> any) {
    return std::ranges::any_of(row, [&](const std::string& field) { return is_among(field, any); });
  };
  return names({"f", "op", "input"}) && names({"type", "call"});
}

/// The decimal sign that a number must have been written with. None for "12", "1.100" or "1,100".
std::optional<char> decimal_sign_of(std::string_view number) {
  const std::size_t last = number.find_last_of(".,");
  if (last == std::string_view::npos) return std::nullopt;
  const char mark = number[last];
  if (number.find(mark) != last) return mark == '.' ? ',' : '.';
  const bool may_be_thousands = last <= 3 && number.size() - last == 4 && !number.starts_with('0');
  return may_be_thousands ? std::nullopt : std::optional(mark);
}

/// What all the rows of a file have in common.
class Sheet {
 public:
  /// `rows` must have just read the header.
  Sheet(Row plain_names, const CsvReader& rows) : columns(std::move(plain_names)), ahead_(rows) {}

  [[nodiscard]] char separator() const { return ahead_.separator(); }

  /// The decimal sign of the first stamp that shows one. Few files need it, so it is found lazily.
  [[nodiscard]] std::optional<char> decimal_sign() {
    while (!sign_ && !ahead_.at_end()) {
      const std::optional<Row> row = ahead_.row();
      if (!row) ahead_ = CsvReader({}, separator());
      for (std::size_t k = 0; row && !sign_ && k < std::min(row->size(), columns.size()); ++k) {
        if (holds_a_stamp(columns[k])) sign_ = decimal_sign_of((*row)[k]);
      }
    }
    return sign_;
  }

  const Row columns;

 private:
  CsvReader ahead_;
  std::optional<char> sign_;
};

/// A row under its header.
class Fields {
 public:
  Fields(Sheet& sheet, const Row& row, const std::string& place)
      : sheet_(sheet), row_(row), place_(place) {}

  [[nodiscard]] Json record() const {
    Json record = Json::object();
    // Skip Jepsen's nemesis, whose values can be anything.
    if (says({"process"}, {"nemesis"})) return record;
    for (std::size_t k = 0; k < row_.size(); ++k) {
      if (row_[k].empty()) continue;
      if (k >= sheet_.columns.size())
        fail(fmt::format("the row has more fields than the header. {}", lists_need_quotes));
      record[sheet_.columns[k]] = field(sheet_.columns[k], row_[k]);
    }
    return record;
  }

 private:
  [[noreturn]] void fail(std::string_view cause) const {
    throw BadInput(fmt::format("{}: {}", place_, cause));
  }

  [[nodiscard]] bool says(std::initializer_list<std::string_view> columns,
                          std::initializer_list<std::string_view> words) const {
    for (std::size_t k = 0; k < std::min(sheet_.columns.size(), row_.size()); ++k) {
      if (std::ranges::count(columns, sheet_.columns[k]) != 0 && is_among(row_[k], words))
        return true;
    }
    return false;
  }

  [[nodiscard]] Json field(std::string_view column, const std::string& text) const {
    if (holds_a_stamp(column)) return stamp(column, text);
    if (column == "key") return key(text);
    const bool has_values = column == "cell" || column == "input" || column == "value" ||
                            column == "output" ||
                            (column == "result" && text.find_first_of("-0123456789[") == 0);
    return has_values ? values(text) : Json(text);
  }

  /// A name may have any characters, and 007 is not 7.
  [[nodiscard]] Json key(const std::string& text) const {
    if (is_among(text, {"nil", "null", "none", "na"}) &&
        says({"f", "op"}, {"scan", "snapshot", "read"}))
      return nullptr;
    const bool is_number = text.find_first_not_of("+-.,0123456789eE") == std::string::npos &&
                           !(text.starts_with('0') && absl::ascii_isdigit(text[1]));
    return is_number ? values(text) : Json(text);
  }

  /// Refuses a number such as 1.7E+18: a spreadsheet saves a number as rounded as it shows it.
  void require_in_full(const std::string& text) const {
    const std::size_t mark = std::min(text.find("E+"), text.find("e+"));
    int exponent = 0;
    if (mark == std::string::npos || !absl::SimpleAtoi(text.substr(mark + 2), &exponent)) return;
    const auto digits = std::ranges::count_if(text.substr(0, mark), absl::ascii_isdigit);
    // R writes a round number as 1e+05.
    if (digits <= exponent && (digits > 1 || text[mark] == 'E')) {
      fail(fmt::format(
          "a spreadsheet has rounded {}. Save that column as text, or as a number in full",
          printable(text)));
    }
  }

  [[nodiscard]] Json stamp(std::string_view column, const std::string& text) const {
    if (is_among(text, {"nil", "null", "none", "na", "n/a", "nan"})) return nullptr;
    require_in_full(text);
    const std::string plain = with_a_decimal_point(text);
    if (stamp_of(plain)) return plain;
    fail(fmt::format(R"("{}" must be {}, not "{}")", column, stamp_forms, printable(text)));
  }

  /// `text` with '.' as its decimal sign, and with no marks between its thousands.
  [[nodiscard]] std::string with_a_decimal_point(std::string text) const {
    if (text.find_first_of(".,") == std::string::npos) return text;
    std::optional<char> sign = decimal_sign_of(text);
    if (!sign) sign = sheet_.decimal_sign();
    // Where the comma is the decimal sign, spreadsheets separate fields by semicolons.
    if (!sign && sheet_.separator() != ';' && text.find(',') == std::string::npos) sign = '.';
    if (!sign) {
      fail(
          fmt::format("{} could be a fraction or have a mark after its thousands. Save that column "
                      "as whole numbers, with no marks",
                      printable(text)));
    }
    const char other = sign == '.' ? ',' : '.';
    const Row groups = absl::StrSplit(text.substr(0, text.find(*sign)), other);
    if (std::all_of(groups.begin() + 1, groups.end(),
                    [](auto& group) { return group.size() == 3; }))
      std::erase(text, other);
    std::ranges::replace(text, *sign, '.');
    return text;
  }

  /// A number, a list of numbers in any brackets or none, or a map.
  [[nodiscard]] Json values(const std::string& text) const {
    if (text.starts_with("{\"")) return parse_json(text, place_);
    require_in_full(text);
    if (const std::size_t at = text.find(",0");
        at != std::string::npos && absl::ascii_isdigit(text[at + 2]))
      fail(fmt::format("{} has a comma after its thousands, and so looks like a list",
                       printable(text)));
    if (sheet_.separator() == ';' && text.find_first_not_of("-.0123456789") == std::string::npos &&
        text.find('.') != std::string::npos && !decimal_sign_of(text))
      fail(fmt::format("{} could be a fraction or have a mark after its thousands",
                       printable(text)));
    const auto count = [&](char mark) { return std::ranges::count(text, mark); };
    if (count('[') + count('(') + count('{') > count(']') + count(')') + count('}') &&
        row_.back() != text)
      fail(fmt::format("{} is cut off by a separator. {}", printable(text), lists_need_quotes));
    const std::string words =
        absl::StrReplaceAll(text, {{";", " "}, {"None", "nil"}, {"NULL", "nil"}, {"'", "\""}});
    EdnReader reader(words, place_);
    Json list = Json::array();
    while (!reader.at_end()) list.push_back(reader.read());
    return list.size() == 1 ? std::move(list[0]) : std::move(list);
  }

  Sheet& sheet_;
  const Row& row_;
  const std::string& place_;
};

}  // namespace

bool for_each_row(std::string_view text, const std::string& name,
                  const std::function<void(Json, int line)>& take) {
  std::optional<Headed> sheet_start = find_header(text, is_header);
  if (!sheet_start) return false;
  auto& [header, reader] = *sheet_start;
  Row columns;
  std::set<std::string> seen;
  for (const std::string& column : header) {
    if (!columns.emplace_back(plain_name(column)).empty() && !seen.insert(columns.back()).second)
      throw BadInput(
          fmt::format("{}: the header has two columns named '{}'", name, printable(column)));
  }
  Sheet sheet(std::move(columns), reader);
  while (!reader.at_end()) {
    const int line = reader.line();
    const std::string place = fmt::format("{}, line {}", name, line);
    const std::optional<Row> row = reader.row();
    if (!row)
      throw BadInput(fmt::format("{}: a quote is never closed, or {}", place, record_too_large));
    // Files that were joined have their header again.
    if (*row == header) continue;
    if (Json record = Fields(sheet, *row, place).record(); !record.empty())
      take(std::move(record), line);
  }
  return true;
}

}  // namespace snapcheck

// The rows of a CSV file, as spreadsheets save them.
#pragma once

#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>

#include <optional>
#include <string>
#include <vector>

#include "harness/input/history/edn.hpp"

namespace snapcheck {

class CsvReader {
 public:
  using Row = std::vector<std::string>;

  CsvReader(std::string_view text, char separator) : text_(text), separator_(separator) {}

  [[nodiscard]] bool at_end() const { return text_.empty(); }
  [[nodiscard]] int line() const { return line_; }
  [[nodiscard]] char separator() const { return separator_; }

  /// Skips the next line, if it starts with #, ; or // and then a space. A row whose first field is
  /// empty is not skipped.
  bool skip_comment() {
    const std::size_t marks = text_.find_first_not_of("#;/");
    if (marks == 0 || marks == std::string_view::npos || text_[marks] != ' ' ||
        text_[0] == separator_)
      return false;
    const std::size_t end = std::min(text_.find_first_of("\r\n"), text_.size() - 1);
    text_.remove_prefix(end + (text_.substr(end).starts_with("\r\n") ? 2 : 1));
    ++line_;
    return true;
  }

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

struct Headed {
  CsvReader::Row header;
  /// It has just read the header.
  CsvReader reader;
};

/// Tries each separator. Comments, and a title or Excel's "sep=;", may stand above the header.
template <class IsHeader>
std::optional<Headed> find_header(std::string_view text, IsHeader is_header) {
  constexpr int lines_to_try = 20;
  for (const char separator : std::string_view(",;\t|")) {
    CsvReader reader(text, separator);
    for (int tried = 0; tried < lines_to_try && !reader.at_end();) {
      if (reader.skip_comment()) continue;
      ++tried;
      const std::optional<CsvReader::Row> row = reader.row();
      if (!row) break;
      if (is_header(*row)) return Headed{*row, reader};
    }
  }
  return std::nullopt;
}

}  // namespace snapcheck

// The rows of a CSV file, as spreadsheets save them.
#pragma once

#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>

#include <optional>
#include <string>
#include <vector>

#include "harness/input/history/edn.hpp"

namespace snapcheck {

/// What may stand between the fields of a row.
inline constexpr std::string_view csv_separators = ",;\t|";

class CsvReader {
 public:
  using Row = std::vector<std::string>;

  CsvReader(std::string_view text, char separator) : text_(text), separator_(separator) {}

  [[nodiscard]] bool at_end() const { return text_.empty(); }
  [[nodiscard]] int line() const { return line_; }
  [[nodiscard]] char separator() const { return separator_; }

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

}  // namespace snapcheck

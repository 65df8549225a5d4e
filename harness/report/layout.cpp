// Setting text in columns and lines.
#include <absl/strings/str_split.h>

#include <algorithm>

#include "harness/report/text.hpp"

namespace snapcheck {
namespace {

constexpr std::size_t line_width = 100;

/// In characters, not bytes.
std::size_t width_of(std::string_view text) {
  return std::ranges::count_if(text, [](char c) { return (c & 0xc0) != 0x80; });
}

}  // namespace

std::string table(const Rows& rows) {
  std::vector<std::size_t> widths;
  for (const auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t k = 0; k < row.size(); ++k) widths[k] = std::max(widths[k], width_of(row[k]));
  }
  std::string text;
  for (const auto& row : rows) {
    std::string line;
    for (std::size_t k = 0; k < row.size(); ++k) {
      line += "  " + row[k] + std::string(widths[k] - width_of(row[k]), ' ');
    }
    text += line.erase(line.find_last_not_of(' ') + 1) + '\n';
  }
  return text;
}

std::string paragraph(std::string_view text, int indent) {
  const std::size_t lead = std::min(text.find_first_not_of(' '), text.size());
  const std::vector<std::string> words = absl::StrSplit(std::string(text.substr(lead)), ' ');
  std::string lines;
  std::string line(lead, ' ');
  bool bare = true;
  for (const std::string& word : words) {
    if (!bare && width_of(line) + 1 + width_of(word) > line_width) {
      lines += std::exchange(line, std::string(indent, ' ')) + '\n';
      bare = true;
    }
    line += (std::exchange(bare, false) ? "" : " ") + word;
  }
  return lines + line + '\n';
}

}  // namespace snapcheck

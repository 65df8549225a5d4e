#include "harness/input/errors.hpp"

#include <absl/strings/ascii.h>
#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <utility>

namespace snapcheck {
namespace {

constexpr std::size_t longest_quote = 200;

std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char c : from) {
    std::size_t diagonal = row[0]++;
    for (std::size_t k = 1; k < row.size(); ++k) {
      const bool same = absl::ascii_tolower(c) == absl::ascii_tolower(to[k - 1]);
      const std::size_t best = std::min({row[k] + 1, row[k - 1] + 1, diagonal + (same ? 0 : 1)});
      diagonal = std::exchange(row[k], best);
    }
  }
  return row.back();
}

}  // namespace

std::string printable(std::string_view text) {
  std::string safe;
  for (const char c : text.substr(0, longest_quote)) {
    const auto byte = static_cast<unsigned char>(c);
    safe += absl::ascii_iscntrl(byte) ? fmt::format("\\x{:02x}", byte) : std::string(1, c);
  }
  return text.size() > longest_quote ? safe + "..." : safe;
}

std::string nearest(std::string_view typed, const std::vector<std::string>& names) {
  typed = typed.substr(0, longest_quote);
  // "late-on" is nearest to "jayanti1/late-on".
  const auto distance = [&](std::string_view name) {
    return std::min(edit_distance(typed, name),
                    edit_distance(typed, name.substr(name.find('/') + 1)));
  };
  return names.empty() ? "" : *std::ranges::min_element(names, {}, distance);
}

}  // namespace snapcheck

// Jepsen's text: history.txt, and the log of a whole test, in which other lines stand between the
// operations. An operation is a process, a type, a name and a value, after whatever the logger put:
//
//   INFO  jepsen.util - 3  :ok  :cas  [1 2]
#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>
#include <fmt/format.h>

#include "harness/input/errors.hpp"
#include "harness/input/history/edn.hpp"
#include "harness/input/history/records.hpp"

namespace snapcheck {
namespace {

/// Nothing if the line is about something else.
std::optional<Json> event_logged_in(std::string_view line, const std::string& place) {
  std::string_view before;
  for (const absl::string_view piece : absl::StrSplit(absl::string_view(line.data(), line.size()),
                                                      absl::ByAnyChar(" \t"), absl::SkipEmpty())) {
    const std::string_view word(piece.data(), piece.size());
    // The analysis at the end of a log quotes operations as maps.
    if (word.find('{') != std::string_view::npos && word.find('}') == std::string_view::npos) break;
    const std::string type = word.starts_with(':') ? absl::AsciiStrToLower(piece) : "";
    const bool may_have_an_error = type == ":fail" || type == ":info";
    if (before.ends_with(":type") || (type != ":invoke" && type != ":ok" && !may_have_an_error)) {
      before = word;
      continue;
    }
    // Some loggers leave no space after their own name.
    const std::string_view process = before.substr(before.find_last_of(":]") + 1);
    if (process == "nemesis") return Json{{"process", process}};
    EdnReader reader(line.substr(word.data() + word.size() - line.data()), place);
    if (!process.empty() && reader.take(':')) {
      const Json f = reader.read();
      const Json value = reader.at_end() ? Json(Json::value_t::discarded) : reader.read();
      if (!value.is_discarded() && (may_have_an_error || reader.at_end()))
        return Json{{"process", process}, {"type", type}, {"f", f}, {"value", value}};
    }
    reader.fail("an operation has a process, a type, a name and one value, as in '0 :ok :read 7'");
  }
  return std::nullopt;
}

}  // namespace

std::optional<std::vector<std::string>> for_each_logged(
    std::string_view text, const std::string& name,
    const std::function<void(Json, int line)>& take) {
  if (text.find(":invoke") == std::string_view::npos) return std::nullopt;
  bool any = false;
  int skipped = 0;
  int first_skipped = 0;
  for_each_line(text, [&](std::string_view line, int number) {
    if (std::optional<Json> event =
            event_logged_in(line, fmt::format("{}, line {}", name, number))) {
      any = true;
      take(std::move(*event), number);
    } else if (skipped++ == 0) {
      first_skipped = number;
    }
  });
  if (!any) return std::nullopt;
  if (skipped == 0) return std::vector<std::string>();
  return std::vector{
      skipped == 1
          ? fmt::format("Line {} is not an operation, and was skipped.", first_skipped)
          : fmt::format("{} lines are not operations, and were skipped. The first is line {}.",
                        skipped, first_skipped)};
}

}  // namespace snapcheck

// What `history` found, for people and for programs.
#pragma once

#include "harness/input/json.hpp"
#include "harness/tasks/history/judge_recorded.hpp"

namespace snapcheck {

[[nodiscard]] std::string title_of(const JudgedHistory& judged);
[[nodiscard]] std::string headline_of(const JudgedHistory& judged);
/// An operation's lines in the file, its process, its call and its result.
[[nodiscard]] std::vector<std::string> row_of(const JudgedHistory& judged, OpId id);
[[nodiscard]] std::vector<std::string> warnings_of(const JudgedHistory& judged);

[[nodiscard]] std::string report_text(const JudgedHistory& judged);
[[nodiscard]] Json json_of(const JudgedHistory& judged);

}  // namespace snapcheck

// What the script story.js is told of a run, or of the steps that a game can take. From that it
// draws the arrays, each scan's own copy, and the virtual scans.
#pragma once

#include "harness/input/json.hpp"
#include "harness/runtime/problem.hpp"

namespace snapcheck {

/// The operations, and how the model forwards, if it does.
[[nodiscard]] Json cast_of(const Problem& problem);
/// The part that a step plays, by its name in `Role`.
[[nodiscard]] std::string_view name_of(Role role);
/// The cast, and every step. `shown` are the registers that the page has.
[[nodiscard]] Json story_of(const Problem& problem, const History& history,
                            const std::vector<RegisterId>& shown);

}  // namespace snapcheck

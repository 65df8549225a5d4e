// A scenario with a goal, for someone to find a schedule of; and the marking of their answers.
#pragma once

#include "harness/cli/command.hpp"
#include "harness/report/pages/game_page.hpp"

namespace snapcheck {

class Exercise {
 public:
  /// `goal` is "breaks P,Q", "breaks P keeps Q", or a query of `find`. Throws `BadInput`.
  Exercise(const Problem& given, const CheckOptions& check, const std::string& goal);

  /// Throws `BadInput` if the game shows that the goal cannot be met.
  [[nodiscard]] std::string game_html(Budget& budget) const;
  /// `answer` is a schedule, perhaps as a game shows it, or a link to a game. Throws `BadInput`.
  [[nodiscard]] Script script_in(std::string_view answer) const;
  /// Throws `BadInput` if `script` does not fit.
  [[nodiscard]] Execution played(const Script& script) const;
  [[nodiscard]] std::optional<Violation> solved_by(const Execution& run) const;

  Problem problem;
  GameOptions options;
  Challenge challenge;
};

/// Marks each row of a CSV file. `exercise_for` gets the row's column `exercise`, or else "". It
/// may throw `BadInput`, which like a schedule that does not fit spoils only that row.
[[nodiscard]] Answer mark_class(const std::string& path, bool json,
                                const std::function<Exercise(const std::string&)>& exercise_for);

}  // namespace snapcheck

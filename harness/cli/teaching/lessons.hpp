// The lessons of the course, which are Markdown files built into the program.
//
// A comment before a block of commands says what a page is to make of the block:
//
//   <!-- picture -->              a run with no verdict, to open the lesson with
//   <!-- predict -->              a run that opens before its first step, and hides what is to come
//   <!-- place -->                a run whose instants the reader is to place
//   <!-- goal: breaks F.6 -->     the exercise with the lesson's number, whose command is a `step`
//   <!-- goal J.1: ... -->        a further exercise, with that name
//
// People keep answers under an exercise's name, so a name that was released keeps its meaning.
#pragma once

#include "harness/cli/teaching/exercise.hpp"

namespace snapcheck {

/// The path of the contents page, and then the paths of the lessons in order.
[[nodiscard]] std::vector<std::string> course_pages();
/// False in a program of someone's own models, which cannot run the lessons.
[[nodiscard]] bool has_the_course_models();
/// Parses a line of a lesson that begins with "snapcheck".
[[nodiscard]] std::unique_ptr<Command> command_in(const std::string& line);

/// An exercise as a lesson sets it.
struct Assignment {
  std::string name;
  int lesson = 0;
  std::string goal;
  /// The line "snapcheck step ...", with which to work it out.
  std::string step;

  [[nodiscard]] Exercise exercise() const;
};

/// In the order of the course.
[[nodiscard]] const std::vector<Assignment>& assignments();
/// In any letter case. Throws `BadInput`.
[[nodiscard]] Assignment assignment_named(const std::string& name);

struct Solution {
  Exercise exercise;
  Script script;
};

/// What a `learn --answer` gives. `nullopt` for any other command.
[[nodiscard]] std::optional<Solution> solution_in(const Command& command);

/// Writes the course as pages, and returns the number of lessons. Without their models, there are
/// none, and the first page is the sandbox.
int build_site(const std::string& directory);
/// The body of the sandbox's own page. Each model's page is handed to `write`.
[[nodiscard]] std::string sandbox(
    const std::function<void(const std::string& file, const std::string& title,
                             const std::string& body)>& write);

}  // namespace snapcheck

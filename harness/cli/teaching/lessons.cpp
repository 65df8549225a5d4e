#include "harness/cli/teaching/lessons.hpp"

#include <absl/strings/match.h>
#include <absl/strings/numbers.h>
#include <absl/strings/str_split.h>
#include <fmt/format.h>

#include <iomanip>
#include <sstream>

#include "harness/cli/parser.hpp"
#include "harness/report/sources/resources.hpp"

namespace snapcheck {

std::vector<std::string> course_pages() {
  constexpr std::string_view course = "docs/course/";
  std::vector<std::string> paths;
  for (const auto& entry : resources()) {
    if (entry.first.starts_with(course)) paths.emplace_back(entry.first);
  }
  // README.md has no number, and so comes first.
  std::ranges::sort(paths, {}, [&](const std::string& path) {
    return std::strtol(&path[course.size()], nullptr, 10);
  });
  return paths;
}

/// The lessons quote only with double quotes.
std::unique_ptr<Command> command_in(const std::string& line) {
  std::istringstream stream(line);
  std::vector<std::string> words;
  for (std::string word; stream >> std::quoted(word) && word != "#";) words.push_back(word);
  return parse_command(words);
}

bool has_the_course_models() {
  return std::ranges::all_of(assignments(), [](const Assignment& assignment) {
    const ModelType* model = model_named(command_in(assignment.step)->operands[0]);
    return model != nullptr && resources().contains(model->file);
  });
}

namespace {

std::vector<Assignment> read_assignments() {
  constexpr std::string_view mark = "<!-- goal";
  const std::vector<std::string> paths = course_pages();
  std::vector<Assignment> all;
  for (int lesson = 1; lesson < std::ssize(paths); ++lesson) {
    for (const std::string& line : source_lines(paths[lesson])) {
      if (line.starts_with("snapcheck step ") && !all.empty() && all.back().step.empty())
        all.back().step = line;
      if (!line.starts_with(mark)) continue;
      const std::pair<std::string, std::string> parts =
          absl::StrSplit(line.substr(mark.size(), line.rfind(" -->") - mark.size()), ": ");
      all.push_back({parts.first.empty() ? std::to_string(lesson) : parts.first.substr(1), lesson,
                     parts.second, ""});
    }
  }
  return all;
}

}  // namespace

const std::vector<Assignment>& assignments() {
  static const std::vector<Assignment> all = read_assignments();
  return all;
}

Assignment assignment_named(const std::string& name) {
  std::vector<std::string> names;
  int number = 0;
  const std::string wanted = absl::SimpleAtoi(name, &number) ? std::to_string(number) : name;
  for (const Assignment& assignment : assignments()) {
    if (absl::EqualsIgnoreCase(assignment.name, wanted)) return assignment;
    names.push_back(assignment.name);
  }
  throw BadInput(fmt::format("there is no exercise '{}'. The exercises are {}", printable(name),
                             fmt::join(names, ", ")));
}

Exercise Assignment::exercise() const {
  const std::unique_ptr<Command> parsed = command_in(step);
  Exercise exercise(parsed->setup.problem_of(parsed->operands), parsed->search.check, goal);
  exercise.challenge.id = name;
  if (name != std::to_string(lesson)) exercise.challenge.prefix = name + '=';
  return exercise;
}

}  // namespace snapcheck

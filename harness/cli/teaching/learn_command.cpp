// learn: builds the course, or marks an exercise at the terminal.
#include <absl/strings/ascii.h>
#include <fmt/format.h>

#include <filesystem>

#include "harness/cli/teaching/lessons.hpp"
#include "harness/input/schedule_file.hpp"
#include "harness/report/text.hpp"
#include "harness/report/words.hpp"

namespace snapcheck {
namespace {

Script answer_in(const std::string& answer, const Arguments& arguments, const Problem& problem) {
  if (std::ranges::none_of(answer, absl::ascii_isalpha)) {
    return {parse_numbers(answer, "--answer"), parse_numbers(arguments.stale, "--stale"),
            parse_numbers(arguments.early, "--early")};
  }
  const ScheduleFile file = load_schedule(answer);
  if (model_named(file.model) == problem.model && file.scenario.text() == problem.scenario.text() &&
      file.scenario.cells == problem.scenario.cells) {
    return file.script;
  }
  throw BadInput(fmt::format("'{}' is not a run of {}", printable(answer), title_of(problem)));
}

Answer mark(const Arguments& arguments, int lesson) {
  const Exercise exercise(lesson);
  const Problem& problem = exercise.problem;
  const std::string& goal = exercise.challenge.task;
  const std::string task = paragraph(fmt::format("Exercise {}: find a schedule of {}, in which {}.",
                                                 lesson, title_of(problem), goal),
                                     2);
  if (!arguments.answer) {
    return {.output =
                fmt::format("{0}\n  {1} {2}\n  {1} learn --exercise {3} --answer \"SCHEDULE\"{4}\n",
                            task, shell_word(arguments.program), exercise.command, lesson,
                            problem.memory.weak() ? " --stale \"STEPS\"" : "")};
  }
  const Execution run = replay(problem, answer_in(*arguments.answer, arguments, problem),
                               exercise.options.check.names)
                            .executions[0];
  const auto solution = exercise.solved_by(run);
  return {solution ? Exit::holds : Exit::violated,
          task + '\n' + run_text(run, solution.value_or(Violation{})) + '\n' +
              (solution ? paragraph("RIGHT. " + solution->sentence, 2)
                        : broken_text(run) +
                              paragraph("NOT YET. This is not a run in which " + goal + '.', 2))};
}

}  // namespace

Answer run_learn(const Arguments& arguments) {
  constexpr std::string_view usage = "learn DIR, or learn --exercise N [--answer SCHEDULE]";
  if (arguments.answer && !arguments.exercise) throw BadInput("--answer needs --exercise");
  if (!arguments.answer && !(arguments.stale.empty() && arguments.early.empty()))
    throw BadInput("--stale and --early need --answer");
  const std::size_t operands = arguments.exercise ? 0 : 1;
  require_operands(arguments, operands, operands, usage);
  if (arguments.exercise) return mark(arguments, *arguments.exercise);
  const std::filesystem::path directory = arguments.operands[0];
  return {.output = fmt::format("Wrote {} and a sandbox. Open {}\n",
                                counted(build_site(directory), "lesson"),
                                (directory / "index.html").string())};
}

}  // namespace snapcheck

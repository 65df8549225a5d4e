// learn: builds the course, or marks its exercises at the terminal.
#include <absl/strings/ascii.h>
#include <fmt/format.h>

#include <filesystem>

#include "harness/cli/all_commands.hpp"
#include "harness/cli/teaching/lessons.hpp"
#include "harness/input/schedule_file.hpp"
#include "harness/report/text.hpp"
#include "harness/report/words.hpp"

namespace snapcheck {
namespace {

constexpr std::string_view lessons_need =
    "the lessons need the built-in models, which the program snapcheck has and this one has not";

class LearnCommand : public Command {
 public:
  LearnCommand()
      : Command({.name = "learn",
                 .summary = "Build the course, or mark its exercises",
                 .operands_help = "DIR, to build the pages in",
                 .examples = {"learn course", R"(learn --exercise 1 --answer "0 1 1 0 0 1")"}}) {
    syntax.custom("--exercise", "NAME", "The exercise to show or mark, such as 1 or J.2a",
                  [this](const std::string& word) { exercise_ = assignment_named(word); });
    const auto read_answer = [this](const std::string& word) { answer_ = word; };
    syntax.custom("--answer", "SCHEDULE|FILE", "A schedule, or a file saved by step", read_answer)
        .needs = "--exercise";
    script_.declare(syntax);
    syntax.text("--answers", "FILE", answers_, "Mark a class: CSV of student, exercise and answer");
    outputs.declare_json(syntax);
    syntax.options.back().needs = "--answers";
  }

  [[nodiscard]] Answer run(const Console&) const override {
    if (!answer_ && script_.given()) throw BadInput("--stale and --early need --answer");
    if (answer_ && !answers_.empty()) throw BadInput("give --answer or --answers, not both");
    const std::size_t wanted = exercise_ || !answers_.empty() ? 0 : 1;
    require_operands(wanted, wanted,
                     "learn DIR, learn --exercise N [--answer SCHEDULE], or learn --answers FILE");
    if (wanted == 1) return build(operands[0]);
    if (!has_the_course_models()) throw BadInput(std::string(lessons_need));
    if (answers_.empty()) return mark(exercise_.value());
    return mark_class(answers_, outputs.json, [&](const std::string& name) {
      if (!name.empty()) return assignment_named(name).exercise();
      if (!exercise_) throw BadInput("no exercise is named. Add a column, or give --exercise");
      return exercise_->exercise();
    });
  }

  [[nodiscard]] std::optional<Solution> solution() const {
    if (!answer_ || !exercise_) return std::nullopt;
    const Exercise exercise = exercise_->exercise();
    return Solution{exercise, script_in(*answer_, exercise)};
  }

 private:
  static Answer build(const std::filesystem::path& directory) {
    const int lessons = build_site(directory);
    const std::string first = (directory / "index.html").string();
    return {.output =
                lessons > 0
                    ? fmt::format("Wrote {} and a sandbox. Open {}\n", counted(lessons, "lesson"),
                                  first)
                    : fmt::format("Wrote a sandbox of this program's models. Open {}\n{}", first,
                                  paragraph(fmt::format("It has no lessons: {}.", lessons_need)))};
  }

  [[nodiscard]] Script script_in(const std::string& answer, const Exercise& exercise) const {
    if (std::ranges::none_of(answer, absl::ascii_isalpha) &&
        answer.find_first_of("#.") == std::string::npos)
      return script_.script_with(answer, "--answer");
    const bool from_a_game = answer.find('#') != std::string::npos ||
                             answer.find_first_not_of("0123456789b. ") == std::string::npos;
    std::error_code unused;
    if (from_a_game && !std::filesystem::exists(answer, unused)) return exercise.script_in(answer);
    const Problem& problem = exercise.problem;
    const ScheduleFile file = load_schedule(answer);
    if (model_named(file.model) == problem.model &&
        file.scenario.text() == problem.scenario.text() &&
        file.scenario.cells == problem.scenario.cells) {
      return file.script;
    }
    throw BadInput(fmt::format("'{}' is not a run of {}", printable(answer), title_of(problem)));
  }

  [[nodiscard]] Answer mark(const Assignment& assignment) const {
    const Exercise exercise = assignment.exercise();
    const std::string& goal = exercise.challenge.task;
    const std::string task =
        paragraph(fmt::format("Exercise {}: find a schedule of {}, in which {}.", assignment.name,
                              title_of(exercise.problem), goal),
                  2);
    if (!answer_) {
      return {.output = fmt::format(
                  "{0}\n  {1}{2}\n  {1} learn --exercise {3} --answer \"SCHEDULE\"{4}\n", task,
                  shell_word(program), assignment.step.substr(assignment.step.find(' ')),
                  assignment.name, exercise.problem.memory.weak() ? " --stale \"STEPS\"" : "")};
    }
    const Execution played = exercise.played(script_in(*answer_, exercise));
    const auto solution = exercise.solved_by(played);
    return {solution ? Exit::holds : Exit::violated,
            task + '\n' + run_text(played, solution.value_or(Violation{})) + '\n' +
                (solution ? paragraph("RIGHT. " + solution->sentence, 2)
                          : broken_text(played) +
                                paragraph("NOT YET. This is not a run in which " + goal + '.', 2))};
  }

  std::optional<Assignment> exercise_;
  std::optional<std::string> answer_;
  std::string answers_;
  ScriptFlags script_;
};

}  // namespace

std::unique_ptr<Command> make_learn() { return std::make_unique<LearnCommand>(); }

std::optional<Solution> solution_in(const Command& command) {
  const auto* learn = dynamic_cast<const LearnCommand*>(&command);
  return learn == nullptr ? std::nullopt : learn->solution();
}

}  // namespace snapcheck

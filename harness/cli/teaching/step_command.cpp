// step: lets a person be the scheduler, one command at a time.
#include <absl/strings/ascii.h>
#include <absl/strings/numbers.h>
#include <absl/strings/str_split.h>
#include <fmt/format.h>

#include <sstream>

#include "harness/cli/all_commands.hpp"
#include "harness/cli/teaching/exercise.hpp"
#include "harness/explore/recurrence.hpp"
#include "harness/input/files.hpp"
#include "harness/input/schedule_file.hpp"
#include "harness/machine/log.hpp"
#include "harness/report/text.hpp"
#include "harness/report/words.hpp"

namespace snapcheck {
namespace {

std::string commands_text() {
  return "Commands\n" + table({{"0 1 1", "take a step of each of these threads"},
                               {"run T", "take thread T's steps until its operation returns"},
                               {"undo [N]", "take back the last step, or the last N"},
                               {"reach", "say whether a violation can still be reached from here"},
                               {"show", "show the run so far"},
                               {"save FILE", "save the schedule, for replay"},
                               {"help, quit", ""}});
}

class Stepper {
 public:
  Stepper(const Command& command, const Problem& problem, std::ostream& out)
      : command_(command),
        problem_(problem),
        out_(out),
        runner_(problem),
        properties_(blank_judgement(runner_.instance(), Search::replay, command.search.check.names)
                        .checked()) {
    out_ << paragraph(title_of(problem), 2) << change_text(*problem.model) << '\n'
         << commands_text();
    go_to({});
  }

  [[nodiscard]] bool violated() const {
    return !judge_run(problem_, run_.history, properties_).broken.empty();
  }

  /// False for `quit`. A command that throws `BadInput` has changed nothing.
  bool obey(const std::string& line) {
    const std::pair<std::string, std::string> parts = absl::StrSplit(
        absl::StripAsciiWhitespace(line), absl::MaxSplits(absl::ByAnyChar(" \t"), 1));
    const std::string word = absl::AsciiStrToLower(parts.first);
    const std::string rest(absl::StripAsciiWhitespace(parts.second));
    if (word == "quit" || word == "q" || word == "exit") return false;
    if (word.empty() || word.starts_with('#')) return true;
    if (word == "help" || word == "?") {
      out_ << commands_text();
    } else if (word == "undo" || word == "u") {
      undo(rest.empty() ? 1 : number(rest));
    } else if (word == "run") {
      finish_operation(number(rest));
    } else if (word == "reach") {
      reach();
    } else if (word == "show") {
      out_ << '\n'
           << run_text(judge_run(problem_, run_.history, properties_), {}) << "\n  "
           << replay_command(command_.program, problem_, script_of(run_.history)) << '\n';
    } else if (word == "save") {
      if (rest.empty()) throw BadInput("save needs a file name");
      save_schedule(rest, problem_.info().name, problem_.memory, run_.history);
      out_ << fmt::format("Saved {} to {}\n", counted(run_.history.size(), "step"),
                          printable(rest));
    } else {
      take_steps(line, word);
    }
    return true;
  }

 private:
  static int number(const std::string& word) {
    int value = 0;
    if (absl::SimpleAtoi(word.starts_with('T') || word.starts_with('t') ? word.substr(1) : word,
                         &value))
      return value;
    throw BadInput(fmt::format("expected a number, not '{}'", printable(word)));
  }

  void take_steps(const std::string& line, const std::string& first) {
    if (std::ranges::none_of(first, absl::ascii_isdigit)) {
      throw BadInput(fmt::format("unknown command '{}'. Try help.", printable(first)));
    }
    Schedule schedule = run_.history.schedule();
    const std::vector<std::string> words =
        absl::StrSplit(line, absl::ByAnyChar(" \t\r,;"), absl::SkipEmpty());
    for (const std::string& word : words) schedule.push_back(number(word));
    go_to(schedule);
  }

  void undo(int steps) {
    Schedule schedule = run_.history.schedule();
    if (steps < 0 || steps > std::ssize(schedule)) {
      throw BadInput(fmt::format("cannot undo {} of {}", steps, counted(schedule.size(), "step")));
    }
    schedule.resize(schedule.size() - steps);
    go_to(schedule);
  }

  void finish_operation(ThreadId t) {
    Schedule schedule = run_.history.schedule();
    for (int steps = 0; steps < StepBounds::undeclared; ++steps) {
      schedule.push_back(t);
      const History& history = runner_.replay({schedule}).history;
      if (history.ops[history.steps.back().op].returned()) break;
    }
    go_to(schedule);
  }

  void reach() {
    CheckOptions options = command_.search.check;
    options.search = Search::states;
    options.explorer.prefix = run_.history.schedule();
    Budget budget(command_.search.limits);
    const Judgement judgement = check(problem_, options, budget);
    Budget::interrupted = false;
    if (judgement.verdict() == Verdict::holds) {
      out_ << "No violation is reachable from here.\n";
    } else if (judgement.verdict() == Verdict::incomplete) {
      out_ << "Not known: " << judgement.shortfall << ".\n";
    } else {
      const Execution& run = judgement.executions[0];
      Schedule rest = run.history.schedule();
      rest.erase(rest.begin(), rest.begin() + run_.history.size());
      out_ << (rest.empty() ? fmt::format("{} is violated already.\n", run.broken[0].property->id)
                            : fmt::format("A violation of {} is reachable from here: {}\n",
                                          run.broken[0].property->id, fmt::join(rest, " ")));
    }
  }

  void go_to(const Schedule& schedule) {
    const StepId known = run_.history.size();
    const Run& run = runner_.replay({schedule});
    require_interleavings(runner_.instance());
    run_ = run;
    if (std::ranges::any_of(properties_, is_about_cycles))
      run_.history.cycles = cycles_in(run_.history, runner_.model());
    out_ << position_text(run_, known)
         << broken_text(judge_run(problem_, run_.history, properties_));
  }

  const Command& command_;
  const Problem& problem_;
  std::ostream& out_;
  Runner runner_;
  Properties properties_;
  Run run_;
};

class StepCommand : public Command {
 public:
  StepCommand()
      : Command({.name = "step",
                 .summary = "Be the scheduler: at the keyboard, from a pipe, or in a browser",
                 .operands_help = "MODEL [SCENARIO]",
                 .examples = {"step naive", R"(step jayanti1 "w0=1 | scan" --play play.html)"}}) {
    syntax.text("--play", "FILE", play_, "Write a page on which to play, in place of asking here");
    syntax.text("--goal", "GOAL", goal_,
                R"(For --play or --answers: "breaks F.6", or a query of find)");
    syntax.text("--answers", "FILE", answers_, "Mark a class: CSV of student and answer").needs =
        "--goal";
    outputs.declare_json(syntax);
    syntax.options.back().needs = "--answers";
    setup.declare_scenario(syntax);
    setup.declare_memory(syntax);
    search.declare_properties(syntax);
    search.declare(syntax);
  }

  [[nodiscard]] Answer run(const Console& console) const override {
    if (!play_.empty()) require_writable(play_);
    require_operands(1, 2, "step MODEL [SCENARIO]");
    if (!goal_.empty() && play_.empty() == answers_.empty())
      throw BadInput("--goal needs either --play or --answers");
    if (play_.empty() && answers_.empty()) setup.require_seq_cst("step without --play");
    const Problem problem = problem_in(operands);
    if (!play_.empty()) return write_game(problem);
    if (!answers_.empty()) {
      return mark_class(answers_, outputs.json,
                        [exercise = Exercise(problem, search.check, goal_)](const std::string&) {
                          return exercise;
                        });
    }
    return working_on(problem, [&] { return converse(problem, console); });
  }

 private:
  [[nodiscard]] Answer write_game(const Problem& problem) const {
    Budget budget(search.limits);
    const std::string game =
        goal_.empty()
            ? html_of(game_of(problem, {.check = search.check, .with_bug = true}, budget), program)
            : Exercise(problem, search.check, goal_).game_html(budget);
    write_atomically(play_, page_of(title_of(problem), game));
    return {.output = fmt::format("Wrote {}. Open it in a browser.\n", printable(play_))};
  }

  [[nodiscard]] Answer converse(const Problem& problem, const Console& console) const {
    std::ostringstream said;
    Stepper stepper(*this, problem, said);
    const auto speak = [&] { console.print(std::exchange(said, {}).str()); };
    for (int number = 1;; ++number) {
      speak();
      const std::optional<std::string> typed = console.read_line("> ");
      if (!typed) break;
      std::string line = *typed;
      if (line.starts_with("\xef\xbb\xbf")) line.erase(0, 3);
      if (!console.interactive)
        console.print("> " + printable(std::string(absl::StripAsciiWhitespace(line))) + '\n');
      try {
        if (!stepper.obey(line)) break;
      } catch (const BadInput& error) {
        // A script that goes on after a mistake would do something other than was meant.
        if (!console.interactive) throw BadInput(fmt::format("line {}: {}", number, error.what()));
        logger().error("{}", error.what());
      }
    }
    if (Budget::interrupted) return {Exit::incomplete, "\n"};
    return {stepper.violated() ? Exit::violated : Exit::holds};
  }

  std::string play_;
  std::string goal_;
  std::string answers_;
};

}  // namespace

std::unique_ptr<Command> make_step() { return std::make_unique<StepCommand>(); }

}  // namespace snapcheck

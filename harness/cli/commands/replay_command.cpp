// replay: one schedule, given on the command line or saved in a file.
#include <fmt/format.h>

#include "harness/cli/all_commands.hpp"
#include "harness/input/schedule_file.hpp"
#include "harness/relacy/choosers.hpp"

namespace snapcheck {
namespace {

class ReplayCommand : public Command {
 public:
  ReplayCommand()
      : Command({.name = "replay",
                 .summary = "Run one schedule under Relacy and judge it",
                 .operands_help = "FILE, or MODEL SCENARIO with --schedule",
                 .examples = {R"(replay naive "w0=2 w1=3 | scan" --schedule "1 0 0 1")"}}) {
    syntax.custom("--schedule", "\"1 0 0 1\"", "The thread of each step",
                  [this](const std::string& word) { schedule_ = word; });
    script_.declare(syntax);
    syntax.text("--model", "OTHER", other_model_, "Try a saved schedule on another model");
    syntax.flag("--search-on", search_on_,
                "Then search all that can follow for a fault, such as a deadlock");
    syntax.flag("--endless", endless_,
                "Take the threads to go on for ever, and look for an operation that starves");
    setup.declare_scenario(syntax);
    search.declare_properties(syntax);
    setup.declare_memory(syntax);
    outputs.declare(syntax);
  }

  [[nodiscard]] Answer run(const Console&) const override {
    constexpr std::string_view usage =
        "replay FILE, or replay MODEL SCENARIO --schedule \"1 0 0 1\"";
    require_operands(1, 2, usage);
    if (!schedule_) {
      if (operands.size() == 2)
        throw BadInput(fmt::format("--schedule is missing. Usage: snapcheck {}", usage));
      return answer_with(replay_file());
    }
    if (!other_model_.empty())
      throw BadInput("--model goes with a saved file, not with --schedule");
    const Script script = script_.script_with(*schedule_, "--schedule");
    return answer_with(
        replay_as_asked(setup.problem_of(operands), script, search.check.names, search_on_));
  }

  [[nodiscard]] std::vector<std::string> files_in_use(std::string_view option) const override {
    // A schedule may be saved back over itself.
    return schedule_ || option == "--save" ? std::vector<std::string>{} : operands;
  }

 private:
  [[nodiscard]] Judgement replay_as_asked(const Problem& problem, Script script,
                                          const std::vector<std::string>& names,
                                          bool searches_on) const {
    script.endless = script.endless || endless_;
    Judgement judgement = replay(problem, script, names);
    Budget budget(search.limits);
    if (searches_on) search_on(judgement, script, budget);
    return judgement;
  }

  [[nodiscard]] Judgement replay_file() const {
    if (setup.cells || !setup.memory.empty() || script_.given()) {
      throw BadInput(
          "--cells, --memory, --stale and --early go with --schedule; a saved file has its own");
    }
    const bool same_model = other_model_.empty();
    const ModelType* model = nullptr;
    const ScheduleFile file = load_schedule(operands[0], [&](const std::string& name) {
      model = &find_model(same_model ? name : other_model_);
      return interface_of(*model).methods;
    });
    const Problem problem{model, file.scenario, file.memory};
    // A changed model is the likelier cause of any misfit, so a change is looked for first.
    // Real code may crash on the way, which the replay itself shows.
    if (same_model && file.script.in_order() && !model->is_real_code()) {
      const Problem fitted = fit_for_script(problem, file.script);
      file.require_same_steps(working_on(
          fitted, [&] { return Runner(fitted).run(until_misfit(file.script.schedule)).history; }));
    }
    Judgement judgement = replay_as_asked(
        problem, file.script, search.check.names.empty() ? file.check : search.check.names,
        search_on_ || file.search_on);
    if (same_model) file.require_same_steps(judgement.executions[0].history);
    return judgement;
  }

  std::optional<std::string> schedule_;
  ScriptFlags script_;
  std::string other_model_;
  bool search_on_ = false;
  bool endless_ = false;
};

}  // namespace

std::unique_ptr<Command> make_replay() { return std::make_unique<ReplayCommand>(); }

}  // namespace snapcheck

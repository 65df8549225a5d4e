// weaken: the weakest memory orders that are enough for some scenarios.
#include <fmt/format.h>

#include "harness/cli/all_commands.hpp"
#include "harness/report/weakening_report.hpp"
#include "harness/report/words.hpp"

namespace snapcheck {
namespace {

class WeakenCommand : public Command {
 public:
  WeakenCommand()
      : Command({.name = "weaken",
                 .summary = "Find the weakest memory order for each access and fence",
                 .operands_help = "MODEL [SCENARIO...]; with none, every scenario up to a size",
                 .examples = {R"(weaken seqlock "w0=1 w1=2 | scan")"}}) {
    syntax.number(
        "--ops", ops_, 1, max_operations,
        "With no scenario: most operations (from 4 up, until the answer has stood for two more)");
    setup.declare_sizes(syntax, threads_);
    setup.declare_values(syntax);
    setup.declare_races(syntax);
    setup.declare_contract(syntax, "scenarios");
    search.declare_properties(
        syntax, "What must hold, besides race-free (linearizable, and the model's claim)");
    search.declare(syntax);
    outputs.declare_json(syntax);
  }

  [[nodiscard]] Answer run(const Console&) const override {
    require_operands(1, SIZE_MAX, "weaken MODEL [SCENARIO...]");
    const ModelType& model = model_to_cover(operands[0]);
    WeakeningPlan plan{.interface = setup.interface_for(model), .allows_races = setup.allows_races};
    for (const std::string& text : std::span(operands).subspan(1))
      setup.require_contract(
          {&model, plan.scenarios.emplace_back(scenario_for(model, text, setup.cells))});
    if (plan.scenarios.empty()) {
      plan.sizes = setup.sized({ops_.value_or(4), threads_.value_or(3)}, model);
      plan.grows = !ops_;
      // The model's author chose `own` as a scenario that matters.
      const Scenario own = own_scenario(model);
      if (!ops_ && !threads_ && !setup.cells) plan.scenarios.push_back(own);
    } else if (ops_ || threads_ || setup.values) {
      throw BadInput(
          "--ops, --threads and --values size a sweep, so they do not go with a scenario");
    }
    if (!search.limits.seconds && !search.limits.states) {
      constexpr double patience = 20;
      plan.limits_on_growth.emplace(search.limits).seconds = patience;
    }
    Budget budget(search.limits);
    const Weakening found = weaken(model, std::move(plan), search.check, budget);
    return {exit_for(found.verdict()), report_on(found, model, program)};
  }

 private:
  std::optional<int> ops_;
  std::optional<int> threads_;
};

}  // namespace

std::unique_ptr<Command> make_weaken() { return std::make_unique<WeakenCommand>(); }

}  // namespace snapcheck

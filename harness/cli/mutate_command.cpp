// mutate: a model, and perhaps a scenario.
#include "harness/cli/commands.hpp"
#include "harness/relacy/choosers.hpp"
#include "harness/report/mutants_report.hpp"

namespace snapcheck {

const ModelType& model_to_cover(std::string_view name) {
  const ModelType& model = find_model(name);
  if (mutation_of(model) == nullptr) return model;
  const Problem problem{&model, parse_scenario(model.info.scenario),
                        parse_memory_orders("all-seq-cst")};
  Runner runner(problem);
  try {
    constexpr unsigned runs = 1000;
    static_cast<void>(random_runs(runner, runs));
  } catch (const Fault&) {
    // The search will meet it again, and say more.
  }
  require_mutated(model, *runner.instance().layout());
  return model;
}

Answer run_mutate(const Arguments& arguments) {
  require_operands(arguments, 1, 2, "mutate MODEL [SCENARIO]");
  const Problem problem = problem_of(arguments, arguments.operands);
  require_contract(arguments, problem);
  const bool chosen = arguments.operands.size() == 2 || arguments.cells;
  Budget budget(arguments.limits);
  const Mutants found =
      mutate(*problem.model,
             chosen ? std::vector{problem.scenario} : scenarios_for_mutants(problem.info()),
             problem.memory, arguments.check, budget);
  return {exit_for(found.verdict()),
          arguments.json ? dump(json_of(found, problem.info(), arguments.program)) + '\n'
                         : report_text(found, problem.info(), arguments.program)};
}

}  // namespace snapcheck

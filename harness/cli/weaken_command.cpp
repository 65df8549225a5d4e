// weaken: a model, and the scenarios that its orders must be enough for.
#include <fmt/format.h>

#include "harness/cli/commands.hpp"
#include "harness/report/weakening_report.hpp"
#include "harness/report/words.hpp"

namespace snapcheck {

Answer run_weaken(const Arguments& arguments) {
  require_operands(arguments, 1, SIZE_MAX, "weaken MODEL [SCENARIO...]");
  const ModelType& model = model_to_cover(arguments.operands[0]);
  std::vector<Scenario> scenarios;
  std::vector<std::string> texts;
  for (const std::string& text : std::span(arguments.operands).subspan(1)) {
    texts.push_back(scenarios.emplace_back(parse_scenario(text, arguments.cells)).text());
    require_contract(arguments, {&model, scenarios.back()});
  }
  std::string basis = fmt::format("{}", fmt::join(texts, " and on "));
  const bool swept = scenarios.empty();
  if (!swept && (arguments.ops || arguments.threads))
    throw BadInput("--ops and --threads size a sweep, so they do not go with a scenario");
  if (swept) {
    const Sizes sizes{arguments.ops.value_or(4), arguments.threads.value_or(3),
                      arguments.cells.value_or(2)};
    constexpr std::size_t most_scenarios = 100'000;
    for_each_scenario(sizes, arguments.ignore_contract ? Contract{} : model.info.contract,
                      [&](const Scenario& scenario) {
                        scenarios.push_back(scenario);
                        return scenarios.size() <= most_scenarios;
                      });
    if (scenarios.size() > most_scenarios)
      throw BadInput("those sizes give more than 100,000 scenarios, which is the limit for weaken");
    basis = fmt::format("the {} of up to {}, {} and {}", counted(scenarios.size(), "scenario"),
                        counted(sizes.ops, "operation"), counted(sizes.threads, "thread"),
                        counted(sizes.cells, "cell"));
    // Its author chose it as one that matters.
    const Scenario own = parse_scenario(model.info.scenario);
    if (!arguments.ops && !arguments.threads && !arguments.cells && own.op_count() > sizes.ops)
      basis += ", and on its own scenario " + scenarios.emplace_back(own).text();
  }
  Budget budget(arguments.limits);
  const Weakening found = weaken(model, std::move(scenarios), swept, arguments.check, budget);
  return {exit_for(found.verdict()),
          arguments.json ? dump(json_of(found, model.info, arguments.program)) + '\n'
                         : report_text(found, model.info, basis, arguments.program)};
}

}  // namespace snapcheck

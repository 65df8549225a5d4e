// sweep: checks every scenario up to a size, or adds up the logs of such a sweep.
#include <absl/strings/ascii.h>
#include <absl/strings/numbers.h>
#include <fmt/format.h>

#include "harness/cli/commands.hpp"
#include "harness/report/report_json.hpp"
#include "harness/report/text.hpp"
#include "harness/report/words.hpp"
#include "harness/tasks/sweep/behaviour.hpp"
#include "harness/tasks/sweep/sweep.hpp"

namespace snapcheck {
namespace {

SweepPlan plan_of(const Arguments& arguments, const ModelType& model) {
  SweepPlan plan{model.info.name,
                 arguments.sizes,
                 arguments.ignore_contract ? Contract{} : model.info.contract,
                 {}};
  plan.memory = parse_memory_orders(arguments.memory);
  // A small scenario may not meet a label, so a misspelt one could not be told from that.
  if (!plan.memory.by_label.empty())
    throw BadInput("sweep takes one order for all accesses. Write orders for labels in the model");
  std::set<std::string> names;
  for (const std::string& name : arguments.check.names) names.insert(absl::AsciiStrToLower(name));
  if (!names.contains("all")) plan.check.assign(names.begin(), names.end());
  const std::size_t slash = arguments.shard.find('/');
  if (slash == std::string::npos ||
      !absl::SimpleAtoi(arguments.shard.substr(0, slash), &plan.shard) ||
      !absl::SimpleAtoi(arguments.shard.substr(slash + 1), &plan.shards) || plan.shard < 1 ||
      plan.shard > plan.shards) {
    throw BadInput(
        fmt::format("--shard takes K/N with K from 1 to N, not '{}'", printable(arguments.shard)));
  }
  return plan;
}

/// The plan of the whole sweep. `gaps` says which shards have no log.
SweepPlan add_up(const std::vector<std::string>& paths, SweepProgress& progress,
                 std::string& gaps) {
  std::optional<SweepPlan> whole;
  std::set<int> present;
  for (const std::string& path : paths) {
    SweepPlan plan = read_sweep_log(path, progress);
    present.insert(std::exchange(plan.shard, 1));
    // Shards of both formats add up, and the sum is no newer than its oldest part.
    if (whole) whole->version = plan.version = std::min(whole->version, plan.version);
    if (whole && whole->header() != plan.header()) {
      throw BadInput(fmt::format(
          "'{}' and '{}' are logs of different sweeps, or the model changed between them",
          printable(paths[0]), printable(path)));
    }
    whole = plan;
  }
  SweepPlan plan = whole.value_or(SweepPlan{});
  constexpr std::size_t most_named = 20;
  std::vector<std::string> missing;
  for (int shard = 1; shard <= plan.shards && missing.size() <= most_named; ++shard) {
    if (!present.contains(shard))
      missing.push_back(missing.size() < most_named ? fmt::format("{}/{}", shard, plan.shards)
                                                    : "and more");
  }
  if (!missing.empty())
    gaps = fmt::format("the log is missing for shard {}", fmt::join(missing, ", "));
  plan.shards = 1;
  return plan;
}

std::string scope_of(const SweepPlan& plan) {
  return fmt::format(
      "{}: up to {}, {} and {}; {} values; {}; checking {}{}", printable(plan.model),
      counted(plan.sizes.ops, "operation"), counted(plan.sizes.threads, "thread"),
      counted(plan.sizes.cells, "cell"), plan.sizes.repeat_values ? "repeated" : "distinct",
      contract_text(plan.contract),
      plan.check.empty() ? "all" : printable(fmt::format("{}", fmt::join(plan.check, ", "))),
      plan.shards == 1 ? "" : fmt::format("; shard {}/{} only", plan.shard, plan.shards));
}

std::string values_text(const SweepPlan& plan) {
  return plan.sizes.repeat_values
             ? "The writes to a cell store 1, 2, 3 and so on, with every pattern of repeats and of "
               "returns to 0. No other values are tried."
             : "The writes of a scenario store 1, 2, 3 and so on, each a value of its own. No "
               "other "
               "values are tried.";
}

std::string orders_text(const Coverage& coverage) {
  if (coverage.assumed == 0) return "Every order of the threads is covered.";
  return fmt::format(
      "The results for {} come from a log of format 1, which tried one order of the threads and "
      "assumed that process ids are alike. It also took live() hints and loops that seemed to "
      "repeat on trust. Start a new log to do without these assumptions.",
      counted(coverage.assumed, "scenario"));
}

std::string conclusion_of(const SweepPlan& plan, const Coverage& coverage,
                          const std::string& shortfall) {
  const auto name = [](const Scenario& scenario) {
    return fmt::format("{} ({}, {})", scenario.text(), counted(scenario.op_count(), "operation"),
                       counted(scenario.cells, "cell"));
  };
  const std::string held = counted(coverage.held, "scenario");
  const std::string_view share = plan.shards == 1 ? "" : " in this shard";
  if (coverage.failure && !coverage.first_open) {
    return fmt::format("VIOLATED: the smallest failing scenario{} is {}. All {} before it hold.",
                       share, name(*coverage.failure), held);
  }
  if (!coverage.first_open)
    return fmt::format("HOLDS on every interleaving of all {}{}{}.", held, share,
                       coverage.assumed == 0 ? "" : ", on the log's assumptions");
  const std::string open =
      fmt::format("{}. {} held, among them all{} before {}, which has no verdict.", shortfall, held,
                  share, name(*coverage.first_open));
  return coverage.failure
             ? fmt::format("VIOLATED by {}. A smaller scenario may fail too, because {}",
                           name(*coverage.failure), open)
             : "INCOMPLETE: " + open;
}

}  // namespace

Answer run_sweep(const Arguments& arguments) {
  SweepProgress progress;
  SweepPlan plan;
  std::string shortfall;
  if (arguments.summary) {
    require_operands(arguments, 1, SIZE_MAX, "sweep --summary LOG...");
    plan = add_up(arguments.operands, progress, shortfall);
  } else {
    require_operands(arguments, 1, 1, "sweep MODEL --ops K --threads T --cells N");
    const ModelType& model = model_to_cover(arguments.operands[0]);
    plan = plan_of(arguments, model);
    // A bad --check is refused before a log is begun.
    static_cast<void>(blank_judgement(
        Runner(fit_for({&model, parse_scenario("scan"), plan.memory}, arguments.check.names))
            .instance(),
        Search::states, arguments.check.names));
    std::optional<SweepLog> log;
    if (!arguments.log.empty()) {
      plan.behaviour = behaviour_of(model);
      log.emplace(arguments.log, plan, progress);
    }
    shortfall = within_limits([&] {
      sweep(model, plan, arguments.check, arguments.limits, progress, log ? &*log : nullptr);
    });
  }
  const Coverage coverage = coverage_of(plan, progress);
  if (!coverage.first_open) shortfall.clear();
  if (coverage.first_open && shortfall.empty()) shortfall = "some scenarios were not finished";

  Answer answer;
  Json json{{"verdict", name_of(coverage.verdict())},
            {"sweep", plan.header()},
            {"held", coverage.held},
            {"assumed", coverage.assumed},
            {"orders", orders_text(coverage)},
            {"values", values_text(plan)},
            {"reason", shortfall.empty() ? Json() : Json(shortfall)},
            {"first_open", nullptr},
            {"failure", nullptr},
            {"counterexample", nullptr}};
  const auto describe = [](const Scenario& scenario) {
    return Json{{"scenario", scenario.text()},
                {"cells", scenario.cells},
                {"operations", scenario.op_count()}};
  };
  if (coverage.first_open) json["first_open"] = describe(*coverage.first_open);
  if (coverage.failure) json["failure"] = describe(*coverage.failure);
  if (const ModelType* model = model_named(plan.model); model != nullptr && coverage.failure) {
    CheckOptions options = arguments.check;
    options.names = plan.check;
    Budget budget(arguments.limits);
    const Judgement judgement = check({model, *coverage.failure, plan.memory}, options, budget);
    if (judgement.verdict() == Verdict::holds) {
      throw BadInput(
          fmt::format("the log has {} failing on {}, and now it holds: the model has changed, so "
                      "start a new log",
                      plan.model, coverage.failure->text()));
    }
    answer = answer_with(judgement, arguments);
    json["counterexample"] = json_of(judgement, arguments.program)["counterexample"];
  }
  const ModelType* swept = model_named(plan.model);
  const bool weak =
      swept != nullptr && seems_weak(*swept, fit_for({swept, {}, plan.memory}, plan.check).memory);
  answer.exit = exit_for(coverage.verdict());
  answer.output = arguments.json
                      ? dump(json) + '\n'
                      : paragraph("Sweep of " + scope_of(plan), 2) + '\n' +
                            paragraph(conclusion_of(plan, coverage, shortfall), 2) +
                            paragraph(orders_text(coverage)) + paragraph(values_text(plan)) +
                            (weak && !coverage.failure ? paragraph(meaning_under_rc11) : "") +
                            (answer.output.empty() ? "" : '\n' + answer.output);
  return answer;
}

}  // namespace snapcheck

// sweep: checks every scenario up to a size, or adds up the logs of such a sweep.
#include <absl/strings/ascii.h>
#include <absl/strings/numbers.h>
#include <fmt/format.h>

#include "harness/cli/all_commands.hpp"
#include "harness/report/sweep_report.hpp"
#include "harness/report/words.hpp"
#include "harness/tasks/sweep/behaviour.hpp"

namespace snapcheck {
namespace {

class SweepCommand : public Command {
 public:
  SweepCommand()
      : Command({.name = "sweep",
                 .summary = "Check every scenario up to a size, smallest first",
                 .operands_help = "MODEL, or with --summary the LOG of each shard",
                 .examples = {"sweep jayanti1 --ops 3 --log sweep.jsonl"}}) {
    syntax.number("--ops", sizes_.ops, 1, max_operations, "Most operations (5)");
    syntax.number("--threads", sizes_.threads, 1, max_threads, "Most threads (3)");
    syntax.number("--cells", setup.cells, 1, max_cells, "Most cells (2)");
    syntax.flag("--repeat-values", sizes_.repeat_values, "Include values that recur");
    setup.declare_values(syntax);
    setup.declare_contract(syntax, "scenarios");
    syntax.text("--log", "FILE", log_, "Log each result here, and resume from it");
    syntax.text("--shard", "K/N", shard_, "Take the Kth of every N scenarios, K from 1");
    syntax.flag("--summary", summary_, "Add up the logs of a sweep's shards");
    setup.declare_memory(syntax);
    search.declare_properties(syntax);
    search.declare(syntax);
    outputs.declare(syntax);
  }

  [[nodiscard]] Answer run(const Console&) const override {
    SweepProgress progress;
    SweepResult result = summary_ ? add_up_logs(progress) : sweep_model(progress);
    const SweepPlan& plan = result.plan;
    const ModelType* model = model_named(plan.model);
    result.model = model;
    result.weak = model == nullptr
                      ? plan.memory.weak()
                      : seems_weak(*model, fit_for({model, {}, plan.memory}, plan.check).memory);
    if (summary_ && result.weak && plan.build.empty() && plan.check.empty()) {
      progress.forget_passes();
      result.shortfall =
          "an earlier release wrote this log, and under weak memory it did not ask about "
          "linearizability. Run the sweep again";
    }
    if (summary_ && model != nullptr && plan.behaviour && plan.behaviour != behaviour_of(*model)) {
      progress.forget_passes();
      result.shortfall =
          plan.model + " has changed since these logs were written. Run the sweep again";
    }
    const Tally& tally = result.tally = tally_of(plan, progress);
    if (!tally.first_open) result.shortfall.clear();
    if (tally.first_open && result.shortfall.empty())
      result.shortfall = "some scenarios were not finished";
    if (model != nullptr && tally.failure)
      result.counterexample = check_again(*model, *tally.failure, plan);
    Answer answer = result.counterexample ? answer_with(*result.counterexample) : Answer{};
    answer.exit = exit_for(tally.verdict());
    answer.output = report_on(result, program);
    return answer;
  }

  [[nodiscard]] std::vector<std::string> files_in_use(std::string_view) const override {
    std::vector<std::string> logs = summary_ ? operands : std::vector<std::string>{};
    logs.push_back(log_);
    return logs;
  }

 private:
  [[nodiscard]] SweepPlan plan_for(const ModelType& model) const {
    SweepPlan plan{model.info.name, setup.sized(sizes_, model), setup.interface_for(model), {}};
    plan.memory = setup.memory_orders();
    // A small scenario may not meet a label, so a misspelt label would go unnoticed.
    if (!plan.memory.by_label.empty())
      throw BadInput(
          "sweep takes one order for all accesses. Write orders for labels in the model");
    std::set<std::string> names;
    for (const std::string& name : search.check.names) names.insert(absl::AsciiStrToLower(name));
    if (!names.contains("all")) plan.check.assign(names.begin(), names.end());
    const std::size_t slash = shard_.find('/');
    if (slash == std::string::npos || !absl::SimpleAtoi(shard_.substr(0, slash), &plan.shard) ||
        !absl::SimpleAtoi(shard_.substr(slash + 1), &plan.shards) || plan.shard < 1 ||
        plan.shard > plan.shards) {
      throw BadInput(
          fmt::format("--shard takes K/N with K from 1 to N, not '{}'", printable(shard_)));
    }
    return plan;
  }

  SweepResult sweep_model(SweepProgress& progress) const {
    require_operands(1, 1, "sweep MODEL --ops K --threads T --cells N");
    const ModelType& model = model_to_cover(operands[0]);
    SweepPlan plan = plan_for(model);
    // A bad --check is refused before a log is begun.
    static_cast<void>(blank_judgement(
        Runner(fit_for({&model, model.is_object() ? own_scenario(model) : parse_scenario("scan"),
                        plan.memory},
                       search.check.names))
            .instance(),
        Search::states, search.check.names));
    std::optional<SweepLog> log;
    if (!log_.empty()) {
      plan.behaviour = behaviour_of(model);
      log.emplace(log_, plan, progress);
    }
    const std::string shortfall = within_limits(
        [&] { sweep(model, plan, search.check, search.limits, progress, log ? &*log : nullptr); });
    return {plan, shortfall};
  }

  /// The result's plan is that of the whole sweep, and its shortfall names the shards with no log.
  SweepResult add_up_logs(SweepProgress& progress) const {
    require_operands(1, SIZE_MAX, "sweep --summary LOG...");
    std::optional<SweepPlan> whole;
    std::set<int> present;
    for (const std::string& path : operands) {
      SweepPlan plan = read_sweep_log(path, progress);
      present.insert(std::exchange(plan.shard, 1));
      // Shards of both formats add up, and the sum is no newer than its oldest part.
      if (whole) whole->version = plan.version = std::min(whole->version, plan.version);
      if (whole) plan.build = std::min(whole->build, plan.build);
      if (whole && whole->header() != plan.header()) {
        throw BadInput(fmt::format(
            "'{}' and '{}' are logs of different sweeps, or the model changed between them",
            printable(operands[0]), printable(path)));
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
    plan.shards = 1;
    if (missing.empty()) return {plan};
    return {plan, fmt::format("the log is missing for shard {}", fmt::join(missing, ", "))};
  }

  /// A sweep keeps only verdicts, so the counterexample takes another search.
  [[nodiscard]] Judgement check_again(const ModelType& model, const Scenario& failure,
                                      const SweepPlan& plan) const {
    CheckOptions options = search.check;
    options.names = plan.check;
    // A log's calls are only names.
    const Scenario scenario =
        failure.cells == 0 || model.is_object() ? scenario_for(model, failure.text()) : failure;
    Budget budget(search.limits);
    Judgement judgement = check({&model, scenario, plan.memory}, options, budget);
    if (judgement.verdict() == Verdict::holds) {
      throw BadInput(
          fmt::format("the log has {} failing on {}, and now it holds: the model has changed, so "
                      "start a new log",
                      plan.model, failure.text()));
    }
    return judgement;
  }

  Sizes sizes_;
  std::string log_;
  std::string shard_ = "1/1";
  bool summary_ = false;
};

}  // namespace

std::unique_ptr<Command> make_sweep() { return std::make_unique<SweepCommand>(); }

}  // namespace snapcheck

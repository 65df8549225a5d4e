#include "harness/tasks/check.hpp"

#include <absl/strings/ascii.h>
#include <fmt/format.h>

#include "harness/input/errors.hpp"
#include "harness/tasks/counterexample.hpp"
#include "harness/tasks/searches.hpp"
#include "harness/threads/recurrence.hpp"

namespace snapcheck {
namespace {

std::string why_none_applies(const Problem& problem) {
  if (problem.memory.weak())
    return "under weak memory only sequentially-consistent and wait-free do";
  return problem.witness() == nullptr
             ? "it has no witness, so only linearizable and the progress conditions do"
             : "its witness or its memory order calls for others";
}

Properties choose(const Instance& instance, const std::vector<std::string>& names) {
  const Problem& problem = instance.problem();
  Properties chosen = applicable(problem.witness(), *instance.layout(), problem.memory.weak());
  Properties usual = chosen;
  std::erase_if(usual, [&](const Property* p) { return !is_checked_unasked(*p, problem.info()); });
  if (names.empty()) return usual;
  std::set<const Property*> wanted;
  for (const std::string& name : names) {
    const Properties meant = absl::AsciiStrToLower(name) == "all" ? usual : named(name);
    if (meant.empty()) throw BadInput(unknown_property(name));
    const auto applies = [&](const Property* property) {
      return std::ranges::count(chosen, property) != 0;
    };
    if (!std::ranges::all_of(meant, applies)) {
      throw BadInput(fmt::format("'{}' does not apply to {}: {}", printable(name),
                                 problem.info().name, why_none_applies(problem)));
    }
    wanted.insert(meant.begin(), meant.end());
  }
  std::erase_if(chosen, [&](const Property* p) { return !wanted.contains(p); });
  return chosen;
}

/// A scenario without one operation, its threads and cells numbered afresh.
Scenario without(Scenario scenario, OpId dropped) {
  if (defined(dropped)) scenario.ops.erase(scenario.ops.begin() + dropped);
  std::set<ThreadId> threads;
  std::set<Cell> cells;
  for (const Operation& op : scenario.ops) {
    threads.insert(op.thread);
    if (op.is_write()) cells.insert(op.cell);
  }
  for (Operation& op : scenario.ops) {
    op.thread = static_cast<ThreadId>(std::distance(threads.begin(), threads.find(op.thread)));
    if (op.is_write())
      op.cell = static_cast<Cell>(std::distance(cells.begin(), cells.find(op.cell)));
  }
  scenario.cells = scenario.implied_cells();
  return scenario;
}

std::vector<Scenario> smaller_than(const Scenario& scenario) {
  std::vector<Scenario> smaller{without(scenario, undefined)};
  if (smaller[0].cells == scenario.cells) smaller.clear();
  for (OpId op = scenario.op_count() - 1; op >= 0 && scenario.op_count() > 1; --op) {
    smaller.push_back(without(scenario, op));
  }
  return smaller;
}

Judgement check_as_given(const Problem& problem, const CheckOptions& options, Budget& budget) {
  if (problem.memory.weak() && options.search == Search::states) {
    throw BadInput(
        "the states search knows only seq-cst memory; use --search full, bound, random or pct");
  }
  Judgement judgement = working_on(problem, [&] {
    return blank_judgement(Runner(problem).instance(), options.search, options.names);
  });
  const auto search = options.search == Search::states ? search_states : search_under_relacy;
  const std::string stop = working_on(
      problem, [&] { return within_limits([&] { search(options, budget, judgement); }); });
  if (!stop.empty()) judgement.shortfall = stop;
  if (options.explain) keep_only_what_was_shown(judgement);
  return judgement;
}

/// Drops one operation at a time for as long as the same property breaks.
Judgement shrink(Judgement judgement, const CheckOptions& options, Budget& budget) {
  const Scenario original = judgement.problem.scenario;
  CheckOptions probe = options;
  probe.names = {std::string(judgement.executions[0].broken[0].property->id)};
  probe.explain = probe.keep_going = probe.count = false;
  Problem problem = judgement.problem;
  for (bool shrunk = true; std::exchange(shrunk, false);) {
    for (Scenario& scenario : smaller_than(problem.scenario)) {
      const Problem candidate{problem.model, std::move(scenario), problem.memory};
      shrunk = check_as_given(candidate, probe, budget).verdict() == Verdict::violated;
      if (!shrunk) continue;
      problem = candidate;
      break;
    }
  }
  if (problem.scenario.op_count() == original.op_count() &&
      problem.scenario.cells == original.cells) {
    return judgement;
  }
  Judgement smaller = check_as_given(problem, options, budget);
  smaller.shrunk_from = original;
  return smaller.executions.empty() ? judgement : smaller;
}

}  // namespace

bool is_checked_unasked(const Property& property, const ModelInfo& model) {
  const Progress claimed = model.progress.value_or(Progress::wait_free);
  return progress_of(property).value_or(claimed) == claimed;
}

std::string unknown_property(std::string_view name) {
  std::vector<std::string> ids;
  for (const Property& property : catalog()) ids.emplace_back(property.id);
  return fmt::format("unknown property '{}'. Did you mean '{}'?", printable(name),
                     nearest(name, ids));
}

Judgement blank_judgement(const Instance& instance, Search search,
                          const std::vector<std::string>& names) {
  Judgement judgement{instance.problem(), search};
  for (const Property* property : choose(instance, names))
    judgement.properties.push_back({property});
  return judgement;
}

Judgement check(const Problem& problem, const CheckOptions& options, Budget& budget) {
  Judgement judgement = check_as_given(problem, options, budget);
  if (options.shrink && !judgement.executions.empty())
    judgement = shrink(std::move(judgement), options, budget);
  return judgement;
}

Judgement replay(const Problem& problem, const Script& script,
                 const std::vector<std::string>& names) {
  Runner runner(problem);
  Judgement judgement = blank_judgement(runner.instance(), Search::replay, names);
  History history = working_on(problem, [&] { return runner.replay(script).history; });
  if (std::ranges::any_of(judgement.checked(), is_about_cycles))
    history.cycles = cycles_in(history, runner.model());
  if (script.endless) {
    history.endless_cycles =
        working_on(problem, [&] { return endless_cycles_in(problem, script.schedule); });
  }
  judgement.executions.push_back(judge_run(problem, history, judgement.checked()));
  judgement.take_in(judgement.executions[0].subject());
  judgement.measure(judgement.executions[0].history);
  judgement.runs = 1;
  return judgement;
}

void search_on_for_faults(const Problem& problem, const Schedule& prefix, Budget& budget) {
  working_on(problem, [&] {
    const ExplorerOptions options{.prefix = prefix};
    Explorer explorer(problem, options, budget);
    BlindMonitor blind(explorer.instance());
    Exploration found;
    explorer.explore(blind, {}, found);
  });
}

}  // namespace snapcheck

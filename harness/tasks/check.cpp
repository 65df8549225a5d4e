#include "harness/tasks/check.hpp"

#include <fmt/format.h>

#include "harness/explore/recurrence.hpp"
#include "harness/input/errors.hpp"
#include "harness/relacy/choosers.hpp"
#include "harness/relacy/deadlock.hpp"
#include "harness/tasks/counterexample.hpp"
#include "harness/tasks/faulty_run.hpp"
#include "harness/tasks/searches.hpp"

namespace snapcheck {
namespace {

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

Judgement search_once(const Problem& problem, const CheckOptions& options, Budget& budget);

/// RC11 allows every interleaving, so what the states search breaks at seq_cst is broken. That
/// settles a progress condition, or a loop, that `rc11` had to leave open. It also decides the
/// axioms, which speak only of interleavings.
void search_interleavings_too(CheckOptions options, Budget& budget, Judgement& judgement) {
  const PropertyResult* races = judgement.find(race_free_id);
  if ((races != nullptr && races->violated) ||
      (!options.keep_going && !judgement.violated().empty()))
    return;
  options.names.clear();
  for (const PropertyResult& result : judgement.properties) {
    if (!result.violated && !result.covered && result.property->applies_to != Trait::weak_memory)
      options.names.emplace_back(result.property->id);
  }
  if (options.names.empty()) return;
  options.search = Search::states;
  options.count = false;
  Judgement found = search_once(at_seq_cst(judgement.problem), options, budget);
  for (const PropertyResult& result : found.properties) {
    if (result.violated || result.property->scope != Scope::black_box)
      *judgement.find(result.property->id) = result;
  }
  judgement.states = found.states;
  judgement.speaks_for_every_order &= found.speaks_for_every_order;
  if (judgement.shortfall.empty()) judgement.shortfall = found.shortfall;
  std::ranges::move(found.executions, std::back_inserter(judgement.executions));
}

Judgement search_once(const Problem& problem, const CheckOptions& options, Budget& budget) {
  const Search kind =
      options.search.value_or(problem.memory.weak() ? Search::rc11 : Search::states);
  if (problem.memory.weak() && (kind == Search::states || kind == Search::relacy)) {
    throw BadInput(fmt::format(
        "the {} search knows only seq-cst memory{}", name_of(kind),
        problem.memory.plain_too
            ? ", and a property that --check names is about weak memory. Leave out --search"
            : ". Leave out --search, or give --memory all-seq-cst"));
  }
  if (kind != Search::states && budget.checkpoint != nullptr) {
    throw BadInput(fmt::format("--checkpoint is for the states search, and this is the {} search",
                               name_of(kind)));
  }
  Judgement judgement = working_on(
      problem, [&] { return blank_judgement(Runner(problem).instance(), kind, options.names); });
  const auto search = kind == Search::states   ? search_states
                      : kind == Search::rc11   ? search_rc11
                      : kind == Search::relacy ? search_by_relacy
                                               : search_whole_runs;
  const auto met_weak_order = [&] {
    return judgement.layout && !judgement.layout->weak_step.empty();
  };
  std::string stop;
  try {
    stop = working_on(problem,
                      [&] { return within_limits([&] { search(options, budget, judgement); }); });
  } catch (const ScenarioFault& fault) {
    // With a weak order it may come of a data race, which is then the thing to show.
    if (!met_weak_order()) {
      std::optional<Execution> run = violation_in(fault);
      if (!run) throw;
      run->minimal = kind == Search::states && !fault.is_deadlock;
      judgement.show(std::move(*run));
      keep_only_what_was_shown(judgement);
      return judgement;
    }
  }
  if (met_weak_order()) return search_once(under_rc11(problem), options, budget);
  if (!stop.empty()) judgement.shortfall = stop;
  if (kind == Search::rc11 && stop.empty()) search_interleavings_too(options, budget, judgement);
  if (options.explain) keep_only_what_was_shown(judgement);
  return judgement;
}

Judgement check_as_given(const Problem& problem, const CheckOptions& options, Budget& budget) {
  Judgement judgement = search_once(
      options.search == Search::rc11 ? under_rc11(problem) : fit_for(problem, options.names),
      options, budget);
  if (const auto looser = allowing_the_race(problem.memory, judgement.executions))
    return check_as_given({problem.model, problem.scenario, *looser}, options, budget);
  const auto reusing = reusing_blocks(problem, judgement.layout.get());
  if (!reusing) return judgement;
  if (judgement.verdict() != Verdict::holds) {
    for (PropertyResult& result : judgement.properties) result.covered.reset();
    return judgement;
  }
  CheckOptions in_order = options;
  if (judgement.search == Search::rc11) in_order.search.reset();
  std::erase_if(in_order.names, [](const std::string& name) {
    return std::ranges::count(named(name), Trait::weak_memory, &Property::applies_to) != 0;
  });
  if (in_order.names.empty() && !options.names.empty())
    in_order.names = {std::string(memory_safe_id)};
  Judgement again = check_as_given({problem.model, problem.scenario, *reusing}, in_order, budget);
  return again.verdict() == Verdict::holds ? judgement : again;
}

Judgement replay_once(const Problem& problem, const Script& script,
                      const std::vector<std::string>& names) {
  Runner runner(problem);
  Judgement judgement = blank_judgement(runner.instance(), Search::replay, names);
  History history;
  try {
    history = working_on(problem, [&] { return runner.replay(script).history; });
  } catch (const ScenarioFault& fault) {
    const std::optional<Execution> run = violation_in(fault);
    if (!run) throw;
    history = run->history;
  }
  if (script.in_order() && !history.mishap &&
      std::ranges::any_of(judgement.checked(), is_about_cycles))
    history.cycles = cycles_in(history, runner.model());
  if (script.endless) {
    if (problem.memory.weak()) throw BadInput("--endless knows only seq-cst memory");
    history.endless_cycles =
        working_on(problem, [&] { return endless_cycles_in(problem, script.schedule); });
  }
  judgement.executions.push_back(judge_run(problem, history, judgement.checked()));
  judgement.take_in(judgement.executions[0].subject());
  judgement.measure(judgement.executions[0].history);
  judgement.runs = 1;
  if (!problem.memory.weak() || !script.in_order() || !problem.info().witness ||
      !judgement.violated().empty())
    return judgement;
  // The run is also an interleaving, of which the axioms speak.
  Judgement interleaved = replay_once(at_seq_cst(problem), script, names);
  return interleaved.violated().empty() ? judgement : interleaved;
}

/// Drops one operation at a time for as long as the same property breaks.
Judgement shrink(Judgement judgement, const CheckOptions& options, Budget& budget) {
  const Scenario original = judgement.problem.scenario;
  CheckOptions probe = options;
  probe.names = {std::string(judgement.executions[0].broken[0].property->id)};
  probe.explain = probe.keep_going = probe.count = false;
  probe.any_labels = true;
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
  CheckOptions again = options;
  again.any_labels = true;
  Judgement smaller = check_as_given(problem, again, budget);
  smaller.shrunk_from = original;
  // What holds only of the smaller scenario must not pass for an answer about the one given.
  for (PropertyResult& result : smaller.properties) {
    const PropertyResult* given = judgement.find(result.property->id);
    if (!result.violated && (given == nullptr || judgement.verdict(*given) != Verdict::holds))
      result.covered.reset();
  }
  return smaller.executions.empty() ? judgement : smaller;
}

}  // namespace

Judgement blank_judgement(const Instance& instance, Search search,
                          const std::vector<std::string>& names) {
  Judgement judgement{instance.problem(), search};
  for (const Property* property : properties_to_check(instance, names))
    judgement.properties.push_back({property});
  return judgement;
}

Judgement check(const Problem& problem, const CheckOptions& options, Budget& budget) {
  Judgement judgement = check_as_given(problem, options, budget);
  if (options.shrink && !judgement.executions.empty())
    judgement = shrink(std::move(judgement), options, budget);
  if (options.with_relacy && !options.search) have_relacy_explore_too(options, budget, judgement);
  return judgement;
}

Judgement replay(const Problem& problem, const Script& script,
                 const std::vector<std::string>& names) {
  return replay_once(fit_for_script(fit_for(problem, names), script), script, names);
}

void search_on(Judgement& replayed, const Script& script, Budget& budget) try {
  if (!replayed.executions[0].history.mishap)
    search_on_for_faults(replayed.problem, script, budget);
} catch (const ScenarioFault& fault) {
  std::optional<Execution> run = violation_in(fault);
  if (!run) throw;
  replayed.executions.clear();
  replayed.show(std::move(*run));
  keep_only_what_was_shown(replayed);
}

void search_on_for_faults(const Problem& problem, const Script& prefix, Budget& budget) {
  working_on(problem, [&] {
    if (problem.memory.weak()) {
      // The threads go on in turn, and see every store. One that still spins runs out of steps.
      Runner runner(problem);
      try {
        runner.run(in_turn(), prefix);
      } catch (const Fault&) {
        const History& run = runner.latest().history;
        const bool spins =
            run.size() >= max_op_steps && run.length_of(run.steps.back().op) >= max_op_steps;
        if (spins && problem.model->is_real_code()) throw deadlock_in(runner, prefix);
        throw;
      }
      return;
    }
    const ExplorerOptions options{.prefix = prefix.schedule};
    Explorer explorer(problem, options, budget);
    BlindMonitor blind(explorer.instance());
    Exploration found;
    explorer.explore(blind, {}, found);
    require_interleavings(explorer.instance());
  });
}

}  // namespace snapcheck

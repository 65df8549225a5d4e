#include "harness/explore/explorer.hpp"

#include <absl/cleanup/cleanup.h>
#include <fmt/format.h>

#include "harness/input/errors.hpp"
#include "harness/machine/log.hpp"
#include "harness/relacy/choosers.hpp"
#include "harness/relacy/deadlock.hpp"
#include "harness/runtime/coverage.hpp"
#include "harness/threads/seating.hpp"

namespace snapcheck {

namespace {

/// Up to four operations for each endless thread.
Scenario random_plan(const Problem& endless, unsigned seed) {
  std::mt19937 random(seed);
  Scenario plan{{}, endless.scenario.cells};
  for (ThreadId t = 0; endless.menu && t < endless.scenario.threads(); ++t) {
    OpId op = undefined;
    for (auto left = 1 + random() % 4; left > 0; --left) {
      const std::vector<OpId>& options = endless.menu->options(t, op);
      plan.ops.push_back(endless.scenario.ops[op = options[random() % options.size()]]);
    }
  }
  return plan;
}

/// Whether `path` ends at the monitor's goal, since a trace can also end at a fault.
bool ends_at_goal(TransitionSystem& system, const Path& path) {
  if (!system.locals().instance().problem().menu) return false;
  TransitionSystem::Effects effects;
  return system.monitor().is_goal(system.monitor_state(system.follow(path, effects).data()));
}

/// The ordinary problem, with no endless threads, of which `run` is a run.
Problem problem_of(const History& run, const Problem& problem) {
  return problem.menu ? unrolled(problem, path_of(run, problem)) : problem;
}

}  // namespace

Problem problem_along(const Path& path, const Problem& problem) {
  Problem ordinary = unrolled(problem, path);
  if (ordinary.scenario.op_count() <= max_operations) return ordinary;
  throw Stopped(
      fmt::format("a run of {} operations seems to go wrong, but could not be confirmed: a "
                  "scenario may have {}",
                  ordinary.scenario.op_count(), max_operations));
}

void repeat_fault(const Path& path, const Problem& problem, const std::string& cause) {
  const Problem ordinary = problem_along(path, problem);
  working_on(ordinary, [&] { Runner(ordinary).run(following(schedule_of(path))); });
  throw ScenarioFault(Fault(cause, schedule_of(path)), ordinary);
}

Explorer::Explorer(const Problem& problem, const ExplorerOptions& options, Budget& budget)
    : options_(options), budget_(budget), runner_(problem) {
  const Reductions& reductions = options.reductions;
  // The tables of real code never close.
  if (!problem.model->is_real_code() &&
      (reductions.leftovers || reductions.minimize || reductions.private_steps))
    closing_tries_ = {{reductions.minimize_after, 1'000'000},
                      {80 * reductions.minimize_after, 32'000'000}};
}

std::unique_ptr<LocalStates> Explorer::new_tables() {
  auto tables = std::make_unique<LocalStates>(runner_.model(), options_.naming);
  // A prefix tells the threads apart.
  if (options_.reductions.twins && options_.prefix.empty()) tables->look_for_twins();
  return tables;
}

TransitionSystem Explorer::system_with(Monitor& monitor) {
  return {*locals_, domains_, monitor, options_.reductions, options_.prefix, budget_.poller()};
}

std::uint64_t Explorer::allowance() const {
  return closing_tries_.empty() ? std::numeric_limits<std::uint64_t>::max()
                                : closing_tries_.front().states;
}

void Explorer::try_closing() {
  const ClosingTry limits = closing_tries_.front();
  tried_closing_ = true;
  closing_tries_.pop_front();
  if (instance().met_weak_order()) return;
  logger().debug("past {} states: closing the tables", limits.states);
  const Instance::ValueCounts known_values = instance().value_counts();
  std::unique_ptr<LocalStates> tables = half_closed_ ? std::move(half_closed_) : new_tables();
  Closure closure = close_tables(*tables, limits.entries, budget_.poller());
  // Closing may have met a weak order that no run reaches. Only a search can tell.
  runner_.model().forget_weak_order();
  if (!closure.wants_more) closing_tries_.clear();
  if (!closure.domains) {
    logger().debug("the tables have not closed after {} images, at {:.2f} s", tables->size(),
                   budget_.elapsed());
    locals_->expect_footprints_of(*tables);
    if (closing_tries_.empty()) {
      // Values that no run has written would only make every state wider.
      runner_.model().forget_values_beyond(known_values);
    } else {
      half_closed_ = std::move(tables);
    }
    return;
  }
  const int left = options_.reductions.leftovers ? drop_leftovers(*tables) : tables->size();
  logger().debug("closed, with {} images and {} local states, at {:.2f} s", tables->size(), left,
                 budget_.elapsed());
  locals_ = std::move(tables);
  domains_ = std::move(closure.domains);
}

ExploreOptions Explorer::as_allowed(ExploreOptions options) const {
  options.jobs = options_.jobs;
  options.skip_idle = options.skip_idle && options_.reductions.idle_steps && !options.count;
  options.by_inclusion = options_.reductions.inclusion;
  options.twins = options.twins && !options.count;
  return options;
}

void Explorer::explore(Monitor& monitor, ExploreOptions options, Exploration& result) {
  bool too_large = false;
  const bool private_steps = options.private_steps && options_.reductions.private_steps;
  options = as_allowed(std::move(options));
  options.enough = [&, enough = options.enough] {
    if ((enough && enough()) || instance().met_weak_order()) return true;
    return too_large = result.states >= allowance();
  };
  for (;; try_closing()) {
    too_large = false;
    // Private steps need the footprints, which `try_closing` fills in even when it fails.
    options.private_steps = private_steps && tried_closing_;
    TransitionSystem system = system_with(monitor);
    const absl::Cleanup note_twins = [&] { twins_ = system.twins(); };
    budget_.begin("states");
    if (!locals_->loops()) explore_in_layers(system, options, budget_, result);
    if (locals_->loops()) explore_breadth_first(system, options, budget_, result);
    if (too_large) continue;
    logger().debug("{} states of {} words, {} of the monitor, {} local, at {:.2f} s", result.states,
                   system.words(), monitor.largest_state() + 1, locals_->size(), budget_.elapsed());
    // `result` is not complete until `follow_cycles` and `cross_check` below have finished.
    const bool complete = std::exchange(result.complete, false);
    const bool violation =
        result.goal && (result.goal->empty() || ends_at_goal(system, *result.goal));
    if (!system.fault().empty() && !violation) report_fault(system.fault());
    result.gap = gap_in_interleavings(instance(), system.long_loop());
    if (!complete || instance().met_weak_order()) return;
    const bool asked = options.count || options.measure_lengths || !options.lassos.empty();
    if (locals_->loops() && (asked || !knows_of_deadlocks_)) {
      options.enough = {};
      Exploration graph;
      follow_cycles(options, graph);
      if (result.gap.empty()) result.gap = graph.gap;
      static_cast<Headway&>(result) = graph;
    }
    if (!result.stuck) cross_check(system, result);
    result.complete = true;
    result.covered = Covered::unless(result.gap);
    return;
  }
}

/// Progress does not depend on what a monitor sees, and without one far more is merged.
void Explorer::follow_cycles(ExploreOptions options, Exploration& result) {
  BlindMonitor blind(instance());
  TransitionSystem system = system_with(blind);
  options = as_allowed(std::move(options));
  budget_.begin("states, looking for cycles");
  explore_cycles(system, options, budget_, result);
  // Among sorted twins, a run to be shown is only suspected.
  if ((result.stuck || !result.lassos.empty()) && std::exchange(options.twins, false) &&
      !system.twins().empty())
    explore_cycles(system, options, budget_, result);
  // A run to be shown should have no idle steps that it can do without.
  if ((result.stuck || !result.lassos.empty()) && system.has_idle_steps() &&
      std::exchange(options.skip_idle, false)) {
    explore_cycles(system, options, budget_, result);
  }
  logger().debug("{} states without a monitor, at {:.2f} s", result.states, budget_.elapsed());
  if (!system.fault().empty()) report_fault(system.fault());
  report_deadlock(result);
  knows_of_deadlocks_ = result.complete;
}

void Explorer::with_graph(
    Monitor& monitor,
    const std::function<void(const TransitionSystem&, const StateGraph&)>& visit) {
  TransitionSystem system = system_with(monitor);
  budget_.begin("states, keeping the steps");
  Exploration found;
  visit_graph(system, as_allowed({.skip_idle = false}), budget_, found,
              [&](const StateGraph& graph) { visit(system, graph); });
  if (!system.fault().empty()) report_fault(system.fault());
}

void Explorer::report_deadlock(Exploration& result) {
  if (!result.stuck) return;
  const Schedule schedule = schedule_of(*result.stuck);
  if (!instance().problem().menu) throw deadlock_in(runner_, {schedule});
  const Problem ordinary = problem_along(*result.stuck, instance().problem());
  ExplorerOptions from_there = options_;
  from_there.prefix = schedule;
  working_on(ordinary, [&] {
    Explorer explorer(ordinary, from_there, budget_);
    BlindMonitor blind(explorer.instance());
    Exploration found;
    explorer.explore(blind, {}, found);
  });
  // No deadlock in `ordinary`: the operation that `unrolled` gave to an idle thread ended the wait.
  result.gap = fmt::format(
      "in {}, an operation waits for ever unless a thread that has done nothing so far begins one",
      ordinary.scenario.text());
}

void Explorer::cross_check(TransitionSystem& system, const Exploration& result) {
  for (const History& sample : samples()) {
    const Path path = path_of(sample, instance().problem());
    const Path rest(path.begin() + static_cast<int>(options_.prefix.size()), path.end());
    std::vector<Word> end;
    do {
      TransitionSystem::Effects effects;
      end = system.follow(rest, effects);
    } while (system.widen());
    if (result.gap.empty() && !system.monitor().agrees(system.monitor_state(end.data()), sample)) {
      throw ScenarioFault(
          Fault("snapcheck is at fault: its search and a real run disagree", sample.schedule()),
          problem_of(sample, instance().problem()));
    }
  }
}

bool Explorer::acts_alike_in_every_seat() {
  return snapcheck::acts_alike_in_every_seat(runner_.model(), *locals_, budget_.poller());
}

Route Explorer::route(Monitor& monitor, const RouteOptions& options) {
  for (;; try_closing()) {
    const RouteOptions limited{options.cost, std::min(options.allowance, allowance())};
    TransitionSystem system = system_with(monitor);
    Route route = shortest_route(system, limited, budget_);
    if (!system.fault().empty())
      throw route.schedule ? Fault(system.fault(), *route.schedule) : Fault(system.fault());
    route.gap = gap_in_interleavings(instance(), system.long_loop());
    if (route.settled && !route.schedule) route.covered = Covered::unless(route.gap);
    if (route.settled || limited.allowance == options.allowance) return route;
  }
}

const std::vector<History>& Explorer::samples() {
  constexpr unsigned count = 48;
  const Problem& problem = instance().problem();
  for (unsigned& seed = next_seed_; seed < count; ++seed) {
    const Problem planned =
        problem.menu ? Problem{problem.model, random_plan(problem, seed), problem.memory} : problem;
    if (problem.menu) runner_.plan(planned.scenario);
    working_on(planned, [&] {
      const Run& run = random_run(runner_, seed, options_.prefix);
      locals_->confirm(run.history);
      if (!run.starved) samples_.push_back(run.history);
    });
  }
  return samples_;
}

void Explorer::report_fault(const std::string& cause) {
  BlindMonitor blind(instance());
  TransitionSystem system = system_with(blind);
  Route route;
  Exploration traced;
  try {
    if (instance().problem().menu) {
      explore_breadth_first(system, as_allowed({.skip_idle = false, .trace = true}), budget_,
                            traced);
    } else {
      route = shortest_route(system, {}, budget_);
    }
  } catch (const Stopped&) {
    throw Fault(cause);
  }
  if (traced.goal) repeat_fault(*traced.goal, instance().problem(), cause);
  throw route.schedule ? Fault(system.fault(), *route.schedule) : Fault(cause);
}

}  // namespace snapcheck

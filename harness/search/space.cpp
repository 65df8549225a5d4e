#include "harness/search/space.hpp"

#include <fmt/format.h>

#include "harness/input/errors.hpp"
#include "harness/relacy/choosers.hpp"
#include "harness/search/audit.hpp"
#include "harness/search/log.hpp"

namespace snapcheck {

Space::Space(const Problem& problem, const SpaceOptions& options, Budget& budget, bool provisional)
    : options_(options),
      budget_(budget),
      provisional_(provisional),
      runner_(problem),
      locals_(runner_, options.reductions.hints) {}

void Space::with(const Problem& problem, const SpaceOptions& options, Budget& budget,
                 const std::function<void(Space&)>& work) {
  const Reductions& reductions = options.reductions;
  if (reductions.minimize && reductions.minimize_after > 0) {
    try {
      Space small(problem, options, budget, true);
      return work(small);
    } catch (const Outsized&) {
      logger().debug("past {} states: closing the tables", reductions.minimize_after);
    }
  }
  if (reductions.minimize) {
    Space closed(problem, options, budget, false);
    if (closed.locals_.close(budget)) {
      logger().debug("closed, with {} local states, at {:.2f} s", closed.locals_.size(),
                     budget.elapsed());
      closed.audit();
      return work(closed);
    }
    logger().debug("the tables do not close");
  }
  Space open(problem, options, budget, false);
  work(open);
}

void Space::explore(Monitor& monitor, ExploreOptions options, Exploration& result) {
  options.jobs = options_.jobs;
  options.skip_idle = options_.reductions.idle_steps && !options.count;
  options.enough = [&, enough = options.enough] {
    if (enough && enough()) return true;
    if (provisional_ && result.states > options_.reductions.minimize_after) throw Outsized();
    return false;
  };
  Machine machine(locals_, monitor, options_.reductions, options_.prefix);
  budget_.begin("states");
  if (!locals_.spins()) explore_in_layers(machine, options, budget_, result);
  if (locals_.spins()) explore_with_cycles(machine, options, budget_, result);
  logger().debug("{} states of {} words, {} of the monitor, {} local, at {:.2f} s", result.states,
                 machine.words(), monitor.largest_state() + 1, locals_.size(), budget_.elapsed());

  // Until the cross-checks are through, the search has shown nothing.
  const bool complete = std::exchange(result.complete, false);
  if (!machine.fault().empty()) report_fault(machine.fault());
  audit();
  if (result.stuck) {
    throw Fault(fmt::format("{} is faulty: a loop that never ends: after this schedule, no way of "
                            "going on lets every thread finish",
                            runner_.problem().info().name),
                result.stuck);
  }
  if (!complete) return;
  for (const History& sample : samples()) {
    const Schedule schedule = sample.schedule();
    const Schedule rest(schedule.begin() + static_cast<int>(options_.prefix.size()),
                        schedule.end());
    const Monitor::StateId state = machine.with_room([&] {
      Machine::Effects effects;
      return machine.monitor_state(machine.follow(rest, effects).data());
    });
    if (!monitor.agrees(state, sample)) {
      throw Fault("snapcheck is at fault: its search and a real run disagree", schedule);
    }
  }
  result.complete = true;
}

Route Space::route(Monitor& monitor, const RouteOptions& options) {
  RouteOptions limited = options;
  if (provisional_)
    limited.allowance = std::min(options.allowance, options_.reductions.minimize_after);
  Machine machine(locals_, monitor, options_.reductions, options_.prefix);
  Route route = shortest_route(machine, limited, budget_);
  if (!machine.fault().empty()) throw Fault(machine.fault(), route.schedule);
  if (!route.settled && limited.allowance < options.allowance) throw Outsized();
  audit();
  return route;
}

const std::vector<History>& Space::samples() {
  constexpr unsigned count = 48;
  if (samples_.empty()) {
    std::vector<History> runs = random_runs(runner_, count, options_.prefix);
    for (const History& run : runs) locals_.confirm(run);
    samples_ = std::move(runs);
  }
  return samples_;
}

void Space::audit() {
  const std::pair now{locals_.size(), locals_.merges().size()};
  if (audited_ == now) return;
  if (const auto cause = audit_merges(locals_, budget_)) report_fault(*cause);
  audited_ = now;
}

void Space::report_fault(const std::string& cause) {
  // Closed tables may hold a fault that no run reaches, and cannot be minimized with one in them.
  locals_.reopen();
  BlindMonitor blind(instance());
  Machine machine(locals_, blind, options_.reductions, options_.prefix);
  Route route;
  try {
    route = shortest_route(machine, {}, budget_);
  } catch (const Stopped&) {
    throw Fault(cause);
  }
  throw Fault(route.schedule ? machine.fault() : cause, route.schedule);
}

}  // namespace snapcheck

// What is asked of a search over every global state, and what it finds.
#pragma once

#include <map>
#include <set>

#include "harness/explore/packed/transition_system.hpp"
#include "harness/machine/budget.hpp"
#include "harness/runtime/coverage.hpp"

namespace snapcheck {

struct ExploreOptions {
  int jobs = 1;
  bool skip_idle = true;
  /// Without loops or a count: take private steps alone. Every sequence of events is still
  /// met, but not every state of the threads.
  bool private_steps = false;
  /// Without a count, and if the monitor allows: of states that differ by exchanging twins, visit
  /// one.
  bool twins = false;
  /// Follow only the strictest monitor states, if the monitor has such an order.
  bool by_inclusion = true;
  bool count = false;
  bool measure_lengths = false;
  /// The progress conditions against which to look for a cycle.
  std::set<Progress> lassos = {};
  /// Stop at the monitor's goal, and say how to get there. It takes more memory.
  bool trace = false;
  /// With loops: past this many states, a trace still stops at the goal, but keeps no path to it.
  std::uint64_t longest_trail = std::numeric_limits<std::uint64_t>::max();
  /// True stops the search. Asked between layers, so that the answer does not depend on `jobs`.
  std::function<bool()> enough = {};

  [[nodiscard]] TransitionSystem::Effects effects() const {
    return {.skip_idle = skip_idle, .sort_twins = twins};
  }
};

/// A run that can go on for ever: after `prefix`, the steps of `round` lead back to the same state.
struct Lasso {
  Path prefix;
  Path round;
};

/// What is known of how operations get done.
struct Headway {
  /// Some thread can go round a loop for ever.
  bool spins = false;
  /// Infinite if a thread can spin.
  double interleavings = 0;
  StepBounds longest = {0, 0};
  /// A path to a state from which the operations under way can never all finish.
  std::optional<Path> stuck = {};
  /// By the condition that each breaks.
  std::map<Progress, Lasso> lassos = {};
};

/// A search updates this as it goes, so it also says how far a stopped search got.
struct Exploration : Headway {
  /// Every state was visited, but for any that `gap` speaks of.
  bool complete = false;
  /// Why some runs could not be followed. Empty if all could.
  std::string gap = {};
  std::uint64_t states = 0;
  /// With loops: every run of up to so many steps has been covered.
  int depth = 0;
  /// The path to the goal, if that was reached. An empty path if the steps were not kept.
  std::optional<Path> goal = {};
  /// With loops: whether no path to the goal has fewer steps than `goal`.
  bool shortest = false;
  /// Set by `Explorer::explore` once `cross_check` has passed too, if `gap` is empty.
  std::optional<Covered> covered = {};
};

/// Visits the states in order of rank, keeping only those ahead. It gives up, incomplete, on a
/// fault or on finding that a thread's table has a loop.
void explore_in_layers(TransitionSystem& system, const ExploreOptions& options, Budget& budget,
                       Exploration& result);

/// Keeps the states that it has met, and so copes with threads that spin or are endless. It leaves
/// the `Headway` blank. A trace also stops at a fault.
void explore_breadth_first(TransitionSystem& system, const ExploreOptions& options, Budget& budget,
                           Exploration& result);

/// With twins, a path or a lasso in the result is only a sign that there may be one.
/// Keeps the steps too, and works out the `Headway` from that graph. If the search has had `enough`
/// first, the cycles that it has found are still real.
void explore_cycles(TransitionSystem& system, const ExploreOptions& options, Budget& budget,
                    Exploration& result);

}  // namespace snapcheck

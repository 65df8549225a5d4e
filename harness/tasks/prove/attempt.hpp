// One search of endless threads, and the ordinary runs that show what it finds.
#pragma once

#include "harness/tasks/check.hpp"

namespace snapcheck {

struct AttemptOptions {
  /// The properties to decide, from among linearizability and the progress conditions.
  Properties wanted;
  bool keep_going = false;
  ExplorerOptions explorer = {};
  /// It gives up past `allowance` states, or once all runs of `deepest` steps are covered.
  std::uint64_t allowance = std::numeric_limits<std::uint64_t>::max();
  int deepest = std::numeric_limits<int>::max();
  /// As in `CheckOptions`.
  bool compare_seats = false;
};

struct Attempt {
  /// Each is shown for one of the wanted properties. A wrong result comes first.
  std::vector<Execution> executions = {};
  /// The wanted properties that hold for runs of any length.
  std::map<const Property*, Covered> proved = {};
  /// Why some wanted property is not `proved`, if that is not because of a violation.
  std::string shortfall = {};
  /// Says so, if the states of the specification seem to have no end.
  std::string endless_specification = {};
  /// Whether it gave up only because of its allowance.
  bool wants_more = false;
  std::uint64_t states = 0;
  /// All runs of up to so many steps were covered.
  int depth = 0;
  /// Measured if wait-freedom is wanted, and exact if that is proved.
  StepBounds longest = {0, 0};
  /// As in `Judgement`.
  bool speaks_for_every_order = false;
  std::shared_ptr<const Layout> layout = {};
};

/// A limit becomes the shortfall. Throws `Fault`.
[[nodiscard]] Attempt attempt(const Problem& endless, const AttemptOptions& options,
                              Budget& budget);

}  // namespace snapcheck

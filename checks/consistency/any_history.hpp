// Linearizability of a long history against any specification, by Lowe's just-in-time search.
//
//   cas(1,2)  |-----------|         It walks along real time, and places nothing until some
//   write(1)     |------------|     operation returns unplaced. It tries that one first. Here the
//   read            |--2--|         cas does not fit yet, so it tries each other open operation.
//
// It remembers where it has been: the time, the specification's state, and what is open. Of two
// visits to one place, that with more pending operations still unused can do all that the other
// can.
#pragma once

#include <set>

#include "checks/consistency/boundaries.hpp"
#include "checks/consistency/specification.hpp"

namespace snapcheck {

/// The placing of one operation.
struct Placing {
  OpId op;
  Specification::State from;
  Specification::State to;
  Time now;
  /// What has begun and is not yet placed: the operations that will return, and the pending ones.
  std::span<const OpId> open;
  std::span<const OpId> spare;
};

/// What may be known of a specification's calls. It makes the search quicker.
struct Shortcuts {
  NeededUntil needed_until = [](const Operation&) { return never; };
  /// True only if the operation leaves alone every state in which it gets its result.
  std::function<bool(const Operation&)> only_reads = [](const Operation&) { return false; };
  /// True only if no linearization can go on from there.
  std::function<bool(const Placing&)> is_dead_end = [](const Placing&) { return false; };
  /// Repeating calls without end leads to only so many states.
  bool is_finite = false;
};

/// `ops` and `stuck_at` are as for `linearize_looking_ahead`.
[[nodiscard]] Linearization linearize(Operations ops, Specification& specification,
                                      const Shortcuts& shortcuts, const Poll& poll = {});

/// The results that `op` gets wherever `linearize` tries it. If there is no linearization, they
/// include each that would give one.
[[nodiscard]] std::set<Cells> results_tried(Operations ops, OpId op, Specification& specification,
                                            const Shortcuts& shortcuts, const Poll& poll);

}  // namespace snapcheck

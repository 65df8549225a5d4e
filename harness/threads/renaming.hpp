// Finds threads that are twins but for their names.
//
// A scanner of Algorithm 3 uses its `pid()`: T1 resets B[1] and puts 1 in X, where T2 resets B[2]
// and puts 2. So their tables differ. But exchange T1 with T2, B[1] with B[2], and each value of X
// that names one with the value that names the other, and every thread's table is just what it was.
//
// The renaming is found by walking through the two tables side by side. Steps that stand in the
// same place must use corresponding registers, write corresponding values and lead to corresponding
// nodes. A walk that ends without a contradiction has compared every entry that a run can use.
#pragma once

#include <optional>
#include <vector>

#include "harness/threads/thread_graph.hpp"

namespace snapcheck {

/// Applied twice, it changes nothing. What no run can reach is renamed to `undefined`.
struct Renaming {
  /// Exchanges the two threads, and leaves the others.
  Seats threads;
  /// The same, as a monitor is shown it.
  Sorting sorting;
  /// By node, by event, by register, and by register and value.
  std::vector<NodeId> nodes;
  std::vector<Monitor::EventKind> events;
  std::vector<RegisterId> registers;
  std::vector<std::vector<ValueId>> values;
};

/// `tables` are minimized for `monitor`, and the two threads make the same calls. Nothing if no
/// renaming exchanges them and keeps the initial state.
[[nodiscard]] std::optional<Renaming> renaming_of(ThreadId one, ThreadId other,
                                                  const ThreadTables& tables,
                                                  const Monitor& monitor);

}  // namespace snapcheck

// Linearizability of a recorded history, which may be long and wide.
//
// The quick searches cannot say where a history first goes wrong. So
// `judge_history` finds that place by deciding shorter and shorter prefixes.
#pragma once

#include "checks/consistency/whole_history.hpp"

namespace snapcheck {

/// `judge_history` updates this as it goes, so that a violation is not lost if `poll` throws.
struct HistoryVerdict {
  Linearization found = {};
  /// False if a prefix that ends before `found.stuck_at` does might have no linearization either.
  bool shortest = false;
};

/// Some of a history's operations, numbered afresh.
struct Excerpt {
  std::vector<Operation> ops;
  /// Their numbers in the whole, which ascend.
  std::vector<OpId> ids;

  [[nodiscard]] Linearization in_the_whole(Linearization found) const;
};

/// Forgets how `op` ended.
void make_pending(Operation& op);

/// The history as it was just before `time`, without the operations that had failed by then.
[[nodiscard]] Excerpt prefix_of(Operations ops, Time time);

/// The first scan with a value that nothing had written, or that had surely
/// been replaced. A failed write counts as a source, so this misses some, but is never wrong.
/// `undefined` if there is none.
[[nodiscard]] OpId first_impossible_scan(Operations ops, const Cells& initial);

/// Takes and gives what `linearize_looking_ahead` does.
using Decide = std::function<Linearization(Operations, const Poll&)>;

/// The operations are in order of their starts, and no two times are equal. `verdict` may start
/// with a violation that is known.
void judge_history(Operations ops, const Decide& decide, const Poll& poll, HistoryVerdict& verdict);
/// The same for the writes and scans of an array.
void judge_history(Operations ops, const Cells& initial, const Poll& poll, HistoryVerdict& verdict);

}  // namespace snapcheck

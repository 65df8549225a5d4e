// Linearizability of a recorded history, which may be long and wide.
//
// Looking ahead makes a search quick, but it then cannot say where a history first goes wrong. So
// that is found by deciding shorter and shorter prefixes.
#pragma once

#include "checks/consistency/whole_history.hpp"

namespace snapcheck {

/// It is kept up to date, so that a violation is not lost if `poll` ends the work.
struct HistoryVerdict {
  Linearization found = {};
  /// False if a prefix that ends before `found.stuck_at` does might have no linearization either.
  bool shortest = false;
};

/// The operations are in order of their starts, and no two times are equal.
void judge_history(Operations ops, const Cells& initial, const Poll& poll, HistoryVerdict& verdict);

}  // namespace snapcheck

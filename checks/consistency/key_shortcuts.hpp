// What a search can tell of transactions by looking at one key at a time.
//
// Seen from key x, `txn[read(x) write(x,2) write(y,3)]` is a scan and a write of an array with one
// cell. What is impossible for that array is impossible for the transactions, so the array's ways
// of looking ahead serve here too.
#pragma once

#include "checks/consistency/any_history.hpp"
#include "checks/consistency/transactions.hpp"

namespace snapcheck {

/// None of `ops` may have failed. They and `specification` must outlive the result.
[[nodiscard]] Shortcuts shortcuts_for(Operations ops, const KeySpecification& specification);

/// As `first_impossible_scan`.
[[nodiscard]] OpId first_impossible_read(Operations ops, Value initial);

}  // namespace snapcheck

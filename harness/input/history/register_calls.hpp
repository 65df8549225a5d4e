// Makes operations of a history's reads and writes: those of an array if it has only writes to
// cells and scans, and otherwise transactions.
#pragma once

#include "harness/input/history/requests.hpp"

namespace snapcheck {

/// Completes the operations of `history`. Throws `BadInput`.
void read_register_calls(const std::vector<Exchange>& exchanges, std::optional<Value> initial,
                         RecordedHistory& history);

}  // namespace snapcheck

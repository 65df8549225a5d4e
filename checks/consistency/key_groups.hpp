// Linearizability of a history of transactions, one group of keys at a time.
//
// Linearizability is local (Herlihy and Wing): a history of several objects has it just when each
// object's own history has. So keys that no operation joins are checked apart. A group with only
// single writes, and reads of all its keys at once, is an array, and gets the array's faster
// search.
#pragma once

#include "checks/consistency/long_history.hpp"
#include "checks/consistency/transactions.hpp"

namespace snapcheck {

/// Each group's operations. One that has no key is in a group of its own.
[[nodiscard]] std::vector<std::vector<OpId>> key_groups(Operations ops, int keys);

/// The operations `ids`, with every thread 0, since a key does not ask who uses it.
[[nodiscard]] Excerpt group_of(Operations ops, std::vector<OpId> ids);

/// As `judge_history`. Each key starts as `initial`.
void judge_keys(Operations ops, int keys, Value initial, const Poll& poll, HistoryVerdict& verdict);

}  // namespace snapcheck

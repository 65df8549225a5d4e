// The threads of a scenario that make the same calls. They are *twins* if their tables are the same
// too, which harness/threads/twins.hpp finds out.
#pragma once

#include <set>

#include "harness/input/scenario.hpp"

namespace snapcheck {

/// Two threads or more, in order.
using ThreadGroup = std::vector<ThreadId>;
using ThreadGroups = std::vector<ThreadGroup>;

[[nodiscard]] ThreadGroups same_calls(const Scenario& scenario);

/// The operation of `thread` that stands where `op` does in its own.
[[nodiscard]] OpId counterpart(const Scenario& scenario, OpId op, ThreadId thread);

/// By thread: the one whose place it takes.
using Seats = std::array<ThreadId, max_threads>;
inline constexpr Seats own_seats{0, 1, 2, 3, 4, 5, 6, 7};

/// `results` has one entry for each operation that has a result. Thread t gets those of `from[t]`.
[[nodiscard]] std::vector<Cells> exchanged(const std::vector<Cells>& results,
                                           const Scenario& scenario, const Seats& from);

/// Adds to `outcomes` all that follow by exchanging the threads of a group.
void add_exchanged(std::set<std::vector<Cells>>& outcomes, const Scenario& scenario,
                   const ThreadGroups& groups);

}  // namespace snapcheck

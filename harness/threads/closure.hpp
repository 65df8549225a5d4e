// Closing the thread tables: learning every entry that any run could need, before the search.
#pragma once

#include "checks/consistency/whole_history.hpp"
#include "harness/threads/local_states.hpp"

namespace snapcheck {

/// By register: each value that it can ever hold, in order.
using Domains = std::vector<std::vector<ValueId>>;

struct Closure {
  /// Nothing if the tables did not close. They are then of no use.
  std::optional<Domains> domains = {};
  /// Whether the tables might have closed with a larger `most_entries`.
  bool wants_more = false;
};

/// Tries each read with every value that any known entry writes to its register, until nothing is
/// new. This covers more than can happen, so it is a trial (see trial.hpp). It gives up at a fault,
/// a weak order, an operation that runs out of steps, a register whose values seem to have no end,
/// or past `most_entries` unless the end is in sight.
[[nodiscard]] Closure close_tables(LocalStates& locals, std::uint64_t most_entries,
                                   const Poll& poll);

/// In closed tables, merges the states that take the same steps under all replies. Their images
/// differ only in bytes that nothing will read, such as a variable that is no longer used.
/// Returns how many states are left.
int drop_leftovers(LocalStates& locals);

}  // namespace snapcheck

// Data races: two accesses to one place, one of them a write and one of them plain, of which
// neither happens before the other.
#pragma once

#include <absl/functional/function_ref.h>

#include "checks/weak/execution_graph.hpp"

namespace snapcheck {

struct Race {
  StepId earlier;
  StepId later;
  /// In real code: which of their touches.
  Clash clash = {};
};

/// A race of event `id` of real code with an earlier event.
[[nodiscard]] std::optional<Race> race_by_touches(
    const ExecutionGraph& graph, StepId id, absl::FunctionRef<const Touches*(StepId)> touches_of);

/// `graph` has the steps of `history`, at any orders.
[[nodiscard]] std::optional<Race> first_race(const ExecutionGraph& graph, const History& history);

/// In an interleaving of real code. It needs no clocks: a thread that has stored nothing since a
/// plain access has told nobody of it. If a program has any race, some interleaving has such a one.
[[nodiscard]] std::optional<Race> first_untold_race(const History& history);

}  // namespace snapcheck

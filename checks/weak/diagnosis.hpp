// What weak memory did in one run, and which ordering would have kept it from doing that.
#pragma once

#include <optional>

#include "checks/weak/races.hpp"

namespace snapcheck {

[[nodiscard]] MemoryEvent memory_event(const Step& step, ThreadId thread);

/// The graph of a run that really was made, and so one that RC11 allows.
[[nodiscard]] ExecutionGraph graph_of(const History& history);

/// `refuting_orders` for the graph of `history`.
[[nodiscard]] std::optional<CallOrders> refuting_orders_in(const History& history);
/// A sentence on why `orders` leave the run with no linearization.
[[nodiscard]] std::string call_orders_text(Operations ops, const CallOrders& orders);

/// Whether a run has any access that could be in a data race.
[[nodiscard]] bool has_plain_access(const History& history);

/// The first data race of a run.
[[nodiscard]] std::optional<Race> race_in(const History& history);

/// A sentence for each step that passed over a store, each with a space before it.
[[nodiscard]] std::string reorderings_in(const History& history, std::vector<StepId>& marked);

enum class Ill : std::uint8_t { the_run, its_race };

/// A sentence that names memory orders which would rule out the run with the call orders `orders`,
/// or its race, as `ill` says. None of them could be any weaker. Other runs may need more.
[[nodiscard]] std::string missing_ordering(const History& history, Ill ill,
                                           const CallOrders& orders = {});

}  // namespace snapcheck

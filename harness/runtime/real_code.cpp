#include "harness/runtime/real_code.hpp"

namespace snapcheck {

/// A plain write, as by a constructor, can change an atomic without a store. Unless it races, every
/// store is before or after it. So it counts as a change to the value of the store that was last.
Reply RealCode::reply_at(const Action& action, SharedId shared, bool spurious,
                         const ExecutionGraph& graph, int place,
                         absl::FunctionRef<Stored(StepId)> stored_by) {
  const std::span stores(graph.stores(action.reg));
  const std::span later = stores.subspan(place + 1);
  if (later.empty()) return reply_in_order(action, shared, spurious);
  Situation situation{0, shared, spurious, defined(action.operand)};
  if (returns_value(action.access)) {
    const StepId first_over_it = std::ranges::min(later);
    const bool was_last = first_over_it > stores[place];
    situation.found = was_last ? held(action.reg, stored_by(first_over_it).before)
                               : stored_by(stores[place]).written;
  }
  return situations_.number_of(situation);
}

}  // namespace snapcheck

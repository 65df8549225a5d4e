#include "harness/monitors/endless_monitor.hpp"

#include <algorithm>

namespace snapcheck {

EndlessMonitor::EndlessMonitor(const Instance& model, Poll poll)
    : SimpleMonitor(model),
      ops_(model.problem().scenario.ops),
      tracker_(model.problem().scenario.ops, model.problem().scenario.cells, std::move(poll)) {
  for (const Operation& op : ops_) {
    if (op.is_write() && op.value != 0) changing_.set(op.cell);
  }
  id_of(LinearizationTracker::start());
}

/// A write of 0 to a cell that only ever holds 0 fits anywhere in any order.
Monitor::Interest EndlessMonitor::interest(const Event& event, bool /*abandoned*/) const {
  const Operation& op = ops_[event.step.op];
  const bool matters = op.is_scan() || changing_[op.cell];
  return matters && (event.begins || event.result) ? Interest::thread_only : Interest::none;
}

/// The ways know which write is running, so the last steps of a thread's writes are all alike.
OpId EndlessMonitor::filed_under(const Event& event) const {
  const Operation& op = ops_[event.step.op];
  const auto alike = std::ranges::find_if(ops_, [&](const Operation& other) {
    return event.begins ? other.is_like(op) : other.thread == op.thread && other.kind == op.kind;
  });
  return static_cast<int>(alike - ops_.begin());
}

Monitor::StateId EndlessMonitor::advance(StateId from, EventKind kind) {
  const Event& event = events[kind];
  Ways ways = *states_[from];
  if (event.begins) tracker_.begin(ways, event.step.op);
  if (event.result) tracker_.end(ways, event.step.op, *event.result);
  return id_of(std::move(ways));
}

Monitor::StateId EndlessMonitor::id_of(Ways ways) {
  const auto [entry, fresh] = ids_.try_emplace(std::move(ways), static_cast<int>(states_.size()));
  if (!fresh) return entry->second;
  const Ways& state = *states_.emplace_back(&entry->first);
  WaySet& way_set = way_sets_.emplace_back();
  way_set.running =
      running_numbers_.try_emplace(state.running, running_numbers_.size()).first->second;
  way_numbers_.resize(running_numbers_.size());
  auto& numbers = way_numbers_[way_set.running];
  for (const Way& way : state.ways) {
    const std::size_t number = numbers.try_emplace(way, numbers.size()).first->second;
    way_set.ways.resize(std::max(way_set.ways.size(), number / 64 + 1));
    way_set.ways[number / 64] |= std::uint64_t{1} << number % 64;
  }
  return entry->second;
}

bool EndlessMonitor::is_stricter(StateId state, StateId other) const {
  const WaySet& few = way_sets_[state];
  const WaySet& many = way_sets_[other];
  const auto within = [](std::uint64_t some, std::uint64_t all) { return (some & ~all) == 0; };
  return few.running == many.running && few.ways.size() <= many.ways.size() &&
         std::equal(few.ways.begin(), few.ways.end(), many.ways.begin(), within);
}

bool EndlessMonitor::agrees(StateId state, const History& history) {
  return is_goal(state) != linearize(history.ops, Cells(history.cells)).exists();
}

}  // namespace snapcheck

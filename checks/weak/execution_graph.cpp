#include "checks/weak/execution_graph.hpp"

#include <stdexcept>

namespace snapcheck {

int ExecutionGraph::oldest_visible(ThreadId thread, RegisterId reg) const {
  const std::vector<StepId>& own = events_.by_thread[thread];
  if (own.empty()) return 0;
  const Clock& clock = events_.all[own.back()].clock;
  auto place = static_cast<int>(stores(reg).size()) - 1;
  while (place > 0 && !events_.all[stores(reg)[place]].seen.within(clock)) --place;
  return place;
}

bool ExecutionGraph::add(const MemoryEvent& event, int place) {
  if (!event.is_fence()) {
    const std::vector<StepId>& order = stores(event.reg);
    const bool last = place + 1 == std::ssize(order);
    if (!last && ((event.stores && events_.all[order[place + 1]].loads) ||
                  place < oldest_visible(event.thread, event.reg))) {
      return false;
    }
  }
  std::vector<StepId>& own = events_.by_thread[event.thread];
  if (own.size() + 1 == Earliest::none)
    throw std::length_error("a thread took too many steps for a run under weak memory");
  const StepId id = size();
  GraphEvent& added = events_.all.emplace_back(GraphEvent{event});
  if (event.is_void()) return true;

  added.tick = static_cast<Tick>(own.size() + 1);
  if (!own.empty()) {
    const GraphEvent& previous = events_.all[own.back()];
    const bool same = !event.is_fence() && !previous.is_fence() && previous.reg == event.reg;
    added.elsewhere = same ? previous.elsewhere : previous.tick;
    added.clock = previous.clock;
    added.past = previous.past;
    added.acquirable = previous.acquirable;
    added.fenced = previous.fenced;
  }
  own.push_back(id);
  added.clock[event.thread] = added.past[event.thread] = added.tick;
  if (event.loads) added.source = stores(event.reg)[place];
  synchronize(added);
  if (added.source >= 0) {
    events_.all[added.source].seen.add(event.thread, added.tick);
    added.past.join(events_.all[added.source].past);
  }
  if (!event.is_fence()) events_.accesses[event.reg].push_back(id);
  if (event.stores) {
    added.seen.add(event.thread, added.tick);
    events_.stores[event.reg].insert(stores(event.reg).begin() + place + 1, id);
    renumber(event.reg, place + 1);
  }
  if (seq_cst_.admit_last(events_)) return true;
  remove_last();
  return false;
}

/// A release passes its clock to an acquire that reads it, or reads an update after it. A fence
/// does so for the relaxed accesses on its side: stores after a release fence, and loads before an
/// acquire fence.
void ExecutionGraph::synchronize(GraphEvent& event) const {
  if (event.order == MemoryOrder::plain) return;
  if (event.is_fence()) {
    if (acquires(event.order)) event.clock.join(event.acquirable);
    if (releases(event.order)) event.fenced = event.clock;
    return;
  }
  if (event.source >= 0) {
    const Clock& released = events_.all[event.source].released;
    (acquires(event.order) ? event.clock : event.acquirable).join(released);
    if (event.stores) event.released = released;
  }
  if (event.stores) event.released.join(releases(event.order) ? event.clock : event.fenced);
}

void ExecutionGraph::renumber(RegisterId reg, int from) {
  for (int place = from; place < std::ssize(stores(reg)); ++place)
    events_.all[stores(reg)[place]].place = place;
}

void ExecutionGraph::remove_last() {
  const GraphEvent& last = events_.all.back();
  if (!last.is_void()) {
    seq_cst_.forget_last(events_);
    events_.by_thread[last.thread].pop_back();
    if (!last.is_fence()) events_.accesses[last.reg].pop_back();
    if (last.source >= 0) {
      Tick& first = events_.all[last.source].seen.ticks[last.thread];
      if (first == last.tick) first = Earliest::none;
    }
    if (last.stores) {
      events_.stores[last.reg].erase(stores(last.reg).begin() + last.place);
      renumber(last.reg, last.place);
    }
  }
  events_.all.pop_back();
}

StepId ExecutionGraph::race_with(StepId id) const {
  const GraphEvent& event = events_.all[id];
  if (event.is_fence()) return undefined;
  for (const StepId earlier : events_.accesses[event.reg]) {
    const GraphEvent& other = events_.all[earlier];
    if (earlier < id && (event.stores || other.stores) &&
        std::min(event.order, other.order) == MemoryOrder::plain && !other.happens_before(event)) {
      return earlier;
    }
  }
  return undefined;
}

}  // namespace snapcheck

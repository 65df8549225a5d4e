#include "harness/weak/twin_order.hpp"

namespace snapcheck {

TwinOrder::TwinOrder(const ThreadGroups& twins) {
  for (const ThreadGroup& group : twins) {
    for (std::size_t k = 1; k < group.size(); ++k)
      lower_[group[k]] = ThreadSet(lower_[group[k - 1]]).set(group[k - 1]);
  }
}

ThreadSet TwinOrder::level_with(ThreadId t) const {
  ThreadSet level = alike(t);
  for (ThreadId u = 0; u < t && level.any(); ++u)
    level[u] = level[u] && steps_[u].size() == steps_[t].size();
  return level;
}

bool TwinOrder::allows(const ExecutionGraph& graph, ThreadId t, RegisterId reg, int place) const {
  const ThreadSet twins = alike(t);
  const std::size_t next = steps_[t].size();
  for (ThreadId u = 0; u < t && twins.any(); ++u) {
    if (!twins[u] || steps_[u].size() == next) continue;
    const Taken& theirs = steps_[u][next];
    const StepId store = graph.stores(reg)[place];
    // The twin would have been given this step, had it been possible then.
    const bool was_possible = !graph[theirs.id].loads || store < theirs.id;
    if (store < theirs.wanted || (was_possible && place < graph.place_of(theirs.id))) return false;
  }
  return true;
}

void TwinOrder::push(const ExecutionGraph& graph, StepId wanted) {
  const StepId id = graph.size() - 1;
  const GraphEvent& event = graph[id];
  const std::size_t next = steps_[event.thread].size();
  ThreadSet same = event.stores ? ThreadSet() : alike(event.thread);
  for (ThreadId u = 0; u < event.thread && same.any(); ++u)
    same[u] =
        same[u] && steps_[u].size() > next && graph[steps_[u][next].id].source == event.source;
  steps_[event.thread].push_back({id, wanted, same});
}

/// The orders of each group, less those that only exchange twins which did just the same.
std::uint64_t TwinOrder::copies() const {
  std::uint64_t orders = 1;
  std::uint64_t repeats = 1;
  for (ThreadId t = 0; t < max_threads; ++t) {
    orders *= lower_[t].count() + 1;
    repeats *= alike(t).count() + 1;
  }
  return orders / repeats;
}

}  // namespace snapcheck

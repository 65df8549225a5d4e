#include "harness/weak/arrangement.hpp"

#include <deque>

namespace snapcheck {
namespace {

/// What taking an event now would do, from harmless to impossible.
enum class Harm : std::uint8_t { none, makes_a_load_stale, overtakes_a_store, comes_too_soon };

Harm harm_of(StepId id, const ExecutionGraph& graph, const Part& left, const CallOrders& orders) {
  const GraphEvent& event = graph[id];
  if (event.source >= 0 && left[event.source]) return Harm::comes_too_soon;
  for (const auto& [first, second] : orders) {
    for (StepId other = 0; other < graph.size() && second == event.op; ++other) {
      if (left[other] && graph[other].op == first) return Harm::comes_too_soon;
    }
  }
  Harm harm = Harm::none;
  for (StepId other = 0; other < graph.size() && event.stores; ++other) {
    if (!left[other] || graph[other].is_fence() || graph[other].reg != event.reg ||
        graph.place_of(other) >= event.place) {
      continue;
    }
    harm = std::max(harm, graph[other].stores ? Harm::overtakes_a_store : Harm::makes_a_load_stale);
  }
  return harm;
}

}  // namespace

Part with_its_past(const ExecutionGraph& graph, Part part) {
  ThreadSet goes_on;
  for (StepId id = graph.size() - 1; id >= 0; --id) {
    if (!part[id] && !goes_on[graph[id].thread]) continue;
    part[id] = goes_on[graph[id].thread] = true;
    if (graph[id].source >= 0) part[graph[id].source] = true;
  }
  return part;
}

Script arranged(const ExecutionGraph& graph, const Part& part, const CallOrders& orders) {
  std::array<std::deque<StepId>, max_threads> ahead;
  for (StepId id = 0; id < graph.size(); ++id) {
    if (part[id]) ahead[graph[id].thread].push_back(id);
  }
  Script script;
  Part left = part;
  for (ThreadId t = 0; std::ranges::count(left, true) != 0; ahead[t].pop_front()) {
    std::tuple best{Harm::comes_too_soon, true, max_threads};
    for (ThreadId u = 0; u < max_threads; ++u) {
      if (!ahead[u].empty())
        best = std::min(best, {harm_of(ahead[u].front(), graph, left, orders), u != t, u});
    }
    t = std::get<ThreadId>(best);
    const StepId id = ahead[t].front();
    int back = 0;
    if (!graph[id].is_fence()) {
      for (const StepId store : graph.stores_after(id)) back += part[store] && !left[store] ? 1 : 0;
    }
    left[id] = false;
    script.append(schedule_entry(t, graph[id].spurious), graph[id].loads, back);
  }
  return script;
}

}  // namespace snapcheck

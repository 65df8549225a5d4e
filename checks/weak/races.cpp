#include "checks/weak/races.hpp"

namespace snapcheck {

std::optional<Race> race_by_touches(const ExecutionGraph& graph, StepId id,
                                    absl::FunctionRef<const Touches*(StepId)> touches_of) {
  const Touches* later = touches_of(id);
  if (later == nullptr || later->all().empty()) return std::nullopt;
  // An event with no effect has no clock and no tick, so it goes by the one before it.
  Clock clock;
  for (const StepId own : graph.events_of(graph[id].thread)) {
    if (own <= id) clock = graph[own].clock;
  }
  Clock ticks;
  for (StepId other = 0; other < id; ++other) {
    const ThreadId t = graph[other].thread;
    if (!graph[other].is_void()) ticks[t] = graph[other].tick;
    // A step's plain accesses come after its event, so only a later event can release them.
    if (t == graph[id].thread || clock[t] > ticks[t] || touches_of(other) == nullptr) continue;
    const auto part = clock[t] == ticks[t] ? Touches::Part::plain : Touches::Part::all;
    if (const auto clash = touches_of(other)->clash_with(*later, part))
      return Race{other, id, *clash};
  }
  return std::nullopt;
}

std::optional<Race> first_race(const ExecutionGraph& graph, const History& history) {
  const auto touches_of = [&](StepId id) { return history.steps[id].touches; };
  for (StepId id = 0; id < graph.size(); ++id) {
    if (const StepId other = graph.race_with(id); defined(other)) return Race{other, id};
    if (const auto race = race_by_touches(graph, id, touches_of)) return race;
  }
  return std::nullopt;
}

std::optional<Race> first_untold_race(const History& history) {
  // By thread: its steps from its latest store on.
  std::array<std::vector<StepId>, max_threads> untold;
  const auto is_new_block = [&](const Touch& bytes, StepId from, StepId to) {
    return std::any_of(&history.steps[from] + 1, &history.steps[to] + 1, [&](const Step& step) {
      return step.touches != nullptr && step.touches->allocates(bytes);
    });
  };
  for (StepId id = 0; id < history.size(); ++id) {
    const Step& step = history.steps[id];
    if (step.writes()) untold[history.thread_of(id)].clear();
    if (step.touches == nullptr) continue;
    for (ThreadId t = 0; t < history.threads(); ++t) {
      if (t == history.thread_of(id)) continue;
      for (const StepId other : untold[t]) {
        const auto clash =
            history.steps[other].touches->clash_with(*step.touches, Touches::Part::plain);
        if (clash && !is_new_block(*clash->later, other, id)) return Race{other, id, *clash};
      }
    }
    if (step.touches->has_plain()) untold[history.thread_of(id)].push_back(id);
  }
  return std::nullopt;
}

}  // namespace snapcheck

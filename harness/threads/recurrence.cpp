#include "harness/threads/recurrence.hpp"

#include <map>

#include "harness/relacy/runner.hpp"
#include "harness/threads/local_states.hpp"

namespace snapcheck {

std::vector<Cycle> cycles_in(const History& history, RunningModel& model) {
  struct State {
    std::vector<LocalId> threads;
    std::vector<ValueId> registers;
    std::set<std::pair<RegisterId, ThreadId>> intact_links = {};

    bool operator<(const State& other) const {
      return std::tie(threads, registers, intact_links) <
             std::tie(other.threads, other.registers, other.intact_links);
    }
  };

  LocalStates locals(model, Naming::by_image);
  State state{{}, std::vector<ValueId>(model.instance().register_count())};
  for (ThreadId t = 0; t < history.threads(); ++t) state.threads.push_back(locals.start(t));
  std::map<State, StepId> last_seen{{state, 0}};
  std::vector<Cycle> cycles;
  for (StepId id = 0; id < history.size(); ++id) {
    const Step& step = history.steps[id];
    const ThreadId t = history.thread_of(id);
    const LocalEdge& edge =
        locals.edge(locals.choosing(state.threads[t], history.ops[step.op]), reply_of(step));
    state.threads[t] = edge.to;
    if (!locals[edge.to].fault.empty()) break;
    if (step.writes()) state.registers[step.reg] = step.written;
    if (step.access == Access::load_link) state.intact_links.emplace(step.reg, t);
    std::erase_if(state.intact_links, [&](const auto& link) {
      return (step.writes() && link.first == step.reg) ||
             (edge.result != nullptr && link.second == t);
    });
    const auto [entry, fresh] = last_seen.try_emplace(state, id + 1);
    if (!fresh) cycles.push_back({std::exchange(entry->second, id + 1), id + 1});
  }
  return cycles;
}

std::vector<Cycle> endless_cycles_in(const Problem& problem, const Schedule& schedule) {
  Runner runner(endless_problem(*problem.model, menu_of(problem.scenario), problem.memory));
  runner.plan(problem.scenario);
  return cycles_in(runner.replay({schedule}).history, runner.model());
}

}  // namespace snapcheck

#include "harness/weak/partial_execution.hpp"

#include "checks/weak/diagnosis.hpp"

namespace snapcheck {

PartialExecution::PartialExecution(LocalStates& locals)
    : locals_(locals),
      graph_(locals.instance().register_count()),
      results_(locals.instance().problem().scenario.ops.size()) {
  latest_.fill(undefined);
  for (ThreadId t = 0; t < locals.instance().threads(); ++t)
    states_[t] = &locals[at_[t] = locals.start(t)];
}

StepId PartialExecution::link_at(StepId event, RegisterId reg) const {
  for (; defined(event); event = taken_[event].previous) {
    const Action& action = *taken_[event].action;
    if (action.access == Access::load_link && action.reg == reg) return graph_[event].source;
  }
  return undefined;
}

inline Reply PartialExecution::reply_at(ThreadId t, int place, bool spurious) const {
  const Action& action = states_[t]->next;
  if (real_ != nullptr) {
    return real_->reply_at(action, shared_before(graph_.size()), spurious, graph_, place,
                           [&](StepId id) {
                             return RealCode::Stored{shared_before(id), taken_[id].written};
                           });
  }
  const StepId store = graph_.stores(action.reg)[place];
  const bool linked = uses_link(action.access) && link_at(latest_[t], action.reg) == store;
  return reply_to(action, value_of(store), linked);
}

bool PartialExecution::extend(ThreadId t, int place, bool spurious) {
  const LocalState& state = *states_[t];
  const Action& action = state.next;
  const Reply reply = reply_at(t, place, spurious);
  // Real code runs only once RC11 has allowed its step, since a value out of place could crash it.
  const Step step =
      step_for(state, reply, real_ != nullptr ? undefined : locals_.edge(at_[t], reply).written);
  // A CAS that fails anyway has no other way to go.
  if (spurious && defined(action.expected) && step.read != action.expected) return false;
  if (!graph_.add(memory_event(step, t), place)) return false;
  const LocalEdge edge = locals_.edge(at_[t], reply);
  taken_.push_back({at_[t], edge.to, &action, reply, edge.written, edge.result, latest_[t],
                    defined(latest_[t]) ? taken_[latest_[t]].length + 1 : 1,
                    step.writes() && step.read != step.written, step.read});
  if (real_ != nullptr) {
    taken_.back().aftermath = locals_.aftermath(at_[t], reply);
    graph_.make_room(locals_.instance().register_count());
  }
  results_[state.op] = edge.result;
  latest_[t] = edge.result == nullptr ? last() : undefined;
  states_[t] = &locals_[at_[t] = edge.to];
  return true;
}

History PartialExecution::history() const {
  History run = locals_.instance().blank_history();
  for (StepId id = 0; id < graph_.size(); ++id) {
    const Taken& taken = taken_[id];
    Step step = step_for(locals_[taken.from], taken.reply, taken.written);
    step.touches = taken.aftermath.touches;
    if (step.conditional()) step.link = run.latest_link(step.op, step.reg);
    if (!graph_[id].is_fence()) {
      const auto later = graph_.stores_after(id);
      step.back = static_cast<int>(std::ranges::count_if(later, [&](StepId s) { return s < id; }));
    }
    run.append(step, graph_[id].source);
    if (taken.result != nullptr) run.finish(*taken.result);
  }
  return run;
}

void PartialExecution::retract() {
  const ThreadId t = graph_[last()].thread;
  latest_[t] = taken_.back().previous;
  states_[t] = &locals_[at_[t] = taken_.back().from];
  results_[states_[t]->op] = nullptr;
  taken_.pop_back();
  graph_.remove_last();
}

}  // namespace snapcheck

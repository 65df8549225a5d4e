#include "harness/monitors/result_monitor.hpp"

#include <algorithm>

namespace snapcheck {

Outcome outcome_of(const History& history) {
  Outcome outcome;
  for (const Operation& op : history.ops) {
    if (op.is_scan()) outcome.push_back(op.result);
  }
  return outcome;
}

ResultMonitor::ResultMonitor(const Instance& model, bool linearizability, Poll poll)
    : SimpleMonitor(model),
      linearizability_(linearizability),
      tracker_(model.problem().scenario.ops, model.problem().scenario.cells, std::move(poll)) {
  id_of({LinearizationTracker::start(), outcome_of(model.blank_history())});
}

Monitor::Interest ResultMonitor::interest(const Event& event, bool /*abandoned*/) const {
  return event.begins || event.result ? Interest::thread_only : Interest::none;
}

Monitor::StateId ResultMonitor::advance(StateId from, EventKind kind) {
  const Event& event = events[kind];
  const OpId op = event.step.op;
  const auto& ops = instance.problem().scenario.ops;
  State state = *states_[from];
  if (event.begins && linearizability_) tracker_.begin(state.ways, op);
  if (event.result) {
    if (linearizability_) tracker_.end(state.ways, op, *event.result);
    if (ops[op].is_scan()) {
      const auto earlier_scans =
          std::count_if(ops.begin(), ops.begin() + op, std::mem_fn(&Operation::is_scan));
      state.outcome[earlier_scans] = *event.result;
    }
    if (++state.returned == static_cast<int>(ops.size())) outcomes_.insert(state.outcome);
  }
  violated_ = violated_ || state.ways.ways.empty();
  return id_of(std::move(state));
}

Monitor::StateId ResultMonitor::id_of(State state) {
  const auto [entry, fresh] =
      ids_.try_emplace(std::move(state), static_cast<StateId>(states_.size()));
  if (fresh) states_.push_back(&entry->first);
  return entry->second;
}

bool ResultMonitor::is_stricter(StateId state, StateId other) const {
  const State& few = *states_[state];
  const State& many = *states_[other];
  return few.ways.ways.size() <= many.ways.ways.size() && few.returned == many.returned &&
         few.ways.running == many.ways.running && few.outcome == many.outcome &&
         std::includes(many.ways.ways.begin(), many.ways.ways.end(), few.ways.ways.begin(),
                       few.ways.ways.end());
}

bool ResultMonitor::agrees(StateId state, const History& history) {
  return states_[state]->outcome == outcome_of(history) &&
         (!linearizability_ ||
          is_goal(state) != linearize(history.ops, Cells(history.cells)).exists());
}

}  // namespace snapcheck

#include "harness/monitors/monitor.hpp"

#include <algorithm>

namespace snapcheck {
namespace {

/// Of a value, the axioms ask only where it came from and whether it is ⊥.
bool resets(const Step& step, const Instance& instance) {
  return step.writes() && instance.info(step.reg).values[step.written].bottom;
}

}  // namespace

Monitor::EventKind Monitor::classify(Event event) {
  const Interest wanted = interest(event);
  if (wanted == Interest::none) return undefined;
  Step& step = event.step;
  step.op = filed_under(event);
  std::vector<Value> kind = event.result.value_or(Cells{});
  kind.insert(kind.end(), {step.op, event.begins, event.result.has_value(), event.is_abandoned});
  if (wanted == Interest::thread_only) step = {step.op};
  if (wanted == Interest::whole_step) {
    kind.insert(kind.end(), {reinterpret_cast<std::intptr_t>(step.site), step.reg,
                             static_cast<int>(step.access), step.succeeded, step.writes(),
                             resets(step, instance)});
  }
  const auto [entry, fresh] = kinds_.try_emplace(kind, static_cast<EventKind>(events.size()));
  if (fresh) events.push_back(std::move(event));
  return entry->second;
}

bool Monitor::are_exchanged(EventKind one, EventKind other, const Seats& threads) const {
  if (!defined(one) || !defined(other)) return one == other;
  const Scenario& scenario = instance.problem().scenario;
  const Event& event = events[one];
  const Event& image = events[other];
  const OpId op = event.step.op;
  const auto on_a_register = [&](const Step& step) {
    const RegisterInfo& reg = instance.info(step.reg);
    return std::tuple(std::string_view(reg.array), reg.cell, reg.kind, reg.values[0].bottom,
                      step.access, step.succeeded, step.writes(), resets(step, instance));
  };
  return image.step.op == counterpart(scenario, op, threads[scenario.ops[op].thread]) &&
         image.begins == event.begins && image.result == event.result &&
         image.is_abandoned == event.is_abandoned && image.step.site == event.step.site &&
         (!sees_register(one) || on_a_register(image.step) == on_a_register(event.step));
}

void Monitor::learn(std::span<const Transition> transitions, int jobs) {
  const std::vector<StateId> reached = advance_all(transitions, jobs);
  for (std::size_t k = 0; k < reached.size(); ++k) {
    const auto& [from, event] = transitions[k];
    transitions_.add(from, event, reached[k]);
    digest_ << key(from, event) << reached[k];
    largest_state_ = std::max(largest_state_, reached[k]);
  }
}

std::vector<Monitor::StateId> SimpleMonitor::advance_all(std::span<const Transition> transitions,
                                                         int /*jobs*/) {
  std::vector<StateId> reached;
  for (const Transition& transition : transitions)
    reached.push_back(advance(transition.from, transition.event));
  return reached;
}

StepMonitor::StepMonitor(const Instance& model) : SimpleMonitor(model) {
  states_.number_of({});
  // No run has a negative count, so this keeps the number `overrun` free.
  states_.number_of({undefined});
}

bool StepMonitor::is_stricter(StateId state, StateId other) const {
  if (state == overrun || other == overrun) return state == overrun;
  return std::ranges::equal(states_[state], states_[other], std::greater_equal());
}

Monitor::StateId StepMonitor::advance(StateId state, EventKind kind) {
  const Event& event = events[kind];
  const Operation& op = instance.problem().scenario.ops[event.step.op];
  const StepBounds bounds = instance.problem().bounds();
  Counts counts = states_[state];
  if (state == overrun || ++counts[op.thread] > (op.is_write() ? bounds.write : bounds.scan)) {
    return overrun;
  }
  if (event.result) counts[op.thread] = 0;
  return states_.number_of(counts);
}

}  // namespace snapcheck

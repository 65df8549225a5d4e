#include "checks/history/history.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace snapcheck {

void History::rewind() {
  for (Operation& op : ops) {
    op.span = {};
    op.result.clear();
  }
  steps.clear();
  mishap.reset();
  reads_from.clear();
  returned_before.assign(ops.size(), {});
}

void History::append(Step step, StepId source) {
  step.time = size();
  step.source = step.reads() ? source : undefined;
  if (!ops[step.op].span.begun()) {
    ops[step.op].span.start = step.time;
    for (OpId other = 0; other < op_count(); ++other) {
      returned_before[step.op][other] = ops[other].span.terminated();
    }
  }
  if (step.reads()) reads_from.push_back({source, step.time});
  steps.push_back(step);
}

void History::take_back() {
  const Step& step = steps.back();
  Operation& op = ops[step.op];
  op.span.end = never;
  op.result.clear();
  if (op.span.start == step.time) {
    op.span.start = never;
    returned_before[step.op].reset();
  }
  if (step.reads()) reads_from.pop_back();
  steps.pop_back();
}

void History::finish(const Cells& result) {
  Operation& op = ops[steps.back().op];
  op.span.end = steps.back().time;
  op.result = result;
}

StepId History::last_write(RegisterId reg, StepId end) const {
  for (StepId id = end - 1; id >= 0; --id) {
    if (steps[id].reg == reg && steps[id].writes() && steps[id].back == 0) return id;
  }
  return initially;
}

StepId History::latest_link(OpId op, RegisterId reg) const {
  for (StepId id = size() - 1; id >= 0; --id) {
    const Step& step = steps[id];
    if (step.access == Access::load_link && step.op == op && step.reg == reg) return id;
  }
  return undefined;
}

std::vector<StepId> History::stores_to(RegisterId reg, StepId end) const {
  std::vector<StepId> stores;
  for (StepId id = 0; id < end; ++id) {
    if (steps[id].reg == reg && steps[id].writes())
      stores.insert(stores.end() - steps[id].back, id);
  }
  return stores;
}

StepId History::first_passed_over(StepId id) const {
  const std::vector<StepId> stores = stores_to(steps[id].reg, id);
  return stores[stores.size() - steps[id].back];
}

bool History::is_weak() const {
  return std::ranges::any_of(steps, [](const Step& s) { return s.order != MemoryOrder::seq_cst; });
}

int History::length_of(OpId op) const {
  return static_cast<int>(std::ranges::count(steps, op, &Step::op));
}

Schedule History::schedule() const {
  Schedule schedule;
  for (StepId id = 0; id < size(); ++id)
    schedule.push_back(schedule_entry(thread_of(id), steps[id].spurious));
  return schedule;
}

std::string History::step_name(StepId id) const {
  if (id == initially) return "the initial write";
  if (!defined(id)) return "a step that was never taken";
  return fmt::format("T{}'s {} (step {})", thread_of(id), steps[id].site->label, id + 1);
}

}  // namespace snapcheck

#include "harness/runtime/same_calls.hpp"

#include <algorithm>
#include <numeric>

namespace snapcheck {

ThreadGroups same_calls(const Scenario& scenario) {
  std::vector<std::vector<Operation>> calls(scenario.threads());
  for (const Operation& op : scenario.ops) calls[op.thread].emplace_back(op).thread = 0;
  ThreadGroups groups;
  for (ThreadId t = 0; t < scenario.threads(); ++t) {
    const auto group = std::ranges::find_if(groups, [&](const ThreadGroup& others) {
      return std::ranges::equal(calls[t], calls[others[0]], &Operation::is_like);
    });
    group == groups.end() ? groups.push_back({t}) : group->push_back(t);
  }
  std::erase_if(groups, [](const ThreadGroup& group) { return group.size() < 2; });
  return groups;
}

OpId counterpart(const Scenario& scenario, OpId op, ThreadId thread) {
  return defined(op)
             ? OpId(op - scenario.first_op(scenario.ops[op].thread) + scenario.first_op(thread))
             : op;
}

std::vector<Cells> exchanged(const std::vector<Cells>& results, const Scenario& scenario,
                             const Seats& from) {
  std::array<int, max_threads + 1> first{};
  for (const Operation& op : scenario.ops) first[op.thread + 1] += op.has_result() ? 1 : 0;
  std::partial_sum(first.begin(), first.end(), first.begin());
  std::vector<Cells> moved;
  moved.reserve(results.size());
  for (ThreadId t = 0; t < scenario.threads() && !results.empty(); ++t)
    moved.insert(moved.end(), results.begin() + first[from[t]],
                 results.begin() + first[from[t] + 1]);
  return moved;
}

void add_exchanged(std::set<std::vector<Cells>>& outcomes, const Scenario& scenario,
                   const ThreadGroups& groups) {
  std::vector<const std::vector<Cells>*> open;
  for (auto outcome = outcomes.begin(); outcome != outcomes.end() && !groups.empty(); ++outcome)
    open.push_back(&*outcome);
  while (!open.empty()) {
    const std::vector<Cells>& outcome = *open.back();
    open.pop_back();
    for (const ThreadGroup& group : groups) {
      for (std::size_t k = 1; k < group.size(); ++k) {
        Seats from = own_seats;
        std::swap(from[group[k - 1]], from[group[k]]);
        if (const auto [other, fresh] = outcomes.insert(exchanged(outcome, scenario, from)); fresh)
          open.push_back(&*other);
      }
    }
  }
}

}  // namespace snapcheck

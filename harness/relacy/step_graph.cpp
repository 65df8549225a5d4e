#include "harness/relacy/step_graph.hpp"

#include <algorithm>
#include <utility>

#include "harness/threads/post_order.hpp"

namespace snapcheck {

void StepGraph::add(int from, int to, const History& history) {
  const Operation& op = history.ops[history.steps.back().op];
  edges_.resize(std::max<std::size_t>(edges_.size(), to + 1));
  edges_[from].push_back({to, static_cast<std::uint8_t>(op.thread), op.kind, op.returned(),
                          history.steps.back().spurious});
}

StepGraph::Totals StepGraph::totals() const {
  const std::vector<int> order = post_order(static_cast<int>(edges_.size()), [&](int state) {
    std::vector<int> next(edges_[state].size());
    std::ranges::transform(edges_[state], next.begin(), &Edge::to);
    return next;
  });
  Totals totals;
  // By state: the ways to finish, and the most steps that each thread's operation still takes.
  std::vector<double> ways(edges_.size());
  std::vector<std::array<int, max_threads>> left(edges_.size());
  for (const int state : order) {
    double sum = edges_[state].empty() ? 1 : 0;
    for (const Edge& edge : edges_[state]) {
      if (ways[edge.to] == 0) return {.loops = true, .stuck = is_stuck(order)};
      sum += ways[edge.to];
      std::array<int, max_threads> by_this_step = left[edge.to];
      const int length = by_this_step[edge.thread] =
          1 + (edge.returns ? 0 : by_this_step[edge.thread]);
      for (ThreadId t = 0; t < max_threads; ++t)
        left[state][t] = std::max(left[state][t], by_this_step[t]);
      int& longest = edge.kind == OpKind::write ? totals.longest.write : totals.longest.scan;
      longest = std::max(longest, length);
    }
    ways[state] = sum;
  }
  totals.interleavings = ways[0];
  return totals;
}

bool StepGraph::is_stuck(const std::vector<int>& order) const {
  std::vector<bool> can_finish(edges_.size());
  const auto leads_out = [&](const Edge& edge) -> bool {
    return !edge.spurious && can_finish[edge.to];
  };
  for (bool changed = true; std::exchange(changed, false);) {
    for (const int state : order) {
      if (!can_finish[state] &&
          (edges_[state].empty() || std::ranges::any_of(edges_[state], leads_out)))
        can_finish[state] = changed = true;
    }
  }
  return std::ranges::count(can_finish, false) != 0;
}

}  // namespace snapcheck

#include "checks/consistency/step_by_step.hpp"

#include <absl/container/flat_hash_set.h>

#include <algorithm>

namespace snapcheck {

LinearizationTracker::LinearizationTracker(std::vector<Operation> ops, Specification& specification,
                                           Poll poll)
    : ops_(std::move(ops)), specification_(specification), poll_(std::move(poll)) {}

Ways LinearizationTracker::start() {
  Ways state;
  state.running.fill(undefined);
  state.ways.emplace_back().effect.fill(undefined);
  return state;
}

void LinearizationTracker::begin(Ways& state, OpId op) {
  state.running[ops_[op].thread] = op;
  // Any running operation may take effect now, in any order. The ways in which `op` has not are
  // there already.
  std::vector<Way>& ways = state.ways;
  const std::size_t old = ways.size();
  absl::flat_hash_set<Way> fresh(2 * old);
  for (std::size_t k = 0; k < ways.size(); ++k) {
    if (poll_ && k % 1024 == 1023) poll_();
    for (ThreadId t = 0; t < max_threads; ++t) {
      if (!defined(state.running[t]) || defined(ways[k].effect[t])) continue;
      if (k < old && t != ops_[op].thread) continue;
      const Way next = with_effect(ways[k], ops_[state.running[t]]);
      if (fresh.insert(next).second) ways.push_back(next);
    }
  }
  const auto first_fresh = ways.begin() + static_cast<std::ptrdiff_t>(old);
  std::sort(first_fresh, ways.end());
  std::inplace_merge(ways.begin(), first_fresh, ways.end());
}

void LinearizationTracker::end(Ways& state, OpId op, const Cells& result) {
  const ThreadId t = ops_[op].thread;
  const Specification::ResultId effect = specification_.id_of(result);
  state.running[t] = undefined;
  std::erase_if(state.ways, [&](const Way& way) { return way.effect[t] != effect; });
  for (Way& way : state.ways) way.effect[t] = undefined;
}

Way LinearizationTracker::with_effect(Way way, const Operation& op) {
  const auto [result, next] = specification_.apply(way.state, op);
  way.effect[op.thread] = result;
  way.state = next;
  return way;
}

}  // namespace snapcheck

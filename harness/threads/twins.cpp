#include "harness/threads/twins.hpp"

#include <algorithm>

#include "harness/threads/local_states.hpp"

namespace snapcheck {

void Twins::suppose(const LocalStates& locals, const ThreadGroups& groups) {
  groups_ = groups;
  for (const ThreadGroup& group : groups) {
    Family starts{group, {}};
    for (const ThreadId t : group) starts.states.push_back(locals.start(t));
    match(locals, std::move(starts));
  }
}

const Twins::Family* Twins::family_of(LocalId id) const {
  if (id >= std::ssize(family_) || !defined(family_[id])) return nullptr;
  const Family& family = families_[family_[id]];
  return std::ranges::count(groups_, family.threads) != 0 ? &family : nullptr;
}

void Twins::match(const LocalStates& locals, Family reached) {
  if (std::ranges::count(groups_, reached.threads) == 0) return;
  const Family* known = family_of(reached.states[0]);
  if (known != nullptr && known->states == reached.states) return;

  const Scenario& scenario = locals.instance().problem().scenario;
  const LocalState& first = locals[reached.states[0]];
  for (std::size_t k = 0; k < reached.states.size(); ++k) {
    const LocalState& state = locals[reached.states[k]];
    // An image that recurs for one twin and not for another counts as a difference too.
    const bool alike = family_of(reached.states[k]) == nullptr && state.fault.empty() &&
                       state.op == counterpart(scenario, first.op, reached.threads[k]) &&
                       state.next == first.next && state.steps == first.steps &&
                       state.edges.size() == first.edges.size();
    if (!alike) return drop(reached.threads);
  }
  family_.resize(locals.size(), undefined);
  for (const LocalId id : reached.states) family_[id] = static_cast<int>(families_.size());
  families_.push_back(reached);

  for (std::size_t option = 0; first.chooses() && option < first.edges.size(); ++option) {
    Family starts = reached;
    for (LocalId& id : starts.states) id = locals[id].edges[option].to;
    match(locals, std::move(starts));
  }
}

void Twins::match_merged(const std::vector<LocalId>& same_as) {
  for (const Family& family : families_) {
    const Family* merged = family_of(same_as[family.states[0]]);
    if (merged == nullptr || !std::ranges::equal(merged->states, family.states, {}, {},
                                                 [&](LocalId id) { return same_as[id]; }))
      drop(family.threads);
  }
}

}  // namespace snapcheck

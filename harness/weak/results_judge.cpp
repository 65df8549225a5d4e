#include "harness/weak/results_judge.hpp"

namespace snapcheck {

Specification::Effect SharedSpecification::apply(State state, const Operation& op) {
  const std::tuple question{state, op.thread, op.kind, op.cell, op.value, op.method, op.arguments};
  if (const auto known = effects_.find(question); known != effects_.end()) return known->second;
  const std::scoped_lock lock(turn_);
  if (shared_.would_run_code(state, op)) throw Unlearned{};
  const Effect effect = shared_.apply(state, op);
  return effects_[question] = {id_of(shared_.result(effect.result)), effect.next};
}

LegalOrders& ResultsJudge::legal_orders_of(const PartialExecution& execution,
                                           std::set<Outcome>& outcomes) {
  auto known = known_.find(execution.results());
  if (known == known_.end()) {
    std::vector<Operation> ops = scenario_.ops;
    for (std::size_t op = 0; op < ops.size(); ++op) {
      ops[op].span = {0, 0};
      ops[op].result = *execution.results()[op];
    }
    // They are only remembered answers, and must not fill memory.
    constexpr std::size_t most_remembered = 100'000;
    if (known_.size() == most_remembered) known_.clear();
    known = known_.emplace(execution.results(), Known{{std::move(ops), specification_}}).first;
  }
  if (std::exchange(known->second.round, round_) != round_) {
    Outcome outcome;
    for (const Operation& op : with_results(known->second.legal.ops)) outcome.push_back(op.result);
    outcomes.insert(std::move(outcome));
  }
  return known->second.legal;
}

}  // namespace snapcheck

#include "checks/consistency/specification.hpp"

#include <algorithm>

#include "checks/consistency/legal_order.hpp"

namespace snapcheck {

std::optional<std::vector<OpId>> Specification::linearization_of(Operations ops) {
  return legal_order(ops, *this, in_real_time(ops));
}

std::optional<Specification::State> Specification::after(State state, const Operation& op) {
  const Effect effect = apply(state, op);
  if (op.returned() && result(effect.result) != op.result) return std::nullopt;
  return effect.next;
}

bool keeps_real_time(Operations ops, const std::vector<OpId>& order) {
  std::vector<bool> placed(ops.size());
  Time latest_start = initially;
  for (const OpId id : order) {
    const Operation& op = ops[id];
    if (placed[id] || op.failed || !op.span.begun() || op.span.end < latest_start) return false;
    placed[id] = true;
    latest_start = std::max(latest_start, op.span.start);
  }
  for (std::size_t id = 0; id < ops.size(); ++id) {
    if (ops[id].returned() && !placed[id]) return false;
  }
  return true;
}

bool is_linearization(Operations ops, Specification& specification,
                      const std::vector<OpId>& order) {
  std::optional<Specification::State> state = 0;
  for (const OpId id : order) {
    if (state) state = specification.after(*state, ops[id]);
  }
  return state && keeps_real_time(ops, order);
}

}  // namespace snapcheck

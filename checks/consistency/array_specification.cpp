#include "checks/consistency/array_specification.hpp"

#include <algorithm>

namespace snapcheck {

ArraySpecification::ArraySpecification(int cells) {
  static_cast<void>(id_of(Cells(cells)));
  nothing_ = id_of({});
}

Specification::Effect ArraySpecification::apply(State state, const Operation& op) {
  if (op.is_scan()) return {int{state}, state};
  Cells memory = contents(state);
  memory[op.cell] = op.value;
  return {nothing_, int{id_of(memory)}};
}

std::optional<std::vector<OpId>> ArraySpecification::linearization_of(Operations ops) {
  Linearization found = linearize(ops, contents(0));
  return found.exists() ? std::optional(std::move(found.order)) : std::nullopt;
}

bool ArraySpecification::is_inert(const Operation& op, Operations others) const {
  return op.is_write() && std::ranges::none_of(others, [&](const Operation& other) {
           return other.is_write() && other.cell == op.cell && other.value != 0;
         });
}

bool is_linearization(Operations ops, const Cells& initial, const std::vector<OpId>& order) {
  Cells memory = initial;
  return keeps_real_time(ops, order) && std::ranges::all_of(order, [&](OpId id) {
           const Operation& op = ops[id];
           if (op.is_write()) memory[op.cell] = op.value;
           return op.is_write() || !op.returned() || op.result == memory;
         });
}

}  // namespace snapcheck

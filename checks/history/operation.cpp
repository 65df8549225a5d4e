#include "checks/history/operation.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace snapcheck {

std::string value_text(Value value) { return value == unwritten ? "nil" : std::to_string(value); }

std::string to_text(const Cells& cells) {
  std::vector<std::string> values(cells.size());
  std::ranges::transform(cells, values.begin(), value_text);
  return fmt::format("({})", fmt::join(values, ","));
}

std::string to_text(const Operation& op) {
  return op.is_scan() ? "scan" : fmt::format("w{}={}", op.cell, op.value);
}

std::string name_of(Operations ops, OpId id) {
  const Operation& op = ops[id];
  const auto alike = [&](const Operation& other) { return other.is_like(op); };
  std::string name = fmt::format("T{}'s {}", op.thread, to_text(op));
  if (std::ranges::count_if(ops, alike) > 1) {
    name += fmt::format("#{}", std::ranges::count_if(ops.first(id + 1), alike));
  }
  return name;
}

}  // namespace snapcheck

#include "checks/history/operation.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace snapcheck {

std::string to_text(const Cells& cells) { return fmt::format("({})", fmt::join(cells, ",")); }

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

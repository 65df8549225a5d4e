#include "harness/input/memory_orders.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <vector>

#include "harness/input/errors.hpp"

namespace snapcheck {
namespace {

constexpr std::array<std::string_view, 3> names{"seq-cst", "acq-rel", "relaxed"};

MemoryOrder parse_order(const std::string& word) {
  std::string name = absl::AsciiStrToLower(word);
  std::ranges::replace(name, '_', '-');
  const auto* found = std::ranges::find(names, name);
  if (found == names.end()) {
    throw BadInput(fmt::format("unknown memory order '{}': choose from {}", printable(word),
                               fmt::join(names, ", ")));
  }
  return static_cast<MemoryOrder>(found - names.begin());
}

}  // namespace

std::string_view name_of(MemoryOrder order) { return names[static_cast<std::size_t>(order)]; }

MemoryOrder MemoryOrders::of(std::string_view label) const {
  const auto found = by_label.find(label);
  return found == by_label.end() ? standard : found->second;
}

bool MemoryOrders::weak() const {
  return standard != MemoryOrder::seq_cst || std::ranges::any_of(by_label, [](const auto& entry) {
           return entry.second != MemoryOrder::seq_cst;
         });
}

std::string MemoryOrders::text() const {
  std::string text(name_of(standard));
  for (const auto& [label, order] : by_label) text += fmt::format(",{}={}", label, name_of(order));
  return text;
}

MemoryOrders parse_memory_orders(std::string_view text) {
  MemoryOrders orders;
  const std::vector<std::string> parts =
      absl::StrSplit(std::string(text), absl::ByAnyChar(", ;"), absl::SkipEmpty());
  for (const std::string& part : parts) {
    const std::size_t equals = part.rfind('=');
    if (equals == std::string::npos) {
      orders.standard = parse_order(part);
    } else {
      orders.by_label[part.substr(0, equals)] = parse_order(part.substr(equals + 1));
    }
  }
  return orders;
}

}  // namespace snapcheck

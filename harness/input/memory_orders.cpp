#include "harness/input/memory_orders.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>
#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "harness/input/errors.hpp"

namespace snapcheck {
namespace {

constexpr std::string_view as_written_word = "as-written";
constexpr std::string_view plain_too_word = "all-seq-cst";

std::string normal_form(const std::string& word) {
  std::string name = absl::AsciiStrToLower(word);
  std::ranges::replace(name, '_', '-');
  return name;
}

MemoryOrder parse_order(const std::string& word) {
  using enum MemoryOrder;
  for (const MemoryOrder order : {relaxed, acquire, release, acq_rel, seq_cst}) {
    if (normal_form(word) == name_of(order)) return order;
  }
  throw BadInput(fmt::format(
      "unknown memory order '{}': choose from seq-cst, acq-rel, acquire, release and relaxed",
      printable(word)));
}

}  // namespace

std::optional<MemoryOrder> MemoryOrders::override_of(std::string_view label,
                                                     MemoryOrder written) const {
  if (const auto found = by_label.find(label); found != by_label.end()) return found->second;
  return written != MemoryOrder::plain || plain_too ? standard : std::nullopt;
}

bool MemoryOrders::weak() const {
  return as_written || standard.value_or(MemoryOrder::seq_cst) != MemoryOrder::seq_cst ||
         std::ranges::any_of(by_label,
                             [](auto& entry) { return entry.second != MemoryOrder::seq_cst; });
}

std::string MemoryOrders::text() const {
  std::string text(name_of(standard.value_or(MemoryOrder::seq_cst)));
  if (as_written && !standard) text = as_written_word;
  if (plain_too) text = plain_too_word;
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
      orders.as_written = normal_form(part) == as_written_word;
      orders.plain_too = normal_form(part) == plain_too_word;
      orders.standard.reset();
      if (!orders.as_written)
        orders.standard = orders.plain_too ? MemoryOrder::seq_cst : parse_order(part);
    } else {
      orders.by_label[part.substr(0, equals)] = parse_order(part.substr(equals + 1));
    }
  }
  return orders;
}

}  // namespace snapcheck

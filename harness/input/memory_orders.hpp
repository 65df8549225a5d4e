// The C++ memory order at which each labelled access runs.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>

namespace snapcheck {

enum class MemoryOrder : std::uint8_t { seq_cst, acq_rel, relaxed };

struct MemoryOrders {
  MemoryOrder standard = MemoryOrder::seq_cst;
  std::map<std::string, MemoryOrder, std::less<>> by_label = {};

  [[nodiscard]] MemoryOrder of(std::string_view label) const;
  [[nodiscard]] bool weak() const;
  /// "acq-rel,wa=seq-cst"
  [[nodiscard]] std::string text() const;
};

[[nodiscard]] std::string_view name_of(MemoryOrder order);

/// Reads the form that `text` writes. Throws `BadInput`.
[[nodiscard]] MemoryOrders parse_memory_orders(std::string_view text);

}  // namespace snapcheck

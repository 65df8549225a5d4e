// What `--memory` says of the orders at which a model's steps run.
#pragma once

#include <map>
#include <optional>
#include <string>

#include "checks/history/memory_order.hpp"

namespace snapcheck {

struct MemoryOrders {
  /// For every atomic access and fence, in place of the order that the model writes.
  std::optional<MemoryOrder> standard = {};
  std::map<std::string, MemoryOrder, std::less<>> by_label = {};
  /// `Plain` accesses take the standard order too.
  bool plain_too = false;
  /// Runs follow RC11 even if no order given above is weak, as when the model writes a weak one.
  bool as_written = false;
  /// For real code: a plain access that races is given an order in `by_label`, and is atomic from
  /// then on.
  bool allows_races = false;
  /// For real code: an allocation may get any freed block of its size.
  bool reuses_blocks = false;

  /// Nothing if the step keeps the order that the model gives it.
  [[nodiscard]] std::optional<MemoryOrder> override_of(std::string_view label,
                                                       MemoryOrder written) const;
  /// Whether runs follow RC11, and are not just interleavings.
  [[nodiscard]] bool weak() const;
  /// Whether a replay needs `--memory` to get these orders.
  [[nodiscard]] bool stated() const {
    return standard || as_written || allows_races || reuses_blocks || !by_label.empty();
  }
  /// "acq-rel,wa=seq-cst"
  [[nodiscard]] std::string text() const;
  /// The same, and it says so if runs follow RC11 although every order given is seq_cst.
  [[nodiscard]] std::string text_for_replay() const;
};

/// The label under which the plain accesses of a line of real code are atomic, `word` bytes at a
/// time: "seqlock.hpp:31.plain" for 8, or "seqlock.hpp:31.plain4".
struct PlainLabel {
  static constexpr std::size_t widest = 8;

  std::string line;
  std::size_t word = widest;

  [[nodiscard]] std::string text() const;
  /// Nothing for any other label.
  [[nodiscard]] static std::optional<PlainLabel> in(std::string_view label);
};

/// Reads the form that `text` writes. Throws `BadInput`.
[[nodiscard]] MemoryOrders parse_memory_orders(std::string_view text);

}  // namespace snapcheck

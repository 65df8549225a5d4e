// Puts into one sentence why a history has no linearization, trying the plainest reasons first.
#pragma once

#include <string>
#include <vector>

#include "checks/consistency/any_history.hpp"
#include "checks/consistency/long_history.hpp"

namespace snapcheck {

/// Why a history has no linearization, and which operations the reason speaks of.
struct Refutation {
  std::string sentence;
  std::vector<OpId> ops;
  /// If only some operations bear on the matter: those, in order.
  std::vector<OpId> group = {};
};

[[nodiscard]] Refutation refute(Operations ops, const Cells& initial, OpId stuck_at);

/// The same for any specification. `part` is the part of `whole` that bears on the matter.
/// `stuck_at` and the result speak of `whole`.
[[nodiscard]] Refutation refute(Operations whole, const Excerpt& part, OpId stuck_at,
                                Specification& specification,
                                const std::function<Shortcuts(Operations)>& shortcuts);

/// The same for transactions. It names the last write to each key that the operation read.
[[nodiscard]] Refutation refute_keys(Operations ops, int keys, Value initial, OpId stuck_at);

}  // namespace snapcheck

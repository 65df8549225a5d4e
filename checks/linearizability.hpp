// Linearizability of one history, from inputs, outputs and real-time order alone.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "checks/operation.hpp"

namespace snapcheck {

/// Called now and then by work that may take long. It throws to end the work.
using Poll = std::function<void()>;

struct Linearization {
  /// Every operation that returned, and the pending writes that it needs.
  std::vector<OpId> order;
  /// If there is no order: the operation whose end closes the shortest prefix without one.
  OpId stuck_at = undefined;

  [[nodiscard]] bool exists() const { return !defined(stuck_at); }
};

[[nodiscard]] Linearization linearize(Operations ops, const Cells& initial, const Poll& poll = {});

/// Why a history has no linearization, and which operations the reason speaks of.
struct Obstacle {
  std::string sentence;
  std::vector<OpId> ops;
};

[[nodiscard]] Obstacle explain_obstacle(Operations ops, const Cells& initial, OpId stuck_at);

}  // namespace snapcheck

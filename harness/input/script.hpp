// All that it takes to repeat a run: who took each step, and which steps passed over a store.
#pragma once

#include "checks/history/history.hpp"

namespace snapcheck {

/// One run, in full.
struct Script {
  Schedule schedule;
  /// Under weak memory: the steps that read an old value, and the stores that take effect before an
  /// earlier one. Each is its number from 1, listed once for every store that it passes over.
  std::vector<int> stale = {};
  std::vector<int> early = {};
  /// The run is to be judged as the start of one whose threads go on for ever.
  bool endless = false;

  /// Whether every step sees, and comes after, all the stores before it.
  [[nodiscard]] bool in_order() const { return stale.empty() && early.empty(); }
  /// Adds a step that passes over `back` stores.
  void append(ThreadId entry, bool loads, int back);
  bool operator==(const Script&) const = default;
};

[[nodiscard]] Script script_of(const History& history);

}  // namespace snapcheck

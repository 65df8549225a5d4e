// What one round of a loop does, gathered from its last event back to its first.
//
// A round that takes a lock and gives it back counts as no change. Cutting it out takes away only
// synchronization and the waiting of others, and a try_lock that it made fail can fail spuriously
// instead. That is not so of a round that gives a lock back and then takes it again.
#pragma once

#include <absl/container/inlined_vector.h>

#include "harness/weak/partial_execution.hpp"

namespace snapcheck {

class Round {
 public:
  /// The event before those that it has. It `repeats` if it is a store that no load could tell from
  /// the one before.
  void add(const PartialExecution::Taken& taken, const GraphEvent& event, bool repeats) {
    const Aftermath& aftermath = taken.aftermath;
    is_spurious = is_spurious || event.spurious;
    // A store that repeats can still be in a load-buffering race.
    may_race =
        may_race || repeats || (aftermath.touches != nullptr && aftermath.touches->has_plain());
    changes_ = changes_ || aftermath.changes_memory;
    if (!taken.changes_memory || repeats) return;
    const int locks = taken.action->site->locks;
    const auto* given_back = std::ranges::find(unlocked_, event.reg);
    if (locks < 0) {
      unlocked_.push_back(event.reg);
    } else if (locks > 0 && given_back != unlocked_.end()) {
      unlocked_.erase(given_back);
    } else {
      changes_ = true;
    }
  }

  [[nodiscard]] bool changes_memory() const { return changes_ || !unlocked_.empty(); }

  /// With a step that is still to come.
  bool may_race = false;
  bool is_spurious = false;

 private:
  bool changes_ = false;
  absl::InlinedVector<RegisterId, 2> unlocked_;
};

}  // namespace snapcheck

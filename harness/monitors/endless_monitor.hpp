// The monitor of linearizability for endless threads. It keeps only the ways to linearize, of which
// there are finitely many, and nothing of the operations that have returned.
#pragma once

#include <absl/container/node_hash_map.h>

#include "checks/consistency/step_by_step.hpp"
#include "harness/monitors/monitor.hpp"

namespace snapcheck {

/// Its goal is a history that is not linearizable.
class EndlessMonitor final : public SimpleMonitor {
 public:
  EndlessMonitor(const Instance& model, Poll poll);

  [[nodiscard]] bool is_goal(StateId state) override { return states_[state]->ways.empty(); }
  [[nodiscard]] bool agrees(StateId state, const History& history) override;
  [[nodiscard]] bool is_ordered() const override { return true; }
  /// Each way goes on by itself, so a state with only some of the ways runs out of them no later.
  [[nodiscard]] bool is_stricter(StateId state, StateId other) const override;

 private:
  /// A state in a form that is quick to compare. The ways of the same running operations are
  /// numbered, and each sets the bit of its number.
  struct WaySet {
    int running = 0;
    std::vector<std::uint64_t> ways = {};
  };

  [[nodiscard]] Interest interest(const Event& event, bool abandoned) const override;
  [[nodiscard]] OpId filed_under(const Event& event) const override;
  StateId advance(StateId from, EventKind kind) override;
  StateId id_of(Ways ways);

  Operations ops_;
  /// The cells to which some operation writes something other than 0.
  std::bitset<max_cells> changing_;
  LinearizationTracker tracker_;
  absl::node_hash_map<Ways, StateId> ids_;
  std::vector<const Ways*> states_;
  std::vector<WaySet> way_sets_;
  absl::flat_hash_map<std::array<OpId, max_threads>, int> running_numbers_;
  std::vector<absl::flat_hash_map<Way, int>> way_numbers_;
};

}  // namespace snapcheck

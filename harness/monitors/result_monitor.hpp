// The monitor of what callers see: the scans' results, and whether they are linearizable.
#pragma once

#include <absl/container/node_hash_map.h>

#include <set>

#include "checks/consistency/step_by_step.hpp"
#include "harness/monitors/monitor.hpp"

namespace snapcheck {

/// The results of a run's scans, in scenario order.
using Outcome = std::vector<Cells>;

[[nodiscard]] Outcome outcome_of(const History& history);

/// Its goal is a history that is not linearizable.
class ResultMonitor final : public SimpleMonitor {
 public:
  ResultMonitor(const Instance& model, bool linearizability, Poll poll);

  [[nodiscard]] bool violated() const { return violated_; }
  [[nodiscard]] const std::set<Outcome>& outcomes() const { return outcomes_; }
  [[nodiscard]] bool is_goal(StateId state) override { return states_[state]->ways.ways.empty(); }
  [[nodiscard]] bool is_ordered() const override { return linearizability_; }
  /// With the same results so far and only some of the ways, it runs out of them no later.
  [[nodiscard]] bool is_stricter(StateId state, StateId other) const override;
  [[nodiscard]] bool agrees(StateId state, const History& history) override;

 private:
  struct State {
    Ways ways;
    /// Empty for a scan that has not returned.
    Outcome outcome;
    int returned = 0;

    bool operator==(const State&) const = default;

    template <class Hash>
    friend Hash AbslHashValue(Hash hash, const State& state) {
      return Hash::combine(std::move(hash), state.ways, state.outcome, state.returned);
    }
  };

  [[nodiscard]] Interest interest(const Event& event, bool abandoned) const override;
  StateId advance(StateId from, EventKind kind) override;
  StateId id_of(State state);

  bool linearizability_;
  bool violated_ = false;
  LinearizationTracker tracker_;
  absl::node_hash_map<State, StateId> ids_;
  std::vector<const State*> states_;
  std::set<Outcome> outcomes_;
};

}  // namespace snapcheck

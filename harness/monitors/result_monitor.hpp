// The monitor of what callers see: the results, and whether they are linearizable.
//
// For endless threads it keeps only the ways to linearize, of which there are finitely many, and
// nothing of the operations that have returned.
#pragma once

#include <set>

#include "checks/consistency/step_by_step.hpp"
#include "harness/monitors/monitor.hpp"

namespace snapcheck {

/// The results of a run's scans, or of those calls that return something, in scenario order.
using Outcome = std::vector<Cells>;

/// The operations whose results make up an `Outcome`.
[[nodiscard]] std::vector<Operation> with_results(Operations ops);
[[nodiscard]] Outcome outcome_of(const History& history);

/// Its goal is a history that is not linearizable.
class ResultMonitor final : public SimpleMonitor {
 public:
  /// `equivalent`, if given, stands in for the model's specification.
  ResultMonitor(const Instance& model, bool linearizability, Poll poll,
                Specification* equivalent = nullptr);

  [[nodiscard]] bool violated() const { return violated_; }
  /// Empty for endless threads.
  [[nodiscard]] const std::set<Outcome>& outcomes() const { return outcomes_; }

  [[nodiscard]] bool is_goal(StateId state) override { return states_[state].ways.ways.empty(); }
  /// A class can have ever so many states that are alike. Comparing each with all would cost more
  /// than it saves.
  [[nodiscard]] bool is_ordered() const override {
    return linearizability_ && specification_.is_minimal();
  }
  /// Each `Way` evolves independently. So of two states that differ only in their ways, the state
  /// with a subset runs out of ways no later.
  [[nodiscard]] bool is_stricter(StateId state, StateId other) const override;
  [[nodiscard]] Symmetry symmetry() const override { return Symmetry::sortings; }
  [[nodiscard]] std::optional<Seats> seats_after(StateId state, Sorting sorting) const override;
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

  /// A state in a form that is quick to compare. States that differ only in their ways are one
  /// `family`. The ways of a family are numbered, and each sets the bit of its number.
  struct WaySet {
    int family = 0;
    std::vector<std::uint64_t> ways = {};
  };

  [[nodiscard]] Interest interest(const Event& event) const override;
  [[nodiscard]] OpId filed_under(const Event& event) const override;
  std::vector<StateId> advance_all(std::span<const Transition> transitions, int jobs) override;
  StateId advance(StateId from, EventKind kind) override;
  /// The state, and the seats, to which a `Sorting` comes.
  [[nodiscard]] std::pair<StateId, Seats> reseating(StateId from, EventKind sorting) const {
    return {from, seats_after(from, Sorting(sorting)).value_or(own_seats)};
  }
  /// The threads of each group of `same_calls_`, put in order among their own seats.
  [[nodiscard]] Seats ties_broken(StateId state) const;
  [[nodiscard]] State reseated(const State& state, const Seats& from) const;
  StateId id_of(const State& state);

  Operations ops_;
  ThreadGroups same_calls_ = same_calls(instance.problem().scenario);
  Specification& specification_;
  bool endless_;
  bool linearizability_;
  bool violated_ = false;
  /// By operation: whether it can be ignored.
  std::vector<bool> inert_;
  LinearizationTracker tracker_;
  Numbering<State> states_;
  /// A cache of `ties_broken`.
  mutable absl::flat_hash_map<StateId, Seats> tie_orders_;
  /// Many a `Sorting` comes to the same.
  absl::flat_hash_map<std::pair<StateId, Seats>, StateId> reseatings_;
  std::vector<WaySet> way_sets_;
  /// A family is a `State` with its ways left out.
  Numbering<State> families_;
  std::vector<Numbering<Way>> ways_by_family_;
  std::set<Outcome> outcomes_;
};

}  // namespace snapcheck

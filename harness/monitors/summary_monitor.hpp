// A monitor whose states are summaries of the past.
#pragma once

#include <absl/container/flat_hash_set.h>
#include <absl/hash/hash.h>

#include <memory_resource>

#include "checks/summaries/summary.hpp"
#include "harness/monitors/monitor.hpp"

namespace snapcheck {

/// Each state keeps the first sequence of events that led to it. As a history, that sequence
/// stands for all others with the same summary, so the whole-history oracles can judge it.
class SummaryMonitor final : public Monitor {
 public:
  using Test = std::function<bool(const Subject&)>;

  SummaryMonitor(const Instance& model, Summary summary);

  /// Called with a history for each new summary.
  std::function<void(const Subject&)> on_new_state;

  /// Has each new summary judged by `properties`, if `worth_judging` says so. A property that has
  /// been exercised is judged further only if it is in `fallible`. Jobs may judge concurrently.
  void watch(const Properties& properties, const Properties& fallible, Test worth_judging = {});
  /// By watched property: all that has been found so far.
  [[nodiscard]] const std::vector<Finding>& findings() const { return findings_; }

  /// The summary must decide `goal`.
  void aim_at(Test goal);
  [[nodiscard]] bool is_goal(StateId state) override;
  [[nodiscard]] bool has_drafts() const override { return relay_; }
  [[nodiscard]] Bearing bearing_of(const Step& step) const override;
  [[nodiscard]] bool is_ordered() const override { return summary_.is_lean; }
  [[nodiscard]] bool is_stricter(StateId state, StateId other) const override;
  [[nodiscard]] Symmetry symmetry() const override {
    return watched_.empty() ? Symmetry::none : Symmetry::exchanges;
  }
  bool expect_exchange(Sorting exchange, const std::vector<EventKind>& images) override;
  [[nodiscard]] bool agrees(StateId state, const History& history) override;

 private:
  /// The threads of a history's first steps, as the digits of a number. Histories with close
  /// numbers begin alike.
  struct Opening {
    std::uint64_t number = 0;
    /// What the latest digit is worth. 0 once there is no room for more.
    std::uint64_t unit = std::numeric_limits<std::uint64_t>::max();

    [[nodiscard]] Opening then(ThreadId thread, int threads) const {
      return {number + thread * (unit / threads), unit / threads};
    }
  };
  struct Origin {
    StateId parent = undefined;
    EventKind event = undefined;
    ThreadSet abandoned = {};
    Opening opening = {};
  };
  enum class Answer : std::uint8_t { unknown, no, yes };

  /// A summary's bytes with their hash, which the jobs work out.
  struct Hashed {
    std::string_view bytes;
    std::size_t hash = 0;
    std::size_t grounds = 0;

    Hashed() = default;
    Hashed(std::string_view key, std::size_t ground_bytes)
        : bytes(key), hash(absl::Hash<std::string_view>()(key)), grounds(ground_bytes) {}
    bool operator==(const Hashed& other) const {
      return hash == other.hash && bytes == other.bytes;
    }
    struct Hash {
      std::size_t operator()(const Hashed& key) const { return key.hash; }
    };
  };

  /// Where one job turns a state back into a history.
  struct alignas(64) Desk {
    explicit Desk(const Instance& model);

    History history;
    Subject subject;
    Key key;
    /// The states that `history` has passed through after state 0, each with its length there.
    std::vector<std::pair<StateId, int>> passed;
    std::vector<StateId> to_pass;
    std::pmr::monotonic_buffer_resource batch_keys;
    std::vector<Finding> findings;
  };

  [[nodiscard]] Interest interest(const Event& event) const override;
  std::vector<StateId> advance_all(std::span<const Transition> asked, int jobs) override;
  /// Puts in place of each exchange of twins an ordinary transition to the same state.
  std::vector<Transition> without_exchanges(std::span<const Transition> transitions, int jobs);
  /// Shares the numbers below `count` out in pieces, and calls `work(desk, first, end)` for each.
  template <class Work>
  void at_the_desks(std::size_t count, int jobs, const Work& work);
  void judge_states_from(StateId first, int jobs);
  void rebuild(Desk& desk, StateId state, EventKind then) const;
  void take(History& history, EventKind kind) const;
  [[nodiscard]] Origin origin_of(Transition transition) const;
  /// The indices of `transitions`, in the order in which a desk has least to `rebuild`.
  [[nodiscard]] std::vector<std::size_t> by_opening(std::span<const Transition> transitions) const;
  void judge_at(Desk& desk) const;
  void look_for_premises(Desk& desk) const;
  std::string_view key_of(const Subject& subject, ThreadSet abandoned, Key& key) const;
  /// The number of `key`, which if it is new has come from `origin`.
  StateId number_of(const Hashed& key, Origin origin);

  Summary summary_;
  bool relay_;
  std::deque<Desk> desks_;
  Properties watched_;
  /// By watched property.
  std::vector<bool> fallible_;
  Test worth_judging_;
  std::vector<Finding> findings_;
  /// By state. `states_` is apart from `state_keys_` because `rebuild` walks along it.
  std::vector<Origin> states_;
  std::deque<Hashed> state_keys_;
  std::pmr::monotonic_buffer_resource keys_;
  absl::flat_hash_map<Hashed, StateId, Hashed::Hash> ids_;
  /// By the event of an exchange, and then by the event that it changes.
  absl::flat_hash_map<EventKind, std::vector<EventKind>> images_;
  Test goal_;
  std::vector<Answer> answers_;
};

}  // namespace snapcheck

// Each thread as a table: from a local state and the reply to its step, to the next local state.
//
// A thread is a function of the replies that it has received. So Relacy needs to run model code
// only once for each entry, and the search itself is table look-ups.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <deque>

#include "harness/relacy/runner.hpp"
#include "harness/search/budget.hpp"

namespace snapcheck {

using LocalId = int;

struct LocalEdge {
  LocalId to = undefined;
  ValueId written = undefined;
  /// Set if the step ends its operation. Empty for a write.
  std::optional<Cells> result = {};
};

struct LocalState {
  /// `undefined` once the thread has finished.
  OpId op = undefined;
  Action next = {};
  /// The first way found here from the start of the operation, which has no parent.
  LocalId parent = undefined;
  Reply via = 0;
  /// Why the model cannot go on from here. Empty if it can.
  std::string fault = {};
  /// By reply.
  std::vector<LocalEdge> edges = {};
};

class LocalStates {
 public:
  /// An edge into a state that was first reached another way, on the word of a hint or a loop.
  struct Merge {
    LocalId from;
    Reply reply;
    /// The replies of one round, if the edge closes a loop.
    std::vector<Reply> loop;
    std::string hint_place;
  };

  LocalStates(Runner& runner, bool use_hints);

  [[nodiscard]] Runner& runner() const { return runner_; }
  [[nodiscard]] int size() const { return static_cast<int>(states_.size()); }
  [[nodiscard]] const LocalState& operator[](LocalId id) const { return states_[id]; }
  [[nodiscard]] LocalId start(ThreadId thread) const {
    return starts_[scenario().first_op(thread)];
  }
  /// Runs the model if this edge is not known yet.
  const LocalEdge& edge(LocalId from, Reply reply);
  [[nodiscard]] std::vector<Reply> past_of(LocalId id) const;

  /// By state. Each edge leads to a higher rank, unless some thread spins.
  [[nodiscard]] const std::vector<int>& ranks() const { return ranks_; }
  [[nodiscard]] bool spins() const { return spins_; }
  [[nodiscard]] const std::vector<Merge>& merges() const { return merges_; }
  /// The state that a hint stands for, or `undefined`.
  [[nodiscard]] LocalId hinted(OpId op, const std::string& hint) const;
  /// Points an edge at a fault, so that a search can find the way to it.
  void condemn(LocalId from, Reply reply, const std::string& cause);

  /// Learns every edge for every value that any known edge can write, reachable or not. False if
  /// that does not come to an end soon, or meets a fault or a loop; the table is then of no use.
  [[nodiscard]] bool close(Budget& budget);
  [[nodiscard]] bool closed() const { return !domains_.empty(); }
  void reopen() { domains_.clear(); }
  /// In a closed table: each value that a register can ever hold.
  [[nodiscard]] const std::vector<ValueId>& domain(RegisterId reg) const { return domains_[reg]; }

  /// Throws `Fault` unless a real run did just what the table says.
  void confirm(const History& history);

 private:
  [[nodiscard]] const Scenario& scenario() const { return runner_.problem().scenario; }
  LocalId add(LocalState state, int rank);
  LocalEdge learn(LocalId from, Reply reply);
  [[nodiscard]] bool retraces(const Trace& trace, LocalId from, std::size_t length) const;
  [[nodiscard]] std::size_t spin_period(OpId op, const std::vector<Reply>& replies,
                                        const Trace& trace);
  [[nodiscard]] std::string unrepeatable(OpId op) const;
  void raise(LocalId id, int rank);

  Runner& runner_;
  bool use_hints_;
  bool spins_ = false;
  std::deque<LocalState> states_;
  std::vector<int> ranks_;
  std::vector<LocalId> starts_;
  std::array<LocalId, max_threads> ends_{};
  absl::flat_hash_map<std::pair<OpId, std::string>, LocalId> hinted_;
  std::vector<Merge> merges_;
  std::vector<std::vector<ValueId>> domains_;
};

/// The reply that a recorded step received.
[[nodiscard]] Reply reply_of(const Step& step);

}  // namespace snapcheck

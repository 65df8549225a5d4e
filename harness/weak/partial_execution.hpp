// An execution that is being built: its graph, and where that leaves each thread in its table.
#pragma once

#include "checks/weak/execution_graph.hpp"
#include "harness/threads/local_states.hpp"

namespace snapcheck {

class PartialExecution {
 public:
  /// What the graph does not keep of an event.
  struct Taken {
    LocalId from;
    LocalId to;
    const Action* action;
    Reply reply;
    ValueId written;
    /// Set if it ends its operation.
    const Cells* result;
    /// The previous event of the operation, or `undefined`, and the operation's steps so far.
    StepId previous;
    int length;
    /// Whether anyone could tell that it was taken. An update that stores the value which it found
    /// changes nothing, unless it breaks links.
    bool changes_memory;
    /// What it read. It is the reply, except in real code.
    ValueId found;
    /// For real code.
    Aftermath aftermath = {};
  };

  explicit PartialExecution(LocalStates& locals);

  [[nodiscard]] const ExecutionGraph& graph() const { return graph_; }
  [[nodiscard]] const Taken& operator[](StepId id) const { return taken_[id]; }
  [[nodiscard]] StepId last() const { return graph_.size() - 1; }
  [[nodiscard]] const LocalState& state_of(ThreadId t) const { return *states_[t]; }
  [[nodiscard]] ValueId value_of(StepId store) const {
    return store == initially ? ValueId(0) : taken_[store].written;
  }
  /// For real code.
  [[nodiscard]] bool left_memory_as_it_was(StepId id) const {
    return shared_before(id) == taken_[id].aftermath.shared;
  }
  /// The store read by the latest LL of `reg` up to `event`, in its operation. Or `undefined`.
  [[nodiscard]] StepId link_at(StepId event, RegisterId reg) const;
  /// By operation; null until it has returned.
  [[nodiscard]] const std::vector<const Cells*>& results() const { return results_; }

  /// With the steps in the order in which they were added.
  [[nodiscard]] History history() const;

  /// Takes a thread's next step at a place among the stores, unless RC11 forbids it.
  [[nodiscard]] bool extend(ThreadId t, int place, bool spurious = false);
  void retract();

 private:
  [[nodiscard]] SharedId shared_before(StepId id) const {
    return id == 0 ? SharedId(0) : taken_[id - 1].aftermath.shared;
  }
  [[nodiscard]] Reply reply_at(ThreadId t, int place, bool spurious) const;
  [[nodiscard]] Step step_for(const LocalState& state, Reply reply, ValueId written) const {
    return real_ != nullptr ? real_->step_of(state.op, state.next, reply)
                            : step_of(state.op, state.next, reply, written);
  }

  LocalStates& locals_;
  RealCode* real_ = locals_.real_code();
  ExecutionGraph graph_;
  std::vector<Taken> taken_;
  std::vector<const Cells*> results_;
  // By thread. The latest event is `undefined` between operations.
  std::array<LocalId, max_threads> at_{};
  std::array<const LocalState*, max_threads> states_{};
  std::array<StepId, max_threads> latest_{};
};

}  // namespace snapcheck

// Of the executions that differ only by exchanging twins, this lets just one be built.
//
// Twins whose events so far are the same, with the same sources, cannot be told apart yet. So the
// lowest of them is given the first event that any of them can take, and of several the one at the
// oldest place.
//
//   T1, T2: r = x.fetch_add(1)        T2 is held back until T1 has taken its step, and then may not
//                                     come before it. So T1 gets 0.
#pragma once

#include "checks/weak/execution_graph.hpp"
#include "harness/runtime/same_calls.hpp"

namespace snapcheck {

class TwinOrder {
 public:
  explicit TwinOrder(const ThreadGroups& twins);

  /// The lower twins that have taken just the same steps as `t`, and no more. They go first.
  [[nodiscard]] ThreadSet level_with(ThreadId t) const;
  /// Whether `t` may take its next step at a place among the stores of `reg`.
  [[nodiscard]] bool allows(const ExecutionGraph& graph, ThreadId t, RegisterId reg,
                            int place) const;

  /// Notes the graph's latest event, which had waited for a store whose `StepId` is at least
  /// `wanted`.
  void push(const ExecutionGraph& graph, StepId wanted);
  void pop(ThreadId t) { steps_[t].pop_back(); }

  /// How many executions a finished one stands for, itself included.
  [[nodiscard]] std::uint64_t copies() const;

 private:
  struct Taken {
    StepId id;
    StepId wanted;
    /// The lower twins whose events begin as this thread's do, up to this one.
    ThreadSet alike;
  };

  [[nodiscard]] ThreadSet alike(ThreadId t) const {
    return steps_[t].empty() ? lower_[t] : steps_[t].back().alike;
  }

  /// By thread.
  std::array<ThreadSet, max_threads> lower_;
  std::array<std::vector<Taken>, max_threads> steps_;
};

}  // namespace snapcheck

// The registers of a real run under weak memory.
//
// Relacy schedules such a run, but its own weak atomics are not used: they follow a model of their
// own, in which stores always take effect in the order in which they ran. The run is kept as an
// execution graph instead, so that every step is held to RC11.
#pragma once

#include "checks/weak/execution_graph.hpp"
#include "harness/runtime/running_model.hpp"

namespace snapcheck {

/// The next step of a real run, under any memory, if it finds what `source` stored.
[[nodiscard]] Step step_in(const History& run, RunningModel& model, OpId op, const Action& action,
                           StepId source);

class WeakMemory {
 public:
  WeakMemory(RunningModel& model, History& run)
      : model_(model), run_(run), graph_(model.instance().register_count()) {}

  /// Before each run.
  void clear();
  /// Real code needs two more things to be known of a step.
  struct Setting {
    SharedId shared = 0;
    bool spurious = false;
  };

  /// Adds a step to the run that passes over `back` stores. False if RC11 forbids that.
  [[nodiscard]] bool take(OpId op, const Action& action, Setting setting, int back);
  /// The numbers of stores that a step can pass over, from 0 up. A line that has already read an
  /// old store in this operation may not read it again, so that a loop which waits gets somewhere.
  [[nodiscard]] std::vector<int> choices(OpId op, const Action& action, Setting setting);

 private:
  struct Tried {
    Step step;
    StepId source;
  };

  /// Adds the step to the graph alone.
  std::optional<Tried> try_step(OpId op, const Action& action, Setting setting, int back);

  RunningModel& model_;
  History& run_;
  ExecutionGraph graph_;
};

}  // namespace snapcheck

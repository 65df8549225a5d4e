// Runs a whole scenario under Relacy, once.
#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "harness/input/script.hpp"
#include "harness/relacy/binding.hpp"
#include "harness/runtime/running_model.hpp"

namespace snapcheck {

struct Run {
  History history;
  /// For each thread that has not finished.
  std::array<std::optional<Action>, max_threads> next = {};
  /// After `Runner::take_images`: the number of each thread's local state, or `undefined`.
  std::array<int, max_threads> local_states = {};
  /// For real code.
  SharedId shared = 0;
  /// Set if an operation ran so long that the rest was scheduled fairly, and not searched.
  const Site* long_loop = nullptr;
  /// The run ends early, because an operation reached the limit on steps while other threads were
  /// still at work. One schedule cannot tell whether it was stuck, or only unlucky.
  bool starved = false;
};

/// Its functions throw `Fault` if the model misbehaves.
class Runner {
 public:
  /// Picks one of the threads that have not finished, as an entry of a `Schedule`, or nothing to
  /// stop the run.
  using Chooser = std::function<std::optional<ThreadId>(ThreadSet)>;

  /// Is shown the run whenever a thread is to be chosen, and may end it by returning false.
  using Onlooker = std::function<bool(const Run&)>;

  explicit Runner(const Problem& problem);
  ~Runner();

  [[nodiscard]] RunningModel& model() { return model_; }
  [[nodiscard]] const Instance& instance() const { return model_.instance(); }
  [[nodiscard]] const Problem& problem() const { return instance().problem(); }

  /// For endless threads: the operations, out of the menu, that they do in the runs from now on.
  void plan(const Scenario& scenario);

  /// Follows a script and stops where it does. Throws `BadInput` if it does not fit.
  const Run& replay(const Script& script);
  const Run& run(const Chooser& choose, const Script& prefix = {});
  /// As `run`, but a loop that goes on and on is scheduled fairly, and under weak memory `stale`
  /// says whether a step passes over one more store.
  const Run& sample(const Chooser& choose, const std::function<bool()>& stale,
                    const Schedule& prefix);
  /// The next run of one of Relacy's schedulers below a prefix. `more` is false after its last.
  const Run& explore(relacy::Scheduler scheduler, const Schedule& prefix, bool& more,
                     const Onlooker* goes_on = nullptr);
  /// The latest run, as far as it got before it ended or threw.
  [[nodiscard]] const Run& latest() const;
  /// Before the first run, for `Run::local_states`.
  void take_images();

 private:
  class ScenarioProgram;

  RunningModel model_;
  std::unique_ptr<ScenarioProgram> program_;
};

}  // namespace snapcheck

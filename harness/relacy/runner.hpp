// Runs model code under Relacy: whole scenarios, or one operation fed with chosen replies.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>

#include "harness/relacy/binding.hpp"
#include "harness/relacy/instance.hpp"

namespace snapcheck {

/// A step that a thread is about to take.
struct Action {
  Access access = Access::read;
  RegisterId reg = 0;
  const Site* site = nullptr;
  ValueId operand = undefined;
  ValueId expected = undefined;

  bool operator==(const Action&) const = default;
};

/// All that a thread learns from a step: the value found, or 1 and 0 for an SC or VL. 0 for a
/// write.
using Reply = int;

/// A load that returns a value `back` stores before the latest.
struct StaleRead {
  StepId step = 0;
  int back = 1;

  bool operator==(const StaleRead&) const = default;
};

/// One run, in full.
struct Script {
  Schedule schedule;
  std::vector<StaleRead> stale = {};

  bool operator==(const Script&) const = default;
};

[[nodiscard]] Script script_of(const History& history);

struct Run {
  History history;
  /// For each thread that has not finished.
  std::array<std::optional<Action>, max_threads> next = {};
  /// An operation ran so long that the rest was scheduled fairly, and not searched.
  bool cut_short = false;
};

/// What one operation did with the replies that it was fed.
struct Trace {
  struct Taken {
    Action action;
    ValueId written = undefined;
    /// Stands for the local state after the step, if the model gave a hint there.
    std::string hint = {};
  };

  std::vector<Taken> steps;
  /// Nothing if the operation returned, or failed.
  std::optional<Action> next;
  Cells result;
  std::string fault;
  /// Where the latest hint was given.
  std::string hint_place;
};

/// Its functions throw `Fault` if the model misbehaves, but for `probe`, which only says so.
class Runner {
 public:
  /// Picks one of the threads that have not finished, or nothing to stop the run.
  using Chooser = std::function<std::optional<ThreadId>(ThreadSet)>;

  explicit Runner(const Problem& problem);
  ~Runner();

  [[nodiscard]] const Instance& instance() const;
  [[nodiscard]] const Problem& problem() const { return instance().problem(); }

  /// Follows a script and stops where it does. Throws `BadInput` if it does not fit.
  const Run& replay(const Script& script);
  const Run& run(const Chooser& choose, const Schedule& prefix = {});
  /// The next run of one of Relacy's schedulers below a prefix. `more` is false after its last.
  const Run& explore(relacy::Scheduler scheduler, const Schedule& prefix, bool& more);
  const Trace& probe(OpId op, std::span<const Reply> replies);

 private:
  class Engine;
  std::unique_ptr<Engine> engine_;
};

}  // namespace snapcheck

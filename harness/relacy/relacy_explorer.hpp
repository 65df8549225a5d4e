// Relacy's own depth-first search, with one change: a run ends when it comes to a state that an
// earlier run has gone on from.
//
//   run 1   ○─●─●─●─●─●      to the end
//   run 2         └─●─╯      Relacy backtracks; two steps on, the state is one that run 1 has left
//
// A state is each thread's image, each register's value, the intact links, and one monitor's state.
// All but the last are read off the real run. Relacy makes every choice and does the backtracking.
// Nothing here uses the thread tables or a reduction, so this is a reference for the search that
// does.
#pragma once

#include "checks/history/numbering.hpp"
#include "harness/machine/budget.hpp"
#include "harness/monitors/monitor.hpp"
#include "harness/relacy/runner.hpp"
#include "harness/relacy/step_graph.hpp"
#include "harness/runtime/coverage.hpp"

namespace snapcheck {

/// Kept up to date, so that it also says how far a search got that was stopped.
struct RelacyWork {
  std::uint64_t runs = 0;
  std::uint64_t states = 0;
};

/// It lasts for one search, with one monitor.
class RelacyExplorer {
 public:
  struct Options {
    /// Only the runs that begin with these steps are searched.
    Schedule prefix = {};
    /// Is shown each real history that takes the monitor to a new state, or to its goal.
    std::function<void(const History&)> on_new_monitor_state = {};
    /// Is shown each real history in which every thread has finished.
    std::function<void(const History&)> on_whole_run = {};
    /// Asked between runs.
    std::function<bool()> enough = {};
    /// If set, it receives every step from one state to another.
    StepGraph* graph = nullptr;
  };

  struct Result {
    /// Set if Relacy came to its last run, and there is no gap.
    std::optional<Covered> covered = {};
    /// Why some runs could not be followed. Empty if all could.
    std::string gap = {};
  };

  /// The runner must have been told to `take_images`.
  RelacyExplorer(Runner& runner, Monitor& monitor, Options options, Budget& budget,
                 RelacyWork& work)
      : runner_(runner),
        monitor_(monitor),
        options_(std::move(options)),
        budget_(budget),
        work_(work) {}

  /// Throws `Fault` and `Stopped`.
  Result run();

 private:
  /// Where the current run stood after some number of steps.
  struct Position {
    /// Of the step that led here, as in a `Schedule`.
    ThreadId entry = undefined;
    std::vector<ValueId> values = {};
    /// By register: the threads whose links on it are intact.
    std::vector<ThreadSet> links = {};
    Monitor::StateId monitor = 0;
    int state = 0;
  };

  /// False if the run need not go on.
  bool visit(const Run& run);
  void advance(Position& position, const History& history);
  [[nodiscard]] std::string key_of(const Position& position, const Run& run) const;

  Runner& runner_;
  Monitor& monitor_;
  Options options_;
  Budget& budget_;
  RelacyWork& work_;
  Numbering<std::string> states_;
  /// By number of steps. A run starts by repeating some of the previous run's.
  std::vector<Position> path_;
};

}  // namespace snapcheck

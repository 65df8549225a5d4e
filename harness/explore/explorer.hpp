// Searches one problem, with any monitor, and keeps the thread tables from one search to the next.
//
// The tables start out open: an entry is learned when a search needs it, which suits a small
// problem. Closed tables can be minimized, but cost more to get. Searching open tables can be
// hopeless where closing them is quick, and the reverse, so the two take turns:
//
//   search 100,000 states → try closing → search 8 million → try closing harder → search to the end
//
// Once the tables have closed, or are seen never to close, the search runs to its end.
#pragma once

#include "harness/explore/exploration.hpp"
#include "harness/explore/shortest.hpp"
#include "harness/explore/state_graph.hpp"
#include "harness/relacy/runner.hpp"

namespace snapcheck {

struct ExplorerOptions {
  Reductions reductions = {};
  int jobs = 1;
  /// Only the runs that begin with these steps are searched.
  Schedule prefix = {};
  /// Tests compare the results of the two `Naming`s.
  Naming naming = Naming::by_image;
};

/// Its searches throw `Fault`, with the shortest schedule to the fault, if the model misbehaves.
class Explorer {
 public:
  Explorer(const Problem& problem, const ExplorerOptions& options, Budget& budget);

  [[nodiscard]] Runner& runner() { return runner_; }
  [[nodiscard]] const Instance& instance() const { return runner_.instance(); }

  /// A search may replace the tables, so the reference lasts only until the next search.
  [[nodiscard]] LocalStates& tables() { return *locals_; }
  [[nodiscard]] int local_states() const { return locals_->size(); }

  /// The threads that the latest call of `explore` took for twins.
  [[nodiscard]] const ThreadGroups& twins() const { return twins_; }

  /// Searches every state, and ends by checking the tables and `monitor` against real runs.
  void explore(Monitor& monitor, ExploreOptions options, Exploration& result);
  /// Works out the `Headway` of threads that loop. `explore` calls this itself if it gets to its
  /// end. `options.enough` is asked about the states of this search.
  void follow_cycles(ExploreOptions options, Exploration& result);
  /// Shows `visit` every state and every single step. `explore` must have visited them all first.
  void with_graph(Monitor& monitor,
                  const std::function<void(const TransitionSystem&, const StateGraph&)>& visit);
  /// Whether the searches so far would have gone the same with the threads in any other order.
  [[nodiscard]] bool acts_alike_in_every_seat();
  /// For a model whose tables are known to have no end.
  void forgo_closing() { closing_tries_.clear(); }
  [[nodiscard]] Route route(Monitor& monitor, const RouteOptions& options);
  /// Random runs under Relacy, the same ones every time.
  [[nodiscard]] const std::vector<History>& samples();

 private:
  /// After a search of so many `states`, closing may learn so many `entries`.
  struct ClosingTry {
    std::uint64_t states;
    std::uint64_t entries;
  };

  /// The most states that a search may visit before it is time to try closing.
  [[nodiscard]] std::uint64_t allowance() const;
  void try_closing();
  [[nodiscard]] std::unique_ptr<LocalStates> new_tables();
  [[nodiscard]] TransitionSystem system_with(Monitor& monitor);
  [[nodiscard]] ExploreOptions as_allowed(ExploreOptions options) const;
  void report_deadlock(Exploration& result);
  void cross_check(TransitionSystem& system, const Exploration& result);
  [[noreturn]] void report_fault(const std::string& cause);

  const ExplorerOptions& options_;
  Budget& budget_;
  /// The limits for each `try_closing` that is still to come.
  std::deque<ClosingTry> closing_tries_;
  Runner runner_;
  std::unique_ptr<LocalStates> locals_ = new_tables();
  /// The tables of a `try_closing` that ran out of entries, for the next call to go on with.
  std::unique_ptr<LocalStates> half_closed_;
  /// Set once the tables are closed.
  std::optional<Domains> domains_;
  ThreadGroups twins_;
  std::vector<History> samples_;
  unsigned next_seed_ = 0;
  bool tried_closing_ = false;
  bool knows_of_deadlocks_ = false;
};

/// The ordinary problem in which a path can be run. Throws `Stopped` if it has too many operations.
[[nodiscard]] Problem problem_along(const Path& path, const Problem& problem);
/// Runs a path that leads to a fault, which it throws.
[[noreturn]] void repeat_fault(const Path& path, const Problem& problem, const std::string& cause);

}  // namespace snapcheck

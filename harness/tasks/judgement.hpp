// What a check found: a verdict on each property, and the runs that show the violations.
#pragma once

#include <set>

#include "checks/axioms/catalog.hpp"
#include "harness/monitors/result_monitor.hpp"
#include "harness/relacy/relacy_explorer.hpp"
#include "harness/relacy/runner.hpp"
#include "harness/runtime/coverage.hpp"

namespace snapcheck {

enum class Verdict : std::uint8_t { holds, violated, incomplete };
enum class Search : std::uint8_t { states, full, bound, random, pct, rc11, relacy, replay };

[[nodiscard]] std::string_view name_of(Verdict verdict);
[[nodiscard]] std::string_view name_of(Search search);

/// One real run, judged by the whole-history oracles.
struct Execution {
  struct Broken {
    const Property* property;
    Violation violation;
  };

  Problem problem;
  History history;
  /// In the order of the proof, except for `broken[0]`, which is what the run is shown for.
  std::vector<Broken> broken = {};
  /// Whether no run to the same goal is simpler. Otherwise this run has only been shrunk.
  bool minimal = false;

  [[nodiscard]] Subject subject() const { return {history, problem.witness(), problem.bounds()}; }
  [[nodiscard]] bool breaks(const Property* property) const;
  /// One run cannot show a deadlock, so its replay must search on from its end.
  [[nodiscard]] bool ends_stuck() const {
    return history.mishap && history.mishap->property == deadlock_free_id;
  }
};

/// `headline`, if broken, goes first, unless the run has a data race.
[[nodiscard]] Execution judge_run(const Problem& problem, const History& history,
                                  const Properties& properties, const Property* headline = nullptr);

struct PropertyResult {
  const Property* property;
  bool violated = false;
  /// Set if a search for this property went through every run.
  std::optional<Covered> covered = {};
  /// Some history made its premise true.
  bool exercised = false;
};

struct Judgement {
  Problem problem;
  Search search = Search::states;
  /// Why the search did not cover everything, if that is not because it found a violation.
  std::string shortfall = {};
  std::uint64_t states = 0;
  /// Under the searches that make real runs.
  std::uint64_t runs = 0;
  /// Set if Relacy has explored the states to their end, as the search or as a cross-check.
  std::optional<RelacyWork> relacy = {};
  /// Under `rc11`: the executions in which every thread finished and no round was cut out.
  std::uint64_t executions_met = 0;
  /// The model's registers, and the lines that were met.
  std::shared_ptr<const Layout> layout = {};
  /// Infinite if a thread can spin.
  std::optional<double> interleavings = {};
  std::set<Outcome> outcomes = {};
  /// Set if `outcomes` and `longest` are those of every run.
  std::optional<Covered> all_outcomes = {};
  StepBounds longest = {0, 0};
  /// A thread can go round a loop for ever, so `longest` stops just past the bounds. Under `rc11`,
  /// `longest` leaves out the rounds that were cut out.
  bool spins = false;
  /// The same search of any other order of the threads would find the same. Only worked out if
  /// `CheckOptions::compare_seats` asks.
  bool speaks_for_every_order = false;
  /// Under `rc11`: a load-buffering race, in words. Empty if none was met.
  std::string load_buffering = {};

  std::vector<PropertyResult> properties = {};
  /// The first is the one to show. Together they break every violated property.
  std::vector<Execution> executions = {};
  /// The scenario as given, if `--shrink` made it smaller.
  std::optional<Scenario> shrunk_from = {};

  [[nodiscard]] Verdict verdict() const;
  [[nodiscard]] Verdict verdict(const PropertyResult& result) const;
  [[nodiscard]] PropertyResult* find(std::string_view id);
  [[nodiscard]] Properties checked() const;
  [[nodiscard]] Properties violated() const;
  /// Judges one history by the checked properties, or just by those whose scope is `only`.
  void take_in(const Subject& subject, std::optional<Scope> only = {});
  /// The same for a real run, which is kept if it is the first to break one of them.
  void take_in_run(const History& history, std::optional<Scope> only = {});
  /// Keeps a run, and marks what it breaks.
  void show(Execution execution);
  /// Notes the results and the lengths of one run's operations.
  void measure(const History& history);
};

}  // namespace snapcheck

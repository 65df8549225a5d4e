// The default search. It goes over the states up to three times, each with a monitor of its own,
// because the sum of three state spaces is far smaller than their product.
#include "harness/input/errors.hpp"
#include "harness/search/counterexample.hpp"
#include "harness/search/searches.hpp"
#include "harness/search/summary_monitor.hpp"

namespace snapcheck {
namespace {

class StatesSearch {
 public:
  StatesSearch(Space& space, const CheckOptions& options, Budget& budget, Report& report)
      : space_(space), options_(options), budget_(budget), report_(report) {}

  void run() {
    // A limit must not cost the user a violation that was already found, so each stage explains
    // its own before the next begins.
    results();
    explain();
    if (stop()) return;
    for (const History& sample : space_.samples()) take_in_sample(sample);
    cover(Scope::memory);
    explain();
    for (const Scope scope : {Scope::order, Scope::structure}) {
      if (stop() || within(report_.checked(), scope).empty()) continue;
      summaries(scope);
      explain();
    }
  }

 private:
  [[nodiscard]] bool stop() const { return !options_.keep_going && !report_.violated().empty(); }

  void results() {
    PropertyResult* linearizable = report_.find(linearizable_id);
    PropertyResult* wait_free = report_.find(wait_free_id);
    const StepBounds bounds = report_.problem.bounds();
    ResultMonitor monitor(space_.instance(), linearizable != nullptr, budget_);
    Exploration found;
    std::optional<bool> sampled_violation;
    const auto note = [&](PropertyResult* result, bool violated) {
      if (result != nullptr) *result = {result->property, violated, found.complete, true};
    };
    const auto record = [&] {
      note(linearizable, monitor.violated() || sampled_violation.value_or(false));
      note(wait_free, found.longest.write > bounds.write || found.longest.scan > bounds.scan);
      // A model that only waits too long should still be told whether it is linearizable.
      return stop() && (linearizable == nullptr || linearizable->violated);
    };
    const auto update = [&] {
      // Rank by rank, a large search is slow to reach even a bug that most runs have.
      constexpr std::uint64_t long_search = 20'000;
      if (linearizable != nullptr && found.states > long_search && !sampled_violation) {
        sampled_violation = std::ranges::any_of(space_.samples(), [](const History& run) {
          return !linearize(run.ops, Cells(run.cells)).exists();
        });
      }
      return record();
    };
    explore(monitor, {.count = options_.count, .measure_lengths = true, .enough = update}, found,
            [&] {
              report_.outcomes = monitor.outcomes();
              report_.longest = found.longest;
              report_.all_outcomes = found.complete;
              if (options_.count && found.complete) report_.interleavings = found.interleavings;
              record();
            });
  }

  void summaries(Scope scope) {
    SummaryMonitor monitor(space_.instance(), summary_for(scope, report_));
    monitor.on_new_state = [&](const Subject& subject) {
      // Structure has few summaries, and only those met on the way show what was exercised.
      if (scope == Scope::structure || std::ranges::all_of(subject.h.ops, &Operation::returned)) {
        report_.take_in(subject, scope);
      }
    };
    Exploration found;
    explore(monitor, {.enough = [&] { return stop(); }}, found, [] {});
    if (found.complete) cover(scope);
  }

  /// Calls `keep` however the search ends.
  void explore(Monitor& monitor, const ExploreOptions& how, Exploration& found,
               const std::function<void()>& keep) {
    const auto finish = [&] {
      report_.states += found.states;
      const auto& merges = space_.locals().merges();
      report_.relied_on_loops = space_.locals().spins();
      report_.relied_on_hints = std::ranges::any_of(merges, [](auto& m) { return m.loop.empty(); });
      keep();
    };
    try {
      space_.explore(monitor, how, found);
    } catch (...) {
      finish();
      throw;
    }
    finish();
  }

  void take_in_sample(const History& sample) {
    const Problem& problem = report_.problem;
    const Subject subject(sample, problem.witness(), problem.bounds());
    for (const Scope scope : {Scope::memory, Scope::order, Scope::structure})
      report_.take_in(subject, scope);
    if (!within(report_.violated(), Scope::memory).empty()) {
      throw Fault("snapcheck is at fault: its shim broke the memory model", sample.schedule());
    }
  }

  void cover(Scope scope) {
    for (PropertyResult& result : report_.properties) {
      if (result.property->scope == scope) result.exhaustive = report_.all_outcomes;
    }
  }

  void explain() {
    if (options_.explain) find_counterexamples(space_, options_, budget_, report_);
  }

  Space& space_;
  const CheckOptions& options_;
  Budget& budget_;
  Report& report_;
};

}  // namespace

void search_states(const CheckOptions& options, Budget& budget, Report& report) {
  const Report blank = report;
  Space::with(blank.problem, options.space, budget, [&](Space& space) {
    report = blank;
    StatesSearch(space, options, budget, report).run();
  });
}

}  // namespace snapcheck

// The default search. It goes over the states several times, each with a monitor of its own,
// because the sum of the state spaces is far smaller than their product.
#include "checks/summaries/punctuality.hpp"
#include "harness/input/errors.hpp"
#include "harness/machine/log.hpp"
#include "harness/monitors/summary_monitor.hpp"
#include "harness/tasks/counterexample.hpp"
#include "harness/tasks/searches.hpp"

namespace snapcheck {
namespace {

constexpr std::array stages{Scope::black_box, Scope::memory, Scope::order, Scope::structure,
                            Scope::phases};

/// A limit must not cost the user what was already found. So each stage shows its violations before
/// the next begins.
class StatesSearch {
 public:
  StatesSearch(const CheckOptions& options, Budget& budget, Judgement& judgement)
      : options_(options),
        budget_(budget),
        judgement_(judgement),
        explorer_(judgement.problem, options.explorer, budget) {
    judgement.layout = explorer_.instance().layout();
  }

  void run() {
    std::size_t stage = 0;
    while (stage < stages.size() && (options_.keep_going || judgement_.violated().empty())) {
      // A stage that only paused, to show the first violation, is searched again.
      if (search(stages[stage]) || !options_.keep_going) {
        ++stage;
        settled_states_ = judgement_.states;
      }
      if (explorer_.instance().met_weak_order()) return;
      if (options_.explain) find_counterexamples(explorer_, lassos_, options_, budget_, judgement_);
    }
    judgement_.speaks_for_every_order = options_.compare_seats && judgement_.violated().empty() &&
                                        explorer_.acts_alike_in_every_seat();
  }

 private:
  [[nodiscard]] bool has_news() const {
    const bool none_shown = options_.explain && judgement_.executions.empty();
    return (!options_.keep_going || none_shown) && !judgement_.violated().empty();
  }

  /// False if it stopped for a violation.
  bool search(Scope scope) {
    if (scope == Scope::black_box) return search_results();
    if (scope == Scope::memory) {
      // Any search takes its steps as these properties say.
      covered_ = judgement_.all_outcomes;
      for (const History& sample : explorer_.samples()) take_in_sample(sample);
    } else if (!within(judgement_.checked(), scope).empty() && !search_summaries(scope)) {
      return false;
    }
    for (PropertyResult& result : judgement_.properties) {
      if (result.property->scope == scope) result.covered = covered_;
    }
    return true;
  }

  bool search_results() {
    const PropertyResult* linearizable = judgement_.find(linearizable_id);
    ResultMonitor monitor(explorer_.instance(), linearizable != nullptr, budget_.poller());
    Exploration found;
    bool sampled = false;
    const auto enough = [&] {
      // Rank by rank, a large search is slow to reach even a bug that most runs have.
      constexpr std::uint64_t long_search = 20'000;
      if (linearizable != nullptr && found.states > long_search && !std::exchange(sampled, true)) {
        note(linearizable_id, !std::ranges::all_of(explorer_.samples(), is_linearizable), found);
      }
      note_verdicts(monitor, found);
      // A model that only waits too long should still be told whether it is linearizable.
      return has_news() && (linearizable == nullptr || linearizable->violated);
    };
    explore(monitor,
            {.count = options_.count,
             .measure_lengths = true,
             .lassos = conditions_on_cycles(),
             .enough = enough},
            found, [&] { note_results(monitor, found); });
    return found.complete;
  }

  [[nodiscard]] std::set<Progress> conditions_on_cycles() const {
    std::set<Progress> conditions;
    for (const Property* property : judgement_.checked()) {
      // The steps of an operation decide wait-freedom. Its cycle only helps to show a violation.
      if (const auto condition = progress_of(*property);
          condition && (is_about_cycles(property) || options_.explain))
        conditions.insert(*condition);
    }
    return conditions;
  }

  static bool is_linearizable(const History& run) {
    return run.specification->linearization_of(run.ops).has_value();
  }

  void note(std::string_view id, bool violated, const Exploration& found) {
    if (PropertyResult* result = judgement_.find(id))
      *result = {result->property, result->violated || violated, found.covered, true};
  }

  void note_verdicts(const ResultMonitor& monitor, const Exploration& found) {
    const StepBounds bounds = judgement_.problem.bounds();
    note(linearizable_id, monitor.violated(), found);
    // A plain access is a weak step, so a search that is covered has met none.
    // In real code, a race or any other mishap is a fault, which would have ended the search.
    for (PropertyResult& result : judgement_.properties) {
      if (!ends_a_run(result.property)) continue;
      result.covered = found.covered;
      result.exercised = judgement_.problem.model->is_real_code();
    }
    note(lock_free_id, found.lassos.contains(Progress::lock_free), found);
    note(obstruction_free_id, found.lassos.contains(Progress::obstruction_free), found);
    note(wait_free_id, found.longest.write > bounds.write || found.longest.scan > bounds.scan,
         found);
  }

  void note_results(const ResultMonitor& monitor, const Exploration& found) {
    judgement_.outcomes = monitor.outcomes();
    add_exchanged(judgement_.outcomes, judgement_.problem.scenario, explorer_.twins());
    judgement_.longest = found.longest;
    judgement_.all_outcomes = found.covered;
    judgement_.spins = found.spins;
    lassos_ = found.lassos;
    if (options_.count && found.covered) judgement_.interleavings = found.interleavings;
    note_verdicts(monitor, found);
  }

  bool search_summaries(Scope scope) {
    const Properties properties = within(judgement_.checked(), scope);
    const bool punctual = scope == Scope::order && every_run_is_punctual(properties);
    // All that is then left to learn is which of them some run exercises.
    const std::optional<Covered> by_punctuality = punctual ? covered_ : std::nullopt;
    const auto nothing_left = [&] { return punctual && unexercised(properties).empty(); };
    if (nothing_left()) return true;
    const Witness& witness = *judgement_.problem.witness();
    const bool lean = scope == Scope::order && options_.explorer.reductions.inclusion;
    SummaryMonitor monitor(explorer_.instance(), lean ? lean_order_summary(witness, properties)
                                                      : summary_for(scope, witness, properties));
    // Each summary, and not just the last of a run: a later step can hide what a run has broken.
    monitor.watch(properties, properties,
                  scope == Scope::order ? can_change_order_verdicts : SummaryMonitor::Test());
    const auto take_findings = [&] { note_findings(properties, monitor); };
    const auto enough = [&] {
      take_findings();
      return has_news() || nothing_left();
    };
    Exploration found;
    explore(monitor, {.enough = enough}, found, take_findings);
    if (punctual) covered_ = by_punctuality;
    return found.complete || (nothing_left() && !has_news());
  }

  /// If so, every run has all the properties of `Scope::order`. If not, nothing follows.
  bool every_run_is_punctual(const Properties& properties) {
    const Witness& witness = *judgement_.problem.witness();
    if (!options_.explorer.reductions.punctuality || !judgement_.violated().empty() ||
        !can_be_punctual(witness, *judgement_.layout)) {
      return false;
    }
    Properties watched = unexercised(properties);
    watched.push_back(&punctuality());
    SummaryMonitor monitor(explorer_.instance(), punctuality_summary(witness));
    monitor.watch(watched, {&punctuality()});
    const auto late = [&] { return std::ranges::any_of(monitor.findings(), &Finding::violated); };
    Exploration found;
    explore(monitor, {.enough = late}, found, [] {});
    settled_states_ = judgement_.states;
    logger().debug(late() ? "some run is not punctual" : "every run is punctual");
    if (late() || !found.complete) return false;
    watched.pop_back();
    note_findings(watched, monitor);
    return true;
  }

  [[nodiscard]] Properties unexercised(Properties properties) const {
    const Problem& problem = judgement_.problem;
    std::erase_if(properties, [&](const Property* property) {
      return judgement_.find(property->id)->exercised ||
             !might_be_exercised(*property, *problem.witness(), problem.scenario.ops);
    });
    return properties;
  }

  void note_findings(const Properties& properties, const SummaryMonitor& monitor) {
    for (std::size_t k = 0; k < properties.size(); ++k) {
      PropertyResult& result = *judgement_.find(properties[k]->id);
      result.exercised |= monitor.findings()[k].exercised;
      result.violated |= monitor.findings()[k].violated;
    }
  }

  /// Calls `keep` however the search ends.
  void explore(Monitor& monitor, ExploreOptions how, Exploration& found,
               const std::function<void()>& keep) {
    how.private_steps = how.twins = true;
    const auto finish = [&] {
      judgement_.states = settled_states_ + found.states;
      covered_ = found.covered;
      if (!found.gap.empty()) judgement_.shortfall = found.gap;
      keep();
    };
    try {
      explorer_.explore(monitor, how, found);
    } catch (...) {
      finish();
      throw;
    }
    finish();
  }

  void take_in_sample(const History& sample) {
    const Problem& problem = judgement_.problem;
    const Subject subject(sample, problem.witness(), problem.bounds());
    judgement_.take_in(subject, Scope::memory);
    for (const Scope scope : summarized_scopes) judgement_.take_in(subject, scope);
    if (!within(judgement_.violated(), Scope::memory).empty()) {
      throw Fault("snapcheck is at fault: its shim broke the memory model", sample.schedule());
    }
  }

  const CheckOptions& options_;
  Budget& budget_;
  Judgement& judgement_;
  Explorer explorer_;
  Lassos lassos_;
  /// What the properties of the current stage rest on.
  std::optional<Covered> covered_;
  /// Those of the stages that are over.
  std::uint64_t settled_states_ = 0;
};

}  // namespace

void search_states(const CheckOptions& options, Budget& budget, Judgement& judgement) {
  StatesSearch(options, budget, judgement).run();
}

}  // namespace snapcheck

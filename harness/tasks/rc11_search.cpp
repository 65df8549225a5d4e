// The search of every execution that RC11 allows. What it finds is run for real before it counts.
#include <absl/container/flat_hash_map.h>
#include <fmt/format.h>

#include "checks/weak/linearizability.hpp"
#include "harness/relacy/choosers.hpp"
#include "harness/relacy/deadlock.hpp"
#include "harness/tasks/counterexample.hpp"
#include "harness/tasks/searches.hpp"
#include "harness/threads/seating.hpp"
#include "harness/weak/arrangement.hpp"
#include "harness/weak/pass.hpp"
#include "harness/weak/results_judge.hpp"

namespace snapcheck {
namespace {

/// Of the first so many executions that break a property, the simplest is shown.
constexpr int most_candidates = 500;
/// How long the search goes on after a violation, in events, to meet them.
constexpr std::uint64_t work_past_a_violation = 200'000;

Part whole(const PartialExecution& execution) {
  Part all(execution.graph().size(), true);
  return all;
}

Part past_of(const PartialExecution& execution, std::initializer_list<StepId> events) {
  Part part(execution.graph().size());
  for (const StepId id : events) part[id] = true;
  return with_its_past(execution.graph(), part);
}

std::string endless_wait_text(const Site& loop, const Property& condition) {
  return fmt::format(
      "{} is not established under weak memory: the loop at {}:{} may wait for ever "
      "for a thread that has stopped",
      condition.id, loop.file, loop.line);
}

/// The simplest execution so far that breaks one property.
struct Candidate {
  std::optional<ExecutionGraph> graph = {};
  Part part = {};
  std::tuple<std::size_t, std::size_t, int> cost = {};
  int offered = 0;

  template <class MakePart>
  void offer(const PartialExecution& execution, MakePart make_part) {
    if (offered >= most_candidates) return;
    const Part other = make_part();
    const Script script = arranged(execution.graph(), other);
    const std::tuple its_cost{script.stale.size() + script.early.size(), script.schedule.size(),
                              switches_in(script.schedule)};
    // A long run, such as one that overruns, takes long to arrange.
    offered += 1 + static_cast<int>(script.schedule.size() * script.schedule.size() / 1000);
    if (graph && its_cost >= cost) return;
    graph = execution.graph();
    part = other;
    cost = its_cost;
  }
};

class Rc11Search final : PassObserver {
 public:
  Rc11Search(const CheckOptions& options, Budget& budget, Judgement& judgement)
      : options_(options), budget_(budget), judgement_(judgement), runner_(judgement.problem) {
    judgement.layout = runner_.instance().layout();
    if (options.explorer.reductions.twins && !options.count) locals_.look_for_twins();
  }

  void run() {
    // With `--reduce-after 0` the foresight gets no head start, and must find out all by itself.
    const bool head_start = options_.explorer.reductions.minimize_after > 0;
    const std::string stop = within_limits([&] {
      if (head_start) take_samples();
      search();
    });
    show_violations();
    if (!judgement_.executions.empty() || broken_.contains(race_free_id)) sample_fault_ = nullptr;
    if (sample_fault_) std::rethrow_exception(sample_fault_);
    if (!stop.empty()) throw Stopped(stop);
    if (!options_.any_labels) require_known_labels(runner_);
    judgement_.speaks_for_every_order = options_.compare_seats && broken_.empty() &&
                                        acts_alike_in_every_seat(runner_.model(), locals_, poll_);
  }

 private:
  /// Random real runs. They tell the search much of what to expect, and are held against it after.
  void take_samples() try {
    constexpr unsigned count = 24;
    std::mt19937 random;
    for (unsigned seed = 0; seed < count; ++seed) {
      budget_.poll();
      const Run& sample = runner_.sample(at_random(seed), [&] { return random() % 3 == 0; }, {});
      const History& run = sample.history;
      locals_.confirm(run);
      for (const Step& step : run.steps) {
        if (step.writes()) foresight_.note_store(step.reg, step.written);
      }
      if (!sample.starved) samples_.emplace(outcome_of(run), script_of(run));
    }
  } catch (const Fault&) {
    // A sample that goes wrong is long and arbitrary, so the search gets to find a better one
    // first.
    sample_fault_ = std::current_exception();
  }

  PassResult enumerate(bool cut_rounds) {
    const Reductions& reductions = options_.explorer.reductions;
    budget_.begin("events");
    while (true) {
      if (cut_rounds) judgement_.executions_met = 0;
      first_violation_at_.reset();
      const Enumeration::Options how{reductions.foresight, cut_rounds, reductions.spinners,
                                     locals_.twins(), options_.branch_events};
      PassResult found = run_pass(locals_, foresight_, how, *this, options_.explorer.jobs, budget_);
      if (judgement_.load_buffering.empty()) judgement_.load_buffering = found.load_buffering;
      if (found.counts) return found;
      if (is_decided()) return {{.longest = found.longest}};
    }
  }

  void search() {
    const PassResult found = enumerate(true);
    add_exchanged(judgement_.outcomes, judgement_.problem.scenario, locals_.twins());
    judgement_.shortfall = found.gap;
    judgement_.longest = found.longest;
    judgement_.spins = found.cut_a_round;
    if (broken_.contains(race_free_id) && judgement_.find(race_free_id) == nullptr)
      throw Stopped("it has a data race, so C++ promises nothing of it. Check race-free");
    if (!found.covered || broken_.contains(race_free_id)) return;
    if (samples_.empty()) take_samples();
    for (const auto& [outcome, script] : samples_) {
      if (!judgement_.outcomes.contains(outcome))
        throw Fault("snapcheck is at fault: its search and a real run disagree", script);
    }
    judgement_.all_outcomes = found.covered;
    const auto& sites = runner_.instance().layout()->sites;
    for (PropertyResult& result : judgement_.properties) {
      // This search does not look at the axioms.
      if (result.property->scope != Scope::black_box) continue;
      const bool waits = found.endless_wait != nullptr && is_about_cycles(result.property);
      if (waits) judgement_.shortfall = endless_wait_text(*found.endless_wait, *result.property);
      if (!waits && (result.property->id != wait_free_id || !found.cut_a_round))
        result.covered = found.covered;
      result.exercised =
          result.property->id != race_free_id || runner_.instance().layout()->real ||
          std::ranges::any_of(sites, [](auto& s) { return s->written == MemoryOrder::plain; });
    }
    if (found.cut_a_round) measure();
  }

  /// The rounds that were cut out count towards the lengths of operations.
  void measure() {
    PropertyResult* wait_free = judgement_.find(wait_free_id);
    if (wait_free == nullptr || broken_.contains(wait_free_id) || is_decided()) return;
    measuring_ = true;
    const PassResult found = enumerate(false);
    judgement_.longest = found.longest;
    if (broken_.contains(wait_free_id)) return;
    if (!found.gap.empty()) judgement_.shortfall = found.gap;
    judgement_.spins = false;
    wait_free->covered = found.covered;
  }

  /// Whether a run that breaks a property would still be looked at.
  [[nodiscard]] bool seeks(std::string_view id) const {
    const auto known = broken_.find(id);
    return judgement_.find(id) != nullptr &&
           (known == broken_.end() || known->second.offered < most_candidates);
  }

  /// Calls `broken` with each property of results that the execution breaks, of those still sought.
  template <class Broken>
  void judge_results(const PartialExecution& execution, LegalOrders& legal, Broken broken) const {
    if (!legal.keeping({}) && seeks(sequentially_consistent_id)) broken(sequentially_consistent_id);
    if (asks_linearizable_ && (broken_.empty() || seeks(linearizable_id)) &&
        refuting_orders(execution.graph(), legal, poll_))
      broken(linearizable_id);
  }

  void complete(const PartialExecution& execution, std::uint64_t count) override {
    if (measuring_) return;
    judgement_.executions_met += count;
    judge_results(
        execution, judge_.legal_orders_of(execution, judgement_.outcomes),
        [&](std::string_view id) { note(id, execution, [&] { return whole(execution); }); });
  }

  /// It only counts executions and gathers outcomes.
  class Counter final : public Deputy {
   public:
    explicit Counter(Rc11Search& search) : search_(search) {}

    void complete(const PartialExecution& execution, std::uint64_t count) override {
      if (search_.measuring_) return;
      executions_ += count;
      search_.judge_results(execution, judge_.legal_orders_of(execution, outcomes_),
                            [](std::string_view) { throw Unlearned{}; });
    }
    void race(const PartialExecution&, StepId) override { throw Unlearned{}; }
    void overrun(const PartialExecution&) override {
      if (search_.seeks(wait_free_id)) throw Unlearned{};
    }
    void fault(const PartialExecution&, const std::string&) override { throw Unlearned{}; }
    void deadlock(const PartialExecution&) override { throw Unlearned{}; }

    std::function<void()> hand_in() override {
      judge_.begin_anew();
      return [&judgement = search_.judgement_, executions = std::exchange(executions_, 0),
              outcomes = std::exchange(outcomes_, {})]() mutable {
        judgement.executions_met += executions;
        judgement.outcomes.merge(outcomes);
      };
    }

   private:
    Rc11Search& search_;
    SharedSpecification specification_{search_.runner_.instance().specification(),
                                       search_.specification_turn_};
    ResultsJudge judge_{search_.judgement_.problem.scenario, specification_};
    std::uint64_t executions_ = 0;
    std::set<Outcome> outcomes_;
  };

  std::unique_ptr<Deputy> deputy() override { return std::make_unique<Counter>(*this); }

  void race(const PartialExecution& execution, StepId other) override {
    broken_[race_free_id].offer(execution, [&] {
      return past_of(execution, {other, execution.last()});
    });
  }

  void overrun(const PartialExecution& execution) override {
    note(wait_free_id, execution, [&] { return past_of(execution, {execution.last()}); });
  }

  /// After a race, anything may go wrong, and the race is the thing to show.
  void fault(const PartialExecution& execution, const std::string& cause) override {
    if (broken_.contains(race_free_id)) return;
    throw Fault(cause, arranged(execution.graph(), past_of(execution, {execution.last()})));
  }

  void deadlock(const PartialExecution& execution) override {
    if (broken_.contains(race_free_id)) return;
    throw deadlock_in(runner_, arranged(execution.graph(), whole(execution)));
  }

  bool enough(std::uint64_t work) override {
    if (measuring_) return broken_.contains(wait_free_id);
    if (!is_decided()) return false;
    if (!first_violation_at_) first_violation_at_ = work;
    return !options_.explain || work > *first_violation_at_ + work_past_a_violation;
  }

  /// A model that only waits too long should still be told whether its results are right.
  [[nodiscard]] bool is_decided() const {
    const bool only_slow = broken_.size() == 1 && broken_.contains(wait_free_id);
    return !options_.keep_going && !broken_.empty() &&
           (!only_slow || judgement_.properties.size() == 1);
  }

  template <class MakePart>
  void note(std::string_view id, const PartialExecution& execution, MakePart make_part) {
    if (judgement_.find(id) != nullptr) broken_[id].offer(execution, make_part);
  }

  void show_violations() {
    // After a race, wrong results are no surprise.
    Properties properties = judgement_.checked();
    std::stable_partition(properties.begin(), properties.end(),
                          [](auto* p) { return p->id == race_free_id; });
    for (const Property* property : properties) {
      PropertyResult& result = *judgement_.find(property->id);
      const auto found = broken_.find(result.property->id);
      if (found == broken_.end() || !found->second.graph || result.violated) continue;
      // What real code reads in a race is in no graph, so a real run need not do the same after it.
      const bool past_a_race = runner_.instance().layout()->real &&
                               broken_.contains(race_free_id) && property->id != race_free_id;
      if (past_a_race || (!options_.keep_going && !judgement_.executions.empty())) {
        result.covered.reset();
        continue;
      }
      const History run = shortened(*found->second.graph, found->second.part, *result.property);
      judgement_.show(judge_run(judgement_.problem, run, judgement_.checked(), result.property));
    }
  }

  /// Drops each thread's last steps, for as long as a real run still breaks the property.
  History shortened(const ExecutionGraph& graph, Part part, const Property& property) {
    History best = confirmed(runner_, arranged(graph, part), breaking(property));
    // Later events first, since they are what needs the earlier ones.
    for (StepId id = graph.size() - 1; id >= 0 && options_.explain; --id) {
      Part fewer = part;
      fewer[id] = false;
      if (with_its_past(graph, fewer) == part) continue;
      const History& run = runner_.replay(arranged(graph, fewer)).history;
      if (!breaking(property)({run, nullptr, judgement_.problem.bounds()})) continue;
      best = run;
      part = fewer;
    }
    const CallOrders orders = judge(property, {best, nullptr, judgement_.problem.bounds()},
                                    Finding::Detail::with_violation)
                                  .violation.orders;
    // The run is easier to believe if its steps come in the order that the caller chose.
    return orders.empty() ? best
                          : confirmed(runner_, arranged(graph, part, orders), breaking(property));
  }

  const CheckOptions& options_;
  Budget& budget_;
  Judgement& judgement_;
  Runner runner_;
  LocalStates locals_{runner_.model(), options_.explorer.naming};
  Foresight foresight_{locals_};
  std::map<Outcome, Script> samples_;
  std::exception_ptr sample_fault_;
  ResultsJudge judge_{judgement_.problem.scenario, runner_.instance().specification()};
  std::mutex specification_turn_;
  bool asks_linearizable_ = judgement_.find(linearizable_id) != nullptr;
  Poll poll_ = budget_.poller();
  /// By property. A race is noted even if it was not asked about.
  std::map<std::string_view, Candidate> broken_;
  std::optional<std::uint64_t> first_violation_at_;
  bool measuring_ = false;
};

}  // namespace

void search_rc11(const CheckOptions& options, Budget& budget, Judgement& judgement) {
  Rc11Search(options, budget, judgement).run();
}

}  // namespace snapcheck

#include "harness/tasks/prove/attempt.hpp"

#include <fmt/format.h>

#include "harness/relacy/choosers.hpp"
#include "harness/tasks/counterexample.hpp"
#include "harness/tasks/faulty_run.hpp"
#include "harness/tasks/prove/growth.hpp"
#include "harness/tasks/prove/minimal_specification.hpp"

namespace snapcheck {
namespace {

/// How far a search goes that cannot end, to look for a violation. Each new value brings new
/// images, which cost far more than states do, so there is a limit on those too.
constexpr std::uint64_t allowance_for_growth = 2'000'000;
constexpr std::uint64_t allowance_for_progress = 800'000;
constexpr int images_for_growth = 150'000;
constexpr int depth_for_growth = 500;

class EndlessSearch {
 public:
  EndlessSearch(const Problem& endless, const AttemptOptions& options, Budget& budget,
                Attempt& result)
      : problem_(endless),
        options_(options),
        budget_(budget),
        result_(result),
        explorer_(endless, options.explorer, budget) {
    result.layout = explorer_.instance().layout();
  }

  void run() {
    ExploreOptions how{.twins = true, .measure_lengths = wanted(wait_free_id) != nullptr};
    for (const Property* property : options_.wanted) {
      if (const auto condition = progress_of(*property)) how.lassos.insert(*condition);
    }
    Exploration found;
    const Property* linearizable = wanted(linearizable_id);
    if (linearizable != nullptr) {
      const std::unique_ptr<Specification> smaller = smaller_specification();
      ResultMonitor monitor(explorer_.instance(), true, budget_.poller(), smaller.get());
      seek(monitor, *linearizable, how, found);
      if (found.goal && !options_.keep_going) return;
    }
    const bool can_crash = problem_.model->is_real_code();
    if ((can_crash || !how.lassos.empty()) && (linearizable == nullptr || found.goal)) {
      BlindMonitor blind(explorer_.instance());
      explore(blind, how, found);
    }
    result_.longest = found.longest;
    const std::optional<Covered> covered = found.covered;
    if (!covered) note_shortfall(found);
    if (!found.complete && !result_.wants_more && !how.lassos.empty()) {
      options_.allowance = allowance_for_progress;
      images_before_ = explorer_.local_states();
      how.enough = [&] { return has_had_enough(found); };
      explorer_.follow_cycles(how, found);
    }
    judge_progress(found, covered.has_value());
    if (growth_ && growth_->fault && result_.executions.empty())
      repeat_fault(*growth_->fault, problem_, growth_->reason);
    for (const Property* property : options_.wanted) {
      // Only the first violation need be shown, so one that is not shown may still be known.
      if (covered && !is_shown(property) && !is_refuted(*property, found))
        result_.proved.emplace(property, *covered);
    }
    result_.speaks_for_every_order =
        options_.compare_seats && covered && explorer_.acts_alike_in_every_seat();
  }

 private:
  [[nodiscard]] const Property* wanted(std::string_view id) const {
    const auto found = std::ranges::find(options_.wanted, id, &Property::id);
    return found == options_.wanted.end() ? nullptr : *found;
  }

  /// Null if there is none.
  std::unique_ptr<Specification> smaller_specification() {
    if (explorer_.instance().specification().is_minimal()) return nullptr;
    Minimized found =
        minimized(explorer_.instance().specification(), problem_.scenario.ops, budget_.poller());
    result_.endless_specification = std::move(found.growth);
    return options_.explorer.reductions.minimize ? std::move(found.specification) : nullptr;
  }

  [[nodiscard]] bool is_shown(const Property* property) const {
    return std::ranges::any_of(result_.executions, [&](auto& run) { return run.breaks(property); });
  }

  [[nodiscard]] bool outruns_its_bounds(const Exploration& found) const {
    const StepBounds bounds = problem_.bounds();
    return problem_.info().bounds != nullptr &&
           (found.longest.write > bounds.write || found.longest.scan > bounds.scan);
  }

  [[nodiscard]] bool is_refuted(const Property& property, const Exploration& found) const {
    const auto condition = progress_of(property);
    return (condition && found.lassos.contains(*condition)) ||
           (property.id == wait_free_id && outruns_its_bounds(found));
  }

  bool has_had_enough(const Exploration& found) {
    // Most searches end before it is worth asking.
    if ((found.states > 30'000 || found.depth > 200) && !std::exchange(walked_, true)) {
      growth_ = growth_in(problem_, budget_);
      if (!result_.endless_specification.empty() && !(growth_ && growth_->fault))
        growth_ = {result_.endless_specification};
    }
    if (found.states > options_.allowance || found.depth >= options_.deepest) return true;
    if (!growth_) return false;
    explorer_.forgo_closing();
    return found.states > std::min(allowance_for_growth, options_.allowance / 8) ||
           found.depth >= depth_for_growth ||
           explorer_.local_states() > images_before_ + images_for_growth;
  }

  /// Only the first search counts towards how far the attempt got.
  void explore(Monitor& monitor, ExploreOptions how, Exploration& found) {
    how.enough = [&] { return has_had_enough(found); };
    images_before_ = explorer_.local_states();
    const std::string stop = within_limits([&] { explorer_.explore(monitor, how, found); });
    require_interleavings(explorer_.instance());
    if (result_.states == 0) std::tie(result_.states, result_.depth) = {found.states, found.depth};
    if (!stop.empty()) throw Stopped(stop);
  }

  /// Searches for a monitor's goal, and again without skipping idle steps if that may be shorter.
  void seek(Monitor& monitor, const Property& property, ExploreOptions how, Exploration& found) {
    how.trace = true;
    how.longest_trail = 1'000'000;
    explore(monitor, how, found);
    if (!found.goal) return;
    Exploration best;
    const std::string stop = found.shortest ? "" : within_limits([&] {
      explorer_.explore(monitor, {.skip_idle = false, .twins = true, .trace = true}, best);
    });
    const Path& path = best.goal ? *best.goal : *found.goal;
    if (path.empty()) {
      throw Stopped(fmt::format("{}; {} seemed to break, but no run had yet confirmed it", stop,
                                property.id));
    }
    const Problem ordinary = problem_along(path, problem_);
    const History run = working_on(ordinary, [&] {
      Runner runner(ordinary);
      return confirmed(runner, {schedule_of(path)}, breaking(property));
    });
    show({ordinary, run}, property, stop.empty());
  }

  void show(const Shown& run, const Property& property, bool minimal) {
    const std::vector<std::string> names{"all", std::string(property.id)};
    const Properties all =
        blank_judgement(Runner(run.problem).instance(), Search::replay, names).checked();
    Execution execution = judge_run(run.problem, run.history, all, &property);
    execution.minimal = minimal;
    result_.executions.push_back(std::move(execution));
  }

  void note_shortfall(const Exploration& found) {
    result_.wants_more = !found.complete && !growth_;
    result_.shortfall = found.complete ? found.gap
                        : growth_      ? growth_->reason
                                       : "it was set aside, so that smaller clients could go first";
  }

  void judge_progress(const Exploration& found, bool exhaustive) {
    const auto goes_on = [&] { return options_.keep_going || result_.executions.empty(); };
    for (const Property* property : options_.wanted) {
      const auto lasso = found.lassos.find(progress_of(*property).value_or(Progress::blocking));
      if (lasso != found.lassos.end() && goes_on() && !is_shown(property))
        show(round_the_lasso(lasso->second, *property, problem_), *property, false);
    }
    // With no cycle there is a true bound. It must also be within the one that the model declares.
    const Property* wait_free = wanted(wait_free_id);
    if (wait_free == nullptr || problem_.info().bounds == nullptr ||
        (exhaustive && !outruns_its_bounds(found)) || result_.wants_more || is_shown(wait_free) ||
        !goes_on()) {
      return;
    }
    StepMonitor monitor(explorer_.instance());
    Exploration overrun;
    // If an operation is known to outrun its bound, the search for it must not give up.
    options_.allowance = exhaustive ? AttemptOptions{}.allowance : allowance_for_progress;
    seek(monitor, *wait_free, {}, overrun);
    if (exhaustive && !overrun.goal)
      throw Stopped("an operation outruns its bound, in no run that was found");
  }

  const Problem& problem_;
  AttemptOptions options_;
  Budget& budget_;
  Attempt& result_;
  Explorer explorer_;
  /// `explorer_.local_states()` when the current search began.
  int images_before_ = 0;
  bool walked_ = false;
  std::optional<Growth> growth_;
};

}  // namespace

Attempt attempt(const Problem& endless, const AttemptOptions& options, Budget& budget) {
  Attempt result;
  try {
    const std::string stop =
        within_limits([&] { EndlessSearch(endless, options, budget, result).run(); });
    if (!stop.empty()) result.shortfall = stop;
  } catch (const ScenarioFault& fault) {
    std::optional<Execution> run = violation_in(fault);
    if (!run) throw;
    result.executions.push_back(std::move(*run));
  }
  if (const auto looser = allowing_the_race(endless.memory, result.executions))
    return attempt({endless.model, endless.scenario, *looser, endless.menu}, options, budget);
  const auto reusing = reusing_blocks(endless, result.layout.get());
  if (!reusing || result.proved.empty()) return result;
  Attempt again =
      attempt({endless.model, endless.scenario, *reusing, endless.menu}, options, budget);
  again.states += result.states;
  std::erase_if(again.proved,
                [&](const auto& entry) { return !result.proved.contains(entry.first); });
  again.executions.insert(again.executions.begin(), result.executions.begin(),
                          result.executions.end());
  return again;
}

}  // namespace snapcheck

// Relacy's own searches: every run is a real one, judged whole.
#include <fmt/format.h>

#include "harness/explore/gaps.hpp"
#include "harness/input/errors.hpp"
#include "harness/relacy/choosers.hpp"
#include "harness/tasks/counterexample.hpp"
#include "harness/tasks/searches.hpp"

namespace snapcheck {
namespace {

/// Makes the runs of one search, one after another.
class Runs {
 public:
  Runs(Runner& runner, const CheckOptions& options)
      : runner_(runner), options_(options), random_(options.seed) {
    relacy::restart(options.preemptions);
  }

  [[nodiscard]] bool more() const { return more_; }

  const Run& next() {
    const Schedule& prefix = options_.explorer.prefix;
    if (options_.search == Search::full)
      return runner_.explore(relacy::Scheduler::full, prefix, more_);
    if (options_.search == Search::bound)
      return runner_.explore(relacy::Scheduler::bound, prefix, more_);
    // PCT must know how long a run is, so its first is a uniform one.
    const Run& run = runner_.sample(
        options_.search == Search::pct && made_ > 0
            ? by_priorities(random_, options_.depth, longest_)
            : uniformly(random_),
        [&] { return random_() % 2 == 0; }, prefix);
    if (run.long_loop == nullptr) longest_ = std::max(longest_, run.history.size());
    more_ = ++made_ < options_.runs;
    return run;
  }

 private:
  Runner& runner_;
  const CheckOptions& options_;
  std::mt19937_64 random_;
  bool more_ = true;
  std::uint64_t made_ = 0;
  int longest_ = 1;
};

void take_in(const History& history, std::optional<Scope> only, Judgement& judgement) {
  const Problem& problem = judgement.problem;
  const std::size_t known = judgement.violated().size();
  judgement.take_in({history, problem.witness(), problem.bounds()}, only);
  if (judgement.violated().size() > known)
    judgement.executions.push_back(judge_run(problem, history, judgement.checked()));
}

/// A run can break an axiom and then hide that, as when a write is forwarded before it reaches A.
/// The steps that it has in common with the previous run have been judged already.
void judge_prefixes(const History& run, const Schedule& previous, Judgement& judgement) {
  for (const Scope scope : {Scope::order, Scope::structure}) {
    if (within(judgement.checked(), scope).empty()) continue;
    History prefix = run;
    prefix.rewind();
    bool judged = true;
    for (StepId id = 0; id + 1 < run.size(); ++id) {
      const Operation& op = run.ops[run.steps[id].op];
      prefix.append(run.steps[id], run.source_of(id));
      if (op.span.end == id) prefix.finish(op.result);
      judged = judged && id < std::ssize(previous) && previous[id] == op.thread;
      if (!judged) take_in(prefix, scope, judgement);
    }
  }
}

/// Why a search that ran to its end has not shown that anything holds. Empty if it has.
std::string shortfall_of(const CheckOptions& options, const Problem& problem,
                         const Site* long_loop) {
  if (options.search == Search::bound) {
    return fmt::format("only runs with at most {} preemptions were tried", options.preemptions);
  }
  if (options.search == Search::random || options.search == Search::pct) {
    return fmt::format("only random runs were tried (seed {})", options.seed);
  }
  if (problem.memory.weak())
    return "this search may miss runs that weak memory allows; --search rc11 covers all";
  if (long_loop == nullptr) return gap_in_search(nullptr);
  return fmt::format("a thread spins at {}:{}, so there is no end to the interleavings",
                     long_loop->file, long_loop->line);
}

}  // namespace

/// A search that stopped early may not have met every label, so random runs look for the rest.
void require_known_labels(const CheckOptions& options, Runner& runner) {
  const Instance& instance = runner.instance();
  std::vector<std::string> labels;
  const auto is_known = [&](const std::string& label) {
    labels.clear();
    for (const auto& site : instance.layout()->sites) labels.push_back(site->label);
    return std::ranges::count(labels, label) != 0;
  };
  for (const auto& entry : instance.problem().memory.by_label) {
    if (options.any_labels || is_known(entry.first)) continue;
    constexpr unsigned tries = 1000;
    static_cast<void>(random_runs(runner, tries));
    if (is_known(entry.first)) continue;
    throw BadInput(
        fmt::format("--memory names '{}', but no step had that label. Did you mean '{}'?",
                    printable(entry.first), nearest(entry.first, labels)));
  }
}

void search_under_relacy(const CheckOptions& options, Budget& budget, Judgement& judgement) {
  const Problem& problem = judgement.problem;
  Runner runner(problem);
  judgement.layout = runner.instance().layout();
  Runs runs(runner, options);
  budget.begin("runs");
  const Site* long_loop = nullptr;
  Schedule previous;
  while (runs.more() && (options.keep_going || judgement.executions.empty())) {
    budget.spend(1);
    const Run& run = runs.next();
    if (long_loop == nullptr) long_loop = run.long_loop;
    judge_prefixes(run.history, std::exchange(previous, run.history.schedule()), judgement);
    take_in(run.history, std::nullopt, judgement);
    judgement.measure(run.history);
    ++judgement.runs;
  }
  require_known_labels(options, runner);
  if (!runs.more()) {
    judgement.shortfall = shortfall_of(options, problem, long_loop);
    judgement.all_outcomes = judgement.shortfall.empty();
    for (PropertyResult& result : judgement.properties) result.exhaustive = judgement.all_outcomes;
    if (judgement.all_outcomes) judgement.interleavings = static_cast<double>(judgement.runs);
  }
  if (options.explain && !judgement.executions.empty())
    improve_counterexamples(options, budget, judgement);
}

}  // namespace snapcheck

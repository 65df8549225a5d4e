#include "harness/tasks/faulty_run.hpp"

#include "harness/relacy/choosers.hpp"

namespace snapcheck {

std::optional<FaultyRun> faulty_run(const Problem& problem, const Script& script) {
  std::optional<Runner> runner;
  bool needs_search = false;
  try {
    runner.emplace(problem).replay(script);
    needs_search = true;
    // A deadlock can be certain before anyone waits, so a few more turns show the waiting.
    const int turns = problem.model->is_real_code() ? 2 : 6;
    const int threads = problem.scenario.threads();
    Schedule rounds;
    for (int step = 0; step < turns * threads; ++step) rounds.push_back(step % threads);
    runner->run(following(rounds), script);
  } catch (const std::exception&) {
    // That is the fault again. The steps before it are what is wanted.
  }
  if (!runner) return std::nullopt;
  return FaultyRun{{problem, runner->latest().history}, needs_search};
}

std::optional<Execution> violation_in(const ScenarioFault& fault) {
  if (!fault.problem.model->is_real_code() || !fault.script) return std::nullopt;
  std::optional<FaultyRun> run = faulty_run(fault.problem, *fault.script);
  if (!run) return std::nullopt;
  History& history = run->execution.history;
  if (fault.is_deadlock && !history.mishap) history.mishap = {deadlock_free_id, fault.what()};
  Properties fatal = applicable(nullptr, *history.layout);
  std::erase_if(fatal, std::not_fn(ends_a_run));
  Execution execution = judge_run(fault.problem, history, fatal);
  return execution.broken.empty() ? std::nullopt : std::optional(std::move(execution));
}

}  // namespace snapcheck

#include "harness/relacy/choosers.hpp"

#include <numeric>

namespace snapcheck {

Runner::Chooser at_random(unsigned seed) {
  // Operations that only finish when left alone could disturb each other until one seems endless.
  // So each thread takes the last third of every 300 of its steps alone.
  constexpr int period = 300;
  constexpr int shared = 200;
  return [random = std::mt19937(seed), stickiness = 1U << (seed % 5), t = ThreadId{max_threads - 1},
          taken = std::array<int, max_threads>{}](ThreadSet ready) mutable {
    const bool alone = taken[t] % period >= shared;
    for (bool pick = !alone && random() % stickiness == 0; pick || !ready[t]; pick = false) {
      t = static_cast<ThreadId>(random() % max_threads);
    }
    ++taken[t];
    return std::optional(t);
  };
}

Runner::Chooser uniformly(std::mt19937_64& random) {
  return [&random](ThreadSet ready) {
    auto passed_over = random() % ready.count();
    ThreadId t = 0;
    while (!ready[t] || passed_over-- > 0) ++t;
    return std::optional(t);
  };
}

Runner::Chooser by_priorities(std::mt19937_64& random, int depth, int steps) {
  // Shuffled by hand, so that a seed means the same with every standard library.
  std::array<int, max_threads> priorities{};
  std::iota(priorities.begin(), priorities.end(), depth);
  for (int k = 1; k < max_threads; ++k) std::swap(priorities[k], priorities[random() % (k + 1)]);
  // The thread that takes step `drops[k]` then has priority k.
  std::vector<int> drops(depth - 1);
  for (int& step : drops) step = static_cast<int>(random() % steps);
  return [priorities, drops, step = 0](ThreadSet ready) mutable {
    ThreadId best = undefined;
    for (ThreadId t = 0; t < max_threads; ++t) {
      if (ready[t] && (!defined(best) || priorities[t] > priorities[best])) best = t;
    }
    if (const auto drop = std::ranges::find(drops, step++); drop != drops.end())
      priorities[best] = static_cast<int>(drop - drops.begin());
    return std::optional(best);
  };
}

Runner::Chooser in_turn() {
  return [t = ThreadId{max_threads - 1}](ThreadSet ready) mutable {
    do {
      t = (t + 1) % max_threads;
    } while (!ready[t]);
    return std::optional(t);
  };
}

Runner::Chooser following(Schedule schedule) {
  return [steps = std::move(schedule), at = std::size_t{0}](ThreadSet ready) mutable {
    while (at < steps.size() && !ready[thread_in(steps[at])]) ++at;
    return at < steps.size() ? std::optional(steps[at++]) : std::nullopt;
  };
}

Runner::Chooser until_misfit(Schedule schedule) {
  return [steps = std::move(schedule), at = std::size_t{0}](ThreadSet ready) mutable {
    const bool fits = at < steps.size() && steps[at] >= 0 && thread_in(steps[at]) < max_threads &&
                      ready[thread_in(steps[at])];
    return fits ? std::optional(steps[at++]) : std::nullopt;
  };
}

const Run& random_run(Runner& runner, unsigned seed, const Schedule& prefix) {
  return runner.sample(
      at_random(seed), [] { return false; }, prefix);
}

std::vector<History> random_runs(Runner& runner, unsigned count, const Schedule& prefix) {
  std::vector<History> runs;
  runs.reserve(count);
  for (unsigned seed = 0; seed < count; ++seed)
    runs.push_back(random_run(runner, seed, prefix).history);
  return runs;
}

}  // namespace snapcheck

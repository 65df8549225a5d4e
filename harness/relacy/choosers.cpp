#include "harness/relacy/choosers.hpp"

#include <random>

namespace snapcheck {

Runner::Chooser at_random(unsigned seed) {
  return [random = std::mt19937(seed), stickiness = 1U << (seed % 5),
          t = ThreadId{max_threads - 1}](ThreadSet ready) mutable {
    for (bool pick = random() % stickiness == 0; pick || !ready[t]; pick = false) {
      t = static_cast<ThreadId>(random() % max_threads);
    }
    return std::optional(t);
  };
}

Runner::Chooser following(Schedule schedule) {
  return [steps = std::move(schedule), at = std::size_t{0}](ThreadSet ready) mutable {
    while (at < steps.size() && !ready[steps[at]]) ++at;
    return at < steps.size() ? std::optional(steps[at++]) : std::nullopt;
  };
}

Runner::Chooser until_misfit(Schedule schedule) {
  return [steps = std::move(schedule), at = std::size_t{0}](ThreadSet ready) mutable {
    const bool fits =
        at < steps.size() && steps[at] >= 0 && steps[at] < max_threads && ready[steps[at]];
    return fits ? std::optional(steps[at++]) : std::nullopt;
  };
}

std::vector<History> random_runs(Runner& runner, unsigned count, const Schedule& prefix) {
  std::vector<History> runs;
  runs.reserve(count);
  for (unsigned seed = 0; seed < count; ++seed)
    runs.push_back(runner.run(at_random(seed), prefix).history);
  return runs;
}

}  // namespace snapcheck

// Ways to pick the next thread of a run.
#pragma once

#include "harness/relacy/runner.hpp"

namespace snapcheck {

/// Some seeds switch at nearly every step, and some keep one thread going for long.
[[nodiscard]] Runner::Chooser at_random(unsigned seed);
/// Follows a schedule, passing over the steps of threads that have finished.
[[nodiscard]] Runner::Chooser following(Schedule schedule);
/// Follows a schedule up to the first step that cannot be taken.
[[nodiscard]] Runner::Chooser until_misfit(Schedule schedule);

/// Random runs that begin with `prefix`, the same ones every time.
[[nodiscard]] std::vector<History> random_runs(Runner& runner, unsigned count,
                                               const Schedule& prefix = {});

}  // namespace snapcheck

// The real run that leads to a fault, so that it can be shown, saved and drawn like any other.
#pragma once

#include "harness/tasks/judgement.hpp"

namespace snapcheck {

struct FaultyRun {
  Execution execution;
  /// One run does not show the fault, as with a deadlock, so a replay must search on from its end.
  bool needs_search = false;
};

/// `script` leads to a fault in `problem`. Nothing if not even a run can be begun.
[[nodiscard]] std::optional<FaultyRun> faulty_run(const Problem& problem, const Script& script);

/// In real code a crash, a deadlock and their like are no faults but violations. This gives the run
/// that shows one. Nothing if it is a fault all the same, as when the code cannot be followed.
[[nodiscard]] std::optional<Execution> violation_in(const ScenarioFault& fault);

}  // namespace snapcheck

// All that it takes to repeat a run: who took each step, and which loads read an old value.
#pragma once

#include "checks/history/history.hpp"

namespace snapcheck {

/// A load that returns a value `back` stores before the latest.
struct StaleRead {
  StepId step = 0;
  int back = 1;

  bool operator==(const StaleRead&) const = default;
};

/// One run, in full.
struct Script {
  Schedule schedule;
  std::vector<StaleRead> stale = {};
  /// The run is to be judged as the start of one whose threads go on for ever.
  bool endless = false;

  bool operator==(const Script&) const = default;
};

[[nodiscard]] Script script_of(const History& history);

}  // namespace snapcheck

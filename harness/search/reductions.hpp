// The ways in which the `states` search does less than visit every state. docs/searches.md argues
// for each.
#pragma once

#include <cstdint>

namespace snapcheck {

struct Reductions {
  /// Merge the local states that the model's hints call equal.
  bool hints = true;
  /// Merge the local states that behave alike. The next two build on it.
  bool minimize = true;
  /// Take a step that touches nothing at once, in place of at every possible moment.
  bool idle_steps = true;
  /// Leave out of the summaries each phase of a virtual scan that is sure to lose.
  bool drafts = true;
  /// Minimizing has a price, so a search pays it only on getting this far without.
  std::uint64_t minimize_after = 100'000;
};

}  // namespace snapcheck

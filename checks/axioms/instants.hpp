// Jayanti's rule for the instants at which the operations of his algorithms take effect.
//
//   write   wa ............... missed      ◆ just after off
//   scan        a .............. off ◆
#pragma once

#include <optional>
#include <vector>

#include "checks/axioms/property.hpp"

namespace snapcheck {

struct Instant {
  OpId op = 0;
  /// A scan's `off`. For a write it is `wa`, or the `off` of a scan that missed it.
  StepId step = 0;
  bool missed = false;
};

/// In order, for the scans that returned and the writes that reached A. `nullopt` if the model does
/// not forward, or if these instants are no linearization of this run. A game has its own copy of
/// the rule, in story.js, and the browser tests hold the two together.
[[nodiscard]] std::optional<std::vector<Instant>> instants_by_the_rule(const Subject& subject);

}  // namespace snapcheck

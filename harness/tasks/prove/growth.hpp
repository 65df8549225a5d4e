// Noticing that a model's states have no end, so that a search which cannot finish gives up early.
//
// This rests on one long random run. It can only ever turn a verdict into "incomplete".
#pragma once

#include "harness/explore/packed/path.hpp"
#include "harness/machine/budget.hpp"

namespace snapcheck {

struct Growth {
  /// What grows, in words.
  std::string reason;
  /// Set if the run ended in a fault, as when a pool of registers is used up.
  std::optional<Path> fault = {};
};

/// Nothing if no register, and nothing that a thread keeps between operations, took on more values
/// than a search could ever cover.
[[nodiscard]] std::optional<Growth> growth_in(const Problem& endless, Budget& budget);

}  // namespace snapcheck

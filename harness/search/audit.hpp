// Tests the claim behind each merge of two pasts into one local state.
#pragma once

#include "harness/search/local_states.hpp"

namespace snapcheck {

/// Runs the model on from the merged past, and compares what it does with the table: along every
/// edge up to the next hints, and from there along as many as a fixed budget of runs allows.
/// The first merge that fails is condemned, and its cause returned.
[[nodiscard]] std::optional<std::string> audit_merges(LocalStates& locals, Budget& budget);

}  // namespace snapcheck

// What the lemmas of `Scope::structure` can still ask of the past, beyond what the axioms can.
#pragma once

#include "checks/summaries/open_ends.hpp"

namespace snapcheck {

/// `open` are the virtual scans and drafts that the rest of the summary describes, in its order.
void write_for_lemmas(const Subject& s, const OpenEnds& ends, const OpenScans& open, Key& key);

}  // namespace snapcheck

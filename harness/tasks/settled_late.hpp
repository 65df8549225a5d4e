// Finds a write whose place in the linearization is still open when it returns.
//
// One run cannot show that. It takes two, which are the same until after the write has returned:
//
//   ... w returns ... ┬─ ... a scan misses w and sees a later write, which so overtakes w
//                     └─ ... every thread finishes, and nothing has overtaken w
#pragma once

#include "harness/tasks/find.hpp"

namespace snapcheck {

/// Throws `Stopped`.
[[nodiscard]] Found find_settled_late(const Query& query, Explorer& explorer, Budget& budget);

}  // namespace snapcheck

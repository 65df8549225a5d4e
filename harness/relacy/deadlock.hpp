// Saying where the threads of a deadlock wait.
#pragma once

#include "harness/relacy/runner.hpp"

namespace snapcheck {

/// The fault for a schedule after which the threads can never all finish.
[[nodiscard]] Fault deadlock_in(Runner& runner, const Script& stuck);

}  // namespace snapcheck

// Saying where the threads of a deadlock wait.
#pragma once

#include "harness/relacy/runner.hpp"

namespace snapcheck {

/// The message for a schedule after which the threads can never all finish.
[[nodiscard]] std::string deadlock_text(Runner& runner, const Script& stuck);

}  // namespace snapcheck

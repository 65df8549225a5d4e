// Makes operations of the recorded calls of an object: "f" names the call, the invocation's value
// has its arguments, and the reply's value is its result.
#pragma once

#include "harness/input/history/exchanges.hpp"

namespace snapcheck {

/// Completes the operations of `history`. Throws `BadInput`.
void read_object_calls(const std::vector<Exchange>& exchanges, const Methods& methods,
                       RecordedHistory& history);

/// See `HoldsAResult`.
[[nodiscard]] bool holds_a_result_of(const Methods& methods, const std::string& f,
                                     const Json& value);

/// A specification's result as it is read back from a file, which gives a full optional as its
/// value.
[[nodiscard]] Cells as_recorded(const Cells& result);

}  // namespace snapcheck

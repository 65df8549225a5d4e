// Judges a recorded history, with the search that suits what it is a history of.
#pragma once

#include "checks/consistency/refutation.hpp"
#include "harness/input/history/history_file.hpp"
#include "harness/tasks/judgement.hpp"

namespace snapcheck {

struct JudgedHistory : HistoryVerdict {
  RecordedHistory history;
  /// Null unless the history is an object's.
  const ModelType* object = nullptr;
  Refutation refutation = {};
  /// Why the search did not finish.
  std::string shortfall = {};

  [[nodiscard]] Verdict verdict() const {
    if (!found.exists()) return Verdict::violated;
    return shortfall.empty() ? Verdict::holds : Verdict::incomplete;
  }
  /// The end of the prefix that has no linearization.
  [[nodiscard]] Time prefix_end() const {
    return found.exists() ? never : history.ops[found.stuck_at].span.end;
  }
};

/// Throws `Fault` if the object's specification misbehaves.
[[nodiscard]] JudgedHistory judge_recorded(RecordedHistory history, const ModelType* object,
                                           const Poll& poll);

}  // namespace snapcheck

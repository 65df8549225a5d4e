// A path through the states: a schedule that also says which operations endless threads chose.
#pragma once

#include "harness/runtime/problem.hpp"

namespace snapcheck {

/// One step.
struct Turn {
  ThreadId thread = 0;
  /// Which of its options the thread begins, if it is endless and between operations.
  int option = undefined;
  bool spurious = false;

  /// To and from an entry of a `Schedule`.
  [[nodiscard]] ThreadId entry() const { return schedule_entry(thread, spurious); }
  [[nodiscard]] static Turn of(ThreadId entry, int option = undefined) {
    return {thread_in(entry), option, is_spurious(entry)};
  }

  auto operator<=>(const Turn&) const = default;
};

using Path = std::vector<Turn>;

[[nodiscard]] Schedule schedule_of(const Path& path);
/// For threads that do not choose.
[[nodiscard]] Path path_of(const Schedule& schedule);
/// `history` must be a real run of `problem`.
[[nodiscard]] Path path_of(const History& history, const Problem& problem);

/// The ordinary problem whose operations are those that the endless threads begin in `path`. A
/// thread that begins none gets one anyway, so that the model sees as many threads. The result can
/// have more operations than a scenario may.
[[nodiscard]] Problem unrolled(const Problem& endless, const Path& path);

}  // namespace snapcheck

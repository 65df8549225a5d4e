// Whether one whole history is linearizable: can its operations be put in a sequence that keeps
// their order in real time and gives each scan its result? It looks only at calls and returns.
#pragma once

#include <functional>
#include <vector>

#include "checks/history/operation.hpp"

namespace snapcheck {

/// Called now and then by work that may take long. It throws to end the work.
using Poll = std::function<void()>;

/// Thrown by a `Poll` that rations work which can be done without.
struct NotWorthIt {};

/// A `Poll` that calls `poll`, and throws `Spent` once it has been called `calls` times.
template <class Spent = NotWorthIt>
[[nodiscard]] Poll rationed(unsigned calls, Poll poll = {}) {
  return [calls, poll = std::move(poll)]() mutable {
    if (poll) poll();
    if (--calls == 0) throw Spent{};
  };
}

struct Linearization {
  /// Every operation that returned, and the pending writes that it needs.
  std::vector<OpId> order;
  /// If there is no order: the operation whose end closes the shortest prefix without one.
  OpId stuck_at = undefined;

  [[nodiscard]] bool exists() const { return !defined(stuck_at); }
};

[[nodiscard]] Linearization linearize(Operations ops, const Cells& initial, const Poll& poll = {});

/// The verdict of `linearize`, and far sooner where many operations overlap. `ops` must be in order
/// of their starts, and none may have failed. `stuck_at` is only an operation before whose end
/// there is still a linearization.
[[nodiscard]] Linearization linearize_looking_ahead(Operations ops, const Cells& initial,
                                                    const Poll& poll = {});

enum class Pending : std::uint8_t {
  once,
  /// As if each pending operation had endless copies, so a search need not remember which are used.
  repeating,
};

struct RefutedWithRepeats {};

/// To refute a history, a search must try every choice of pending operations to use up, unless they
/// are `repeating`. So each time that the search's work has doubled, this `Poll` gives as much to
/// `fits`, which asks the easier question. It throws `RefutedWithRepeats` if the answer is no.
[[nodiscard]] Poll with_second_opinion(Operations ops, std::function<bool(const Poll&)> fits,
                                       const Poll& poll);

/// Whether there would be a linearization if each pending write could take effect any number of
/// times. If not, there is none. `ops` must be as for `linearize_looking_ahead`.
[[nodiscard]] bool fits_with_repeats(Operations ops, const Cells& initial, const Poll& poll = {});

}  // namespace snapcheck

// A vector clock. A count of n for a thread stands for that thread's first n events.
#pragma once

#include <algorithm>
#include <array>
#include <limits>

#include "snapcheck/types.hpp"

namespace snapcheck {

/// An event's place in its thread, from 1.
using Tick = std::int16_t;

struct Clock {
  std::array<Tick, max_threads> ticks{};

  Tick& operator[](ThreadId t) { return ticks[t]; }
  Tick operator[](ThreadId t) const { return ticks[t]; }
  bool operator==(const Clock&) const = default;

  void join(const Clock& other) {
    std::array<Tick, max_threads> most;
    for (ThreadId t = 0; t < max_threads; ++t) most[t] = std::max(ticks[t], other[t]);
    ticks = most;
  }
};

/// Of some set of events, the first in each thread.
struct Earliest {
  static constexpr Tick none = std::numeric_limits<Tick>::max();

  std::array<Tick, max_threads> ticks{none, none, none, none, none, none, none, none};

  void add(ThreadId t, Tick tick) { ticks[t] = std::min(ticks[t], tick); }
  void add(const Earliest& other) {
    std::array<Tick, max_threads> least;
    for (ThreadId t = 0; t < max_threads; ++t) least[t] = std::min(ticks[t], other.ticks[t]);
    ticks = least;
  }
  /// Whether the clock includes any event of the set.
  [[nodiscard]] bool within(const Clock& clock) const {
    Tick any = 0;
    for (ThreadId t = 0; t < max_threads; ++t)
      any = static_cast<Tick>(any | (ticks[t] <= clock[t] ? 1 : 0));
    return any != 0;
  }
};

static_assert(max_threads == 8, "Earliest lists a value for each thread");

}  // namespace snapcheck

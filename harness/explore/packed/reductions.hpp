// How a search avoids visiting every state. docs/internals/reductions.md argues for each flag.
#pragma once

#include <cstdint>

namespace snapcheck {

struct Reductions {
  /// Merge the local states that take the same steps, though their images differ.
  bool leftovers = true;
  /// Merge nodes that a monitor cannot tell apart. `idle_steps`, `drafts` and `values` need this.
  bool minimize = true;
  /// Take a step that touches nothing at once, in place of at every possible moment.
  bool idle_steps = true;
  /// Leave out of the summaries each phase of a virtual scan that is sure to lose.
  bool drafts = true;
  /// Merge the values of a register that no reader treats differently.
  bool values = true;
  /// Of two states that differ only in the monitor's state, follow only the stricter.
  bool inclusion = true;
  /// `leftovers`, `minimize` and `private_steps` begin only once closing the tables has been tried.
  /// Closing is costly, so a search tries it only after visiting this many states.
  std::uint64_t minimize_after = 100'000;
  /// Under `rc11`: let no load wait for a store that no other thread will make.
  bool foresight = true;
  /// Reset a register to its initial value where it will be overwritten before anyone reads it. It
  /// builds on `minimize`.
  bool dead_values = true;
  /// Before searching for the axioms of order, see whether every run is simply punctual.
  bool punctuality = true;
  /// Take a step alone if no other thread will use its register in a way that matters.
  bool private_steps = true;
  /// Under `rc11`: drop a branch in which a thread spins on a value that has been overwritten.
  bool spinners = true;
  /// Of the states or executions that differ only by exchanging twins, visit one.
  bool twins = true;

  [[nodiscard]] static constexpr Reductions none() {
    return {false, false, false, false, false, false, 0, false, false, false, false, false, false};
  }
};

}  // namespace snapcheck

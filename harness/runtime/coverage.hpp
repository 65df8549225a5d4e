// What a pass rests on.
//
// A property holds only if its result carries a `Covered`. Nothing can make one but the four
// searches that go through every run, each at the one place where it has come to its end. The rest
// of the code can only hand it on or drop it, so a case that someone forgets gives "incomplete".
#pragma once

#include <fmt/format.h>

#include <optional>
#include <string>

#include "harness/isolation/hooks.hpp"
#include "harness/runtime/instance.hpp"

namespace snapcheck {

class Covered {
  friend class Explorer;
  friend class Pass;
  friend class RelacyExplorer;
  friend class WholeRuns;

  Covered() = default;
  /// For a search that has come to its end. `gap` is why it could not follow some runs, or empty.
  [[nodiscard]] static std::optional<Covered> unless(const std::string& gap) {
    return gap.empty() ? std::optional(Covered()) : std::nullopt;
  }
};

/// Why a search that ran to its end may still not have covered every run. Empty if it has.
/// `long_loop` is the line, if any, at which an operation ran out of steps.
[[nodiscard]] inline std::string gap_in_search(const Site* long_loop) {
  if (!hooks_are_in_place()) {
    return "something else has replaced malloc or new, so what the model keeps on the heap could "
           "not be watched";
  }
  if (long_loop == nullptr) return {};
  return fmt::format(
      "the loop at {}:{} can go on for more than {} steps without coming back to a state that it "
      "has been in. If it counts its rounds, stop the count at the highest value that matters, as "
      "in `if (tries < 3) ++tries;`",
      long_loop->file, long_loop->line, max_op_steps);
}

/// As `gap_in_search`, for a search that takes every run to be an interleaving.
[[nodiscard]] inline std::string gap_in_interleavings(const Instance& instance,
                                                      const Site* long_loop) {
  if (!instance.met_weak_order()) return gap_in_search(long_loop);
  return fmt::format(
      "in {}, {}, and this knows only seq-cst memory. check honours the orders that a model "
      "writes. "
      "To take every {}",
      instance.problem().info().name, instance.layout()->weak_step,
      instance.layout()->real ? "atomic as seq_cst instead, add --memory seq-cst"
                              : "access as atomic and seq_cst instead, add --memory all-seq-cst");
}

}  // namespace snapcheck

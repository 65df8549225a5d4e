// L1 and L2: the lemmas on which the proofs of Algorithms 1 and 2 rest. This header has the parts
// of them that the summaries of the past must also ask about.
#pragma once

#include "checks/axioms/property.hpp"

namespace snapcheck::axioms {

/// For L1.2 and L2.3.
class Lateness {
 public:
  explicit Lateness(const Subject& s);

  /// A step by which a write looked at X after a virtual scan's off, or tried to forward after its
  /// b_i. Else `undefined`.
  [[nodiscard]] StepId late_step(const Write& w, const VirtualScan& scan) const;
  /// Whether the first of those two is so.
  [[nodiscard]] bool looks_late(const Write& w, const VirtualScan& scan) const {
    return h_.before(scan.off, latest_[w.op].look);
  }

 private:
  struct Latest {
    StepId look = undefined;
    StepId store = undefined;
  };

  const History& h_;
  /// By operation.
  absl::InlinedVector<Latest, 16> latest_;
};

/// The `on` that both a forward's VL and its write's look at X read from. Else `undefined`.
[[nodiscard]] StepId validated_on(const Subject& s, const Forward& forward);
/// The forward that a step is the store of, or null.
[[nodiscard]] const Forward* forward_storing(const Subject& s, StepId store);

/// For L2.1: whether a scan that began after `scan` ended had reset B[i] before step `end`.
[[nodiscard]] bool is_reset_later(const Subject& s, const VirtualScan& scan, Cell i, StepId end);
/// For L2.2: whether a virtual scan's b_i read from a forward that was not meant for it.
[[nodiscard]] bool reads_a_stray_forward(const Subject& s, const VirtualScan& scan, Cell i);
/// For L2.4: the step from which a virtual scan is known to have read B[i], or `undefined`.
[[nodiscard]] StepId closing_step(const VirtualScan& scan, Cell i);
/// For L2.4: whether a forward that linked no earlier than `forward` stored into the same register,
/// after the reset of `scan` and no later than step `last`.
[[nodiscard]] bool is_covered(const Subject& s, const Forward& forward, const VirtualScan& scan,
                              StepId last);

}  // namespace snapcheck::axioms

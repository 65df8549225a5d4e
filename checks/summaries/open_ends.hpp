// The parts of a history that a later step can still touch: the latest write to each register, the
// drafts under way, and the virtual scans that these lead to. A summary keeps more detail of these
// open ends than of the parts that are finished.
#pragma once

#include <absl/container/inlined_vector.h>

#include <vector>

#include "checks/summaries/summary.hpp"

namespace snapcheck {

/// The virtual scans and drafts that a summary describes in full.
using OpenScans = absl::InlinedVector<const VirtualScan*, 16>;

class OpenEnds {
 public:
  OpenEnds(const Subject& subject, ThreadSet abandoned);

  /// Whether a later step can extend this virtual scan, or be mapped to it.
  [[nodiscard]] bool reachable(VirtualId id) const { return reachable_[id]; }
  [[nodiscard]] StepId last_write(RegisterId reg) const { return last_write_[reg]; }
  /// Whether `write` is still the latest write to its register.
  [[nodiscard]] bool still_stands(StepId write) const;
  /// Whether `read`, if taken again now, would read from the same write.
  [[nodiscard]] bool still_true(StepId read) const;
  /// The virtual scan that a read of this register would get.
  [[nodiscard]] VirtualId carried_by(RegisterId reg) const;
  /// A thread's draft, unless it is empty or abandoned.
  [[nodiscard]] const Draft* draft(ThreadId thread) const;
  /// Under A: all that decides whether a draft will borrow.
  void write_changes(const Draft& draft, Key& key) const;

 private:
  const Subject& s_;
  ThreadSet abandoned_;
  absl::InlinedVector<StepId, 32> last_write_;
  absl::InlinedVector<bool, 32> reachable_;
};

/// Whether a register is one of those that the witness names.
[[nodiscard]] bool witnessed(const Witness& witness, const RegisterInfo& reg);

}  // namespace snapcheck

// What a step does. Every search, and every run under Relacy, goes by these functions.
//
// The searches differ only in where `found` and `linked` come from: a packed state, an execution
// graph, or Relacy's atomics.
#pragma once

#include "checks/history/history.hpp"

namespace snapcheck {

/// A step that a thread is about to take.
struct Action {
  Access access = Access::read;
  RegisterId reg = 0;
  const Site* site = nullptr;
  ValueId operand = undefined;
  ValueId expected = undefined;
  /// The orders in force, once `--memory` has been applied.
  MemoryOrder order = MemoryOrder::seq_cst;
  MemoryOrder on_failure = MemoryOrder::seq_cst;
  /// In real code: the step can also go a spurious way, as a weak CAS can.
  bool is_fickle = false;
  /// In real code: the front end's own number for all that the thread asks.
  int request = undefined;

  bool operator==(const Action&) const = default;

  template <class Hash>
  friend Hash AbslHashValue(Hash hash, const Action& a) {
    return Hash::combine(std::move(hash), a.access, a.reg, a.site, a.operand, a.expected, a.order,
                         a.on_failure, a.request);
  }
};

/// A step that does nothing. A relaxed fence is that under weak memory, and any fence in an
/// interleaving.
[[nodiscard]] inline Action no_step(RegisterId reg, const Site& site, bool weak_memory) {
  const MemoryOrder none = weak_memory ? MemoryOrder::relaxed : MemoryOrder::seq_cst;
  return {Access::fence, reg, &site, undefined, undefined, none, none};
}

/// All that a thread learns from a step: the value found, 1 or 0 for an SC or VL, 0 for a write.
using Reply = ValueId;

/// What a step learns if its register holds `found`. `linked` says whether nobody has written that
/// register since the thread's LL of it.
[[nodiscard]] inline Reply reply_to(const Action& action, ValueId found, bool linked) {
  if (uses_link(action.access)) return linked ? 1 : 0;
  return returns_value(action.access) ? found : Reply(0);
}

/// The result of an SC, a VL or a CAS that gets `reply`. True for any other step.
[[nodiscard]] inline bool succeeds(const Action& action, Reply reply) {
  if (uses_link(action.access)) return reply != 0;
  return action.access != Access::compare_and_swap || reply == action.expected;
}

/// The step that an action turns out to be. Its link, time and `back` are left to be filled in.
[[nodiscard]] inline Step step_of(OpId op, const Action& action, Reply reply, ValueId written) {
  Step step{op,
            action.access,
            action.reg,
            action.site,
            returns_value(action.access) ? reply : undefined,
            written,
            succeeds(action, reply)};
  step.order = step.succeeded ? action.order : action.on_failure;
  return step;
}

/// The reply that a recorded step received.
[[nodiscard]] inline Reply reply_of(const Step& step) {
  if (step.conditional()) return step.succeeded ? 1 : 0;
  return step.reads() ? step.read : Reply(0);
}

}  // namespace snapcheck

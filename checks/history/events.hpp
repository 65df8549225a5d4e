// Finds in a history the things that the paper's axioms speak of: writes, forwards and virtual
// scans. The model's witness says which part each labelled step plays.
//
// A *virtual scan* is the work that yields one result. In Algorithms 1 and 2 it is simply a scan.
// In Algorithm 3 it has three phases, and scanners race to do each:
//
//   T1   join  r r  on ✓           join  a a  off ✗
//   T2   join  r r         on ✗    join  a a  off ✓
//
// What a thread has done since it joined is its *draft*. A successful SC *hands it on*, and it
// becomes part of the virtual scan: here T1's resets and T2's reads. A draft whose SC can no longer
// succeed is *abandoned*, and counts for nothing.
#pragma once

#include <absl/container/inlined_vector.h>

#include <array>
#include <vector>

#include "checks/history/history.hpp"

namespace snapcheck {

/// Numbers the abstract events of a history: the initial writes, the operations, the virtual scans.
using EventId = Id<struct EventTag>;
/// An index into a history's virtual scans.
using VirtualId = Id<struct VirtualTag>;

/// One step for each cell.
struct CellSteps : std::array<StepId, max_cells> {
  CellSteps() : array{} { fill(undefined); }
};

struct Write {
  EventId event = 0;
  OpId op = undefined;  ///< `undefined` for an initial write
  Cell cell = 0;
  Value value = 0;
  Interval span = {initially, initially};
  StepId a = undefined;
  StepId x = undefined;
  StepId b = undefined;
  /// The latest read of A by this write's forwards: the value that the next `f_store` forwards.
  StepId latest_read = undefined;

  [[nodiscard]] bool effectful() const { return defined(a); }
};

/// One run of the procedure `forward`.
struct Forward {
  OpId op = 0;  ///< the write that ran it
  StepId first = undefined;
  StepId last = undefined;
  StepId link = undefined;
  StepId read = undefined;
  StepId validate = undefined;
  StepId store = undefined;
};

/// A few steps. The oracles make such lists millions of times, so they are kept off the heap.
using StepList = absl::InlinedVector<StepId, 3 * max_cells + 4>;

struct VirtualScan {
  CellSteps r, a, b;
  StepId on = undefined;
  StepId on_seen = undefined;
  StepId off = undefined;
  StepId off_seen = undefined;
  /// In a relay, the step that made it a member of the paper's set of virtual scans.
  StepId published = undefined;
  Interval span;
  /// Whether the paper counts this virtual scan yet. Writers forward to it even before then.
  bool exists = false;

  /// All its steps, in the order in which the multi-writer algorithms take them.
  [[nodiscard]] StepList steps(int cells) const;
  /// How far it surely extends: a relay under way has got only to its latest phase.
  [[nodiscard]] Time reach(const History& history) const {
    return exists ? span.end : history.time_of(on > off ? on : off);
  }
  /// The register that is its B[i], or `undefined`.
  [[nodiscard]] RegisterId forwarding_register(const History& history, Cell i) const;
};

/// A thread's attempt at a virtual scan, or at one phase of it. It counts only if it is handed on.
struct Draft {
  VirtualScan scan;
  /// The virtual scan that it would extend.
  VirtualId origin = undefined;
  /// Under A: how many earlier rounds of this scan saw each cell change.
  std::array<int, max_cells> changes{};
};

/// A pair in a visibility relation between writes and virtual scans.
struct Observation {
  EventId write = 0;
  VirtualId scan = 0;
};

struct Events {
  /// Whether the witness `is_relay`. Set before the first `derive`.
  bool relay = false;
  /// The initial writes, then those that have begun.
  std::vector<Write> writes;
  std::vector<Forward> forwards;
  std::vector<VirtualScan> scans;
  /// The paper's map from scans to virtual scans, by operation. Under A, a write has one too.
  std::vector<VirtualId> scan_of;
  /// Forwarding visibility: the writes that scans have *received*, by finding them in B.
  std::vector<Observation> forwarded;
  std::array<Draft, max_threads> drafts;
  /// By step: the role that the witness gives it, or none if the step cannot be playing that role:
  /// a forward that only reads, say, or a write's step on a cell that is not its own.
  std::vector<Role> roles;
  /// By step: the virtual scan that a reader of this step gets.
  std::vector<VirtualId> carries;
  /// By step: the write whose value this step put into A, or forwarded into B.
  std::vector<EventId> delivers;

  [[nodiscard]] int scan_count() const { return static_cast<int>(scans.size()); }
  [[nodiscard]] const Write& write(EventId event) const;
  /// Whether a draft has all that its origin has. Otherwise handing it on forks the virtual scan.
  [[nodiscard]] bool extends_origin(const Draft& draft) const;
  /// The paper's [f]σ: the virtual scan whose `on` a write found in X, if any.
  [[nodiscard]] const VirtualScan* addressee(const History& history, OpId op) const;
};

[[nodiscard]] inline EventId event_of(const History& history, OpId op) {
  return history.cells + op;
}

/// Whether virtual scans pass from thread to thread.
[[nodiscard]] bool is_relay(const Witness& witness);

/// The name of the register or array on which a role is played.
[[nodiscard]] const std::string& place_of(const Witness& witness, Role role);

/// The write whose `wa` this step read, or `undefined`.
[[nodiscard]] EventId write_read_by(const History& history, const Events& events, StepId read);

/// Fills `events`, reusing its storage.
void derive(const History& history, const Witness& witness, Events& events);

}  // namespace snapcheck

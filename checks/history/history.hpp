// One execution as the paper sees it: operations, their steps, reads-from and LL links.
#pragma once

#include <bitset>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "checks/history/memory_order.hpp"
#include "checks/history/operation.hpp"
#include "checks/history/touches.hpp"
#include "snapcheck/access.hpp"
#include "snapcheck/witness.hpp"

namespace snapcheck {

inline constexpr int max_operations = 64;
inline constexpr int max_registers = 256;
inline constexpr int access_kinds = static_cast<int>(Access::fence) + 1;

/// An index into a history's steps, or `initially` for a register's initial write.
using StepId = Id<struct StepTag>;
/// An index into one register's table of values. 0 is its initial value.
using ValueId = Id<struct ValueTag>;
/// Of real code: an index into the states that all its shared memory has been in. 0 is the start.
using SharedId = Id<struct SharedTag>;

/// The thread of each step. It is `spuriously` more for a step that goes the way which no program
/// may count on, as when a weak CAS fails though it finds the value that it expects.
using Schedule = std::vector<ThreadId>;
inline constexpr ThreadId spuriously = 10;
static_assert(spuriously >= max_threads);
[[nodiscard]] constexpr ThreadId schedule_entry(ThreadId thread, bool spurious) {
  return spurious ? thread + spuriously : thread;
}
[[nodiscard]] constexpr bool is_spurious(ThreadId entry) { return entry >= spuriously; }
[[nodiscard]] constexpr ThreadId thread_in(ThreadId entry) {
  return is_spurious(entry) ? entry - spuriously : entry;
}
using ThreadSet = std::bitset<max_threads>;

struct RegisterValue {
  std::string text;
  bool bottom = false;
};

struct RegisterInfo {
  std::string name;   ///< "B[1][0]"
  std::string array;  ///< "B"
  Cell cell = 0;      ///< the last subscript
  RegisterKind kind = RegisterKind::atomic;
  std::vector<RegisterValue> values = {};
};

/// A line of a model that accesses memory, or is a fence.
struct Site {
  std::string label;
  std::string file;
  int line = 0;
  Role role = Role::none;
  /// The kinds of access seen at this site so far, and the order that the model gave the latest.
  std::bitset<access_kinds> accesses = {};
  MemoryOrder written = MemoryOrder::seq_cst;
  /// The order that the model gives a CAS that fails.
  MemoryOrder written_on_failure = MemoryOrder::seq_cst;
  /// The site's steps differ from what the model asks for: see harness/shim/mutation.hpp.
  bool mutated = false;
  /// Not a line of the model: the one step of a call that touches no register.
  bool stands_in = false;
  /// In real code: what its steps do, such as "lock", if their `Access` would not say.
  std::string_view verb = {};
  /// It is part of a lock or a wait, so its order is not the user's to choose.
  bool is_fixed = false;
  /// 1 if a step that succeeds takes a lock, and -1 if it gives one back.
  int locks = 0;

  [[nodiscard]] bool has(Access access) const { return accesses[static_cast<std::size_t>(access)]; }
  [[nodiscard]] bool loads() const {
    return accesses.count() > (has(Access::write) ? 1U : 0U) + (has(Access::fence) ? 1U : 0U);
  }
  [[nodiscard]] bool stores() const {
    return has(Access::write) || has(Access::store_conditional) || has(Access::compare_and_swap) ||
           has(Access::fetch_add) || has(Access::exchange);
  }
};

/// The paper's rep event: one access to one register.
struct Step {
  OpId op = 0;
  Access access = Access::read;
  RegisterId reg = 0;
  const Site* site = nullptr;
  ValueId read = undefined;     ///< the value found, if the access `returns_value`
  ValueId written = undefined;  ///< what it stored, if it stored anything
  bool succeeded = true;        ///< what an SC, VL or CAS returned
  StepId link = undefined;      ///< the LL of an SC or VL
  Time time = 0;
  StepId source = undefined;  ///< the write that it read from, once it is in a history
  MemoryOrder order = MemoryOrder::seq_cst;
  /// Under weak memory, how many of the register's latest stores this step passed over. A read then
  /// finds an older value, and a store takes effect before the stores passed over.
  int back = 0;
  /// The rest is for real code: the shared memory before the step, and what the step touched.
  SharedId shared = 0;
  bool spurious = false;
  const Touches* touches = nullptr;

  [[nodiscard]] bool reads() const { return access != Access::write && access != Access::fence; }
  [[nodiscard]] bool writes() const { return defined(written); }
  [[nodiscard]] bool conditional() const { return uses_link(access); }
  [[nodiscard]] Role role() const { return site->role; }
};

struct ReadsFrom {
  StepId write = initially;
  StepId read = 0;
};

/// What the steps of one model's histories refer to. It grows as values and sites are met.
struct Layout {
  std::vector<RegisterInfo> registers;
  std::vector<std::unique_ptr<Site>> sites;
  /// Where runs are taken to be interleavings: the first step met whose memory order is too weak
  /// for that, as "'ld' at mine.cpp:9 is relaxed". Empty if there was none.
  std::string weak_step;

  /// For real code, whose registers are its atomics and locks, each declared when it is first met.
  struct Real {
    /// Keeps the steps' `touches` alive.
    std::shared_ptr<const void> owner;

    /// Some thread has allocated while it could have been given a shared block that had been freed.
    bool could_reuse = false;
  };
  std::optional<Real> real;
};

/// The steps from `first` up to `end` leave the threads and the memory just as they found them, so
/// they can be repeated for ever.
struct Cycle {
  StepId first = 0;
  StepId end = 0;
};

class Specification;

/// Why a run of real code cannot go on, if that is a violation.
struct Mishap {
  std::string_view property;
  std::string sentence;
};

struct History {
  std::shared_ptr<const Layout> layout;
  int cells = 0;
  /// Every operation of the scenario, begun or not.
  std::vector<Operation> ops;
  std::vector<Step> steps;
  /// Sorted by read. A relation, so that its uniqueness is checked and not assumed.
  std::vector<ReadsFrom> reads_from;
  /// For each operation, those that had returned when it began.
  std::vector<std::bitset<max_operations>> returned_before;
  /// `steps` alone does not show cycles. They are filled in for a run whose progress is judged.
  std::vector<Cycle> cycles = {};
  /// The cycles that arise if the threads start operations for ever. Filled in only on request.
  std::vector<Cycle> endless_cycles = {};
  /// If set, the order of `steps` is only an order of telling: the threads share no clock.
  bool under_rc11 = false;
  /// What the results are held against.
  std::shared_ptr<Specification> specification = {};
  std::optional<Mishap> mishap = {};

  /// Takes every operation back to before its start.
  void rewind();
  /// Undoes the latest `append`, and the `finish` after it if there was one.
  void take_back();
  /// Adds a step that read from `source`, and starts its operation if it is the first.
  void append(Step step, StepId source);
  /// Ends the operation of the latest step.
  void finish(const Cells& result);

  [[nodiscard]] int size() const { return static_cast<int>(steps.size()); }
  [[nodiscard]] int op_count() const { return static_cast<int>(ops.size()); }
  /// False for a snapshot of an array.
  [[nodiscard]] bool is_of_an_object() const { return ops[0].kind == OpKind::call; }
  [[nodiscard]] int threads() const { return ops.back().thread + 1; }
  [[nodiscard]] ThreadId thread_of(StepId id) const { return ops[steps[id].op].thread; }
  [[nodiscard]] const RegisterInfo& register_of(StepId id) const {
    return layout->registers[steps[id].reg];
  }
  [[nodiscard]] bool writes_bottom(StepId id) const {
    return steps[id].writes() && register_of(id).values[steps[id].written].bottom;
  }
  [[nodiscard]] Time time_of(StepId id) const {
    return id == initially ? initially : steps[id].time;
  }
  /// Happens-before on steps. Steps are atomic, so it is their order in time.
  [[nodiscard]] bool before(StepId first, StepId second) const {
    return defined(first) && defined(second) && time_of(first) < time_of(second);
  }
  /// The write that `read` read from, or `undefined`.
  [[nodiscard]] StepId source_of(StepId read) const {
    return read >= 0 && read < size() ? steps[read].source : undefined;
  }
  [[nodiscard]] bool observes(StepId write, StepId read) const {
    return defined(write) && source_of(read) == write;
  }
  /// What a write left in its register, which for `initially` is the first value.
  [[nodiscard]] ValueId written_by(StepId write) const {
    return write == initially ? ValueId(0) : steps[write].written;
  }
  /// Of the writes to a register before step `end`, the last to take effect.
  [[nodiscard]] StepId last_write(RegisterId reg, StepId end) const;
  /// An operation's latest LL of a register, or `undefined`.
  [[nodiscard]] StepId latest_link(OpId op, RegisterId reg) const;
  /// The stores to a register before step `end`, in the order in which they take effect.
  [[nodiscard]] std::vector<StepId> stores_to(RegisterId reg, StepId end) const;
  /// The first of the stores that a step passed over. There must be one.
  [[nodiscard]] StepId first_passed_over(StepId id) const;
  /// Whether some step has an order weaker than seq_cst.
  [[nodiscard]] bool is_weak() const;
  [[nodiscard]] int length_of(OpId op) const;
  [[nodiscard]] Schedule schedule() const;
  /// "T0's wa (step 5)". People count steps from 1.
  [[nodiscard]] std::string step_name(StepId id) const;
};

}  // namespace snapcheck

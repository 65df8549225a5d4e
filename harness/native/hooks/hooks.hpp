// What the hooks of real code have in common.
//
// The code is compiled for ThreadSanitizer, and linked with these in place of its runtime. So each
// atomic operation is a call of a hook. The locks, waits and copies of the C library are taken over
// too.
//
// Outside a turn each hook does what it stands for. In a turn it runs on the thread's own stack,
// with shared memory closed, so its plain accesses count as the thread's own.
#pragma once

#include "harness/isolation/memory/own_data.hpp"
#include "harness/isolation/next.hpp"
#include "harness/native/executor.hpp"

/// Defines the C function `name`. Its body can call the library's own as `next_NAME`.
#define TAKE_OVER_VERSION(version, Result, name, ...)                                 \
  SNAPCHECK_OWN_DATA constinit Next<Result(__VA_ARGS__)> next_##name(#name, version); \
  DEFINE_AS(#name, Result, name, __VA_ARGS__)
#define TAKE_OVER(...) TAKE_OVER_VERSION(nullptr, __VA_ARGS__)
/// By its name for the linker alone, since the compiler and the headers have ideas of their own
/// about such functions.
#define DEFINE_AS(symbol, Result, name, ...)   \
  Result hook_##name(__VA_ARGS__) asm(symbol); \
  Result hook_##name(__VA_ARGS__)

namespace snapcheck::native {

using gate::in_a_turn;

[[nodiscard]] inline Executor& executor() { return *Executor::active(); }

/// Whether it is a turn, and these bytes may be shared.
[[nodiscard]] inline bool is_guarded(const volatile void* first, std::size_t size = 1) {
  return in_a_turn() && gate::guards(Span::of(address_of(first), size));
}

/// Whether an atomic or a lock at this address makes a step. Those of the runtime libraries do not.
[[nodiscard]] inline bool makes_steps(const volatile void* address) {
  return in_a_turn() && (gate::turn.stack.has(address_of(address)) || is_guarded(address));
}

/// A `Request` as a hook has it. The values that it points to are on the thread's stack.
struct Asking {
  Op op = Op::nothing;
  Role role = Role::atomic;
  const volatile void* place = nullptr;
  std::size_t size = 0;
  const void* operand = nullptr;
  const void* expected = nullptr;
  void* found = nullptr;
  MemoryOrder order = MemoryOrder::relaxed;
  MemoryOrder on_failure = MemoryOrder::relaxed;
  /// If left out: `place`, and the caller's line.
  const volatile void* subject = nullptr;
  const SourceLine* line = nullptr;
};

/// Takes a step, and gives whether it succeeded.
bool take_step(const Asking& asking);
/// A step that only chooses. It is true for the way that no program may count on.
[[nodiscard]] bool chooses(Role role);

using Word = std::uint32_t;
struct OnAWord {
  Op op;
  Role role;
  Word operand = 0;
  MemoryOrder order = MemoryOrder::relaxed;
  Word expected = 0;
  const volatile void* subject = nullptr;
};
struct WordFound {
  Word found;
  bool succeeded;
};
/// A step of a lock or a wait.
WordFound step_on(const volatile void* word, const OnAWord& how);

/// A number below `limit` that stands for an address, for something that has no room for a word of
/// snapcheck's.
[[nodiscard]] std::size_t number_for(const volatile void* subject, std::size_t limit);

/// These end the turn. `what` is a clause with no subject.
[[noreturn]] void refuse(const char* what);
[[noreturn]] void crash(const char* what);

/// For work that is done once, such as building a `static`. True if the caller is to do it, and
/// then call `end_once`.
[[nodiscard]] bool begin_once(Word* control);
void end_once(Word* control, bool is_done);

}  // namespace snapcheck::native

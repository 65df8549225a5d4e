// Shows snapcheck every access that real code makes to shared memory, announced or not.
//
// While that code runs, the pages of shared memory are *closed*. An access faults, the `Keeper` is
// told, and the instruction is let through on its own:
//
//   mov (%rbx),%rax → SIGSEGV → before_instruction → one instruction → SIGTRAP → after_instruction
//
// Each thread also gets a thread pointer of its own, and with it its own `thread_local` variables.
//
// snapcheck's own variables share pages with the program's. So when it *serves* the code, for an
// access or a hook, it faults too. That only opens the page until the service is over.
#pragma once

#include <absl/functional/function_ref.h>
#include <ucontext.h>

#include <vector>

#include "harness/native/processor/span.hpp"

namespace snapcheck::native::gate {

/// Its functions are services.
class Keeper {
 public:
  /// False if it has done the instruction's work itself. Otherwise it has called `hold_open`.
  virtual bool before_instruction(mcontext_t& machine, Address fault) = 0;
  virtual void after_instruction() = 0;
  /// Any other signal. It does not return.
  virtual void on_crash(int signal, const mcontext_t& machine, Address fault) = 0;

 protected:
  ~Keeper() = default;
};

struct Pages {
  /// snapcheck needs these too, so they are closed only during a turn.
  std::vector<Span> borrowed;
  /// These are closed all the time.
  std::vector<Span> reserved;
};

struct Seat {
  Address thread_pointer;
  Span stack;
};

/// For one turn: takes over the signals. With no `pages`, nothing is closed, and the hooks do not
/// count it as a turn.
class Duty {
 public:
  Duty(Keeper& keeper, const Pages* pages, Seat seat);
  Duty(const Duty&) = delete;
  Duty& operator=(const Duty&) = delete;
  ~Duty();
};

/// From the fiber: before the user's code runs, and before the fiber pauses. A service may `leave`
/// too.
void enter();
void leave();

/// Runs `work` as snapcheck, and on another stack, so that it leaves nothing in the thread's image.
void serve(absl::FunctionRef<void()> work);

/// In a service. The first lasts until the instruction is over, and the second until the service
/// is.
void hold_open(Span bytes);
/// For work that hands memory to the system, which gets an error in place of a fault.
void open_everything();

/// As `mprotect`, which has a hook.
void protect(Span pages, int access);
inline void set_access(Span pages, bool open) {
  protect(pages, open ? PROT_READ | PROT_WRITE : PROT_NONE);
}
/// Runs `work` with another thread pointer.
void as_thread(Address thread_pointer, absl::FunctionRef<void()> work);

/// What the hooks ask at each call. It lies on a page that is never closed.
struct Turn {
  Address thread_pointer;
  Span stack;
};
extern Turn turn;

[[nodiscard]] inline Address thread_pointer() {
  Address pointer = 0;
  asm volatile("movq %%fs:0, %0" : "=r"(pointer));
  return pointer;
}

/// Whether the caller is real code in its turn, and not snapcheck, a specification or a
/// constructor.
[[nodiscard]] inline bool in_a_turn() { return thread_pointer() == turn.thread_pointer; }

/// Whether some of these bytes are on a closed page.
[[nodiscard]] bool guards(Span bytes);

}  // namespace snapcheck::native::gate

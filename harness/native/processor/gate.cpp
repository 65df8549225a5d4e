#include "harness/native/processor/gate.hpp"

#include <asm/prctl.h>
#include <sys/syscall.h>

#include <array>
#include <cerrno>
#include <csignal>

#include "harness/isolation/guard.hpp"
#include "harness/isolation/memory/own_data.hpp"
#include "harness/isolation/sandbox.hpp"
#include "harness/isolation/scratch_registers.hpp"

// Calls `work(argument)` on the stack that ends at `top`, such that a backtrace still leads on to
// the caller. Nothing of the call is left in a register.
asm(R"(
  .pushsection .text
  .type snapcheck_call_on, @function
snapcheck_call_on:
  .cfi_startproc
  pushq %rbp
  .cfi_def_cfa_offset 16
  .cfi_offset %rbp, -16
  movq %rsp, %rbp
  .cfi_def_cfa_register %rbp
  leaq -16(%rdx), %rsp
  stmxcsr (%rsp)
  call *%rsi
  ldmxcsr (%rsp)
)" SNAPCHECK_CLEAR_SCRATCH_REGISTERS R"(
  leave
  .cfi_def_cfa %rsp, 8
  ret
  .cfi_endproc
  .size snapcheck_call_on, . - snapcheck_call_on
  .popsection
)");
extern "C" void snapcheck_call_on(void* argument, void (*work)(void*), std::uintptr_t top);

namespace snapcheck::native::gate {

SNAPCHECK_OWN_DATA constinit Turn turn{};

namespace {

constexpr std::array signals{SIGSEGV, SIGTRAP, SIGBUS, SIGFPE, SIGILL, SIGABRT};
constexpr greg_t single_step = 0x100;
constexpr std::size_t stack_bytes = std::size_t{1} << 20;

/// A list that can live in `state`.
template <std::size_t most>
struct Spans {
  std::array<Span, most> spans;
  std::size_t count;

  [[nodiscard]] const Span* begin() const { return spans.data(); }
  [[nodiscard]] const Span* end() const { return spans.data() + count; }
  bool add(Span span) {
    if (count == most) return false;
    spans[count++] = span;
    return true;
  }
  [[nodiscard]] bool overlap(Span bytes) const {
    return std::any_of(begin(), end(), [&](Span span) { return span.overlaps(bytes); });
  }
};

/// The handlers may use nothing else before they know what has faulted.
struct State {
  Keeper* keeper;
  long runner;
  Address real_pointer;
  Address seat_pointer;
  /// The seat's `errno`.
  Address error_number;
  Address service_stack;
  bool entered;
  bool serving;
  bool stepping;
  bool all_open;
  Spans<1024> borrowed;
  Spans<16> reserved;
  Spans<64> opened;
  Spans<8> held;
  stack_t previous_stack;
  std::array<struct sigaction, signals.size()> previous_actions;
};
SNAPCHECK_OWN_DATA constinit State state{};

/// Not by way of the C library, which sets `errno`, and whose calls have hooks.
long call_system(long number, Address first = 0, Address second = 0, Address third = 0) {
  asm volatile("syscall"
               : "+a"(number)
               : "D"(first), "S"(second), "d"(third)
               : "rcx", "r11", "memory");
  return number;
}

void set_thread_pointer(Address pointer) { call_system(SYS_arch_prctl, ARCH_SET_FS, pointer); }

template <std::size_t most>
void set_access(const Spans<most>& list, bool open) {
  for (const Span pages : list) gate::set_access(pages, open);
}

void close_what_was_opened() {
  if (std::exchange(state.all_open, false)) set_access(state.borrowed, false);
  set_access(state.opened, false);
  state.opened.count = 0;
}

void in_service(absl::FunctionRef<void()> work) {
  Guard::leave_model();
  set_thread_pointer(state.real_pointer);
  state.serving = true;
  work();
  const bool closes_some = state.all_open || state.opened.count > 0;
  close_what_was_opened();
  if (closes_some) set_access(state.held, true);
  state.serving = false;
  set_thread_pointer(state.seat_pointer);
  Guard::enter_model();
}

void on_signal(int signal, siginfo_t* info, void* context) {
  mcontext_t& machine = static_cast<ucontext_t*>(context)->uc_mcontext;
  const Address fault = address_of(info->si_addr);
  const bool is_closed = signal == SIGSEGV && guards(Span::of(fault, 1));
  if (call_system(SYS_gettid) != state.runner) {
    // Another thread of the process tries again, until the turn is over.
    if (!is_closed) std::signal(signal, SIG_DFL);
    call_system(SYS_sched_yield);
  } else if (is_closed && state.serving) {
    const Span page = Span::of(fault, 1).pages();
    if (!state.opened.add(page)) {
      close_what_was_opened();
      set_access(state.held, true);
      state.opened.add(page);
    }
    gate::set_access(page, true);
  } else if (is_closed && !state.stepping) {
    in_service([&] { state.stepping = state.keeper->before_instruction(machine, fault); });
    if (state.stepping) machine.gregs[REG_EFL] |= single_step;
  } else if (signal == SIGTRAP && std::exchange(state.stepping, false)) {
    machine.gregs[REG_EFL] &= ~single_step;
    in_service([] {
      state.keeper->after_instruction();
      set_access(state.held, false);
      state.held.count = 0;
    });
  } else {
    in_service([&] { state.keeper->on_crash(signal, machine, fault); });
  }
}

template <class Work>
void on_the_service_stack(Work work) {
  snapcheck_call_on(
      &work, [](void* given) { (*static_cast<Work*>(given))(); }, state.service_stack);
}

/// Each thread pointer has an `errno` of its own, but the fiber keeps only the real one.
int exchange_errno(int value) {
  const Span page = Span::of(state.error_number, sizeof value).pages();
  gate::set_access(page, true);
  value = std::exchange(*reinterpret_cast<int*>(bytes_at(state.error_number)), value);
  if (state.reserved.overlap(page)) gate::set_access(page, false);
  return value;
}

void open_up() {
  set_thread_pointer(state.real_pointer);
  set_access(state.held, false);
  set_access(state.opened, false);
  set_access(state.borrowed, true);

  state.held.count = state.opened.count = 0;
  state.entered = state.serving = state.stepping = state.all_open = false;
  errno = exchange_errno(0);
}

}  // namespace

void protect(Span pages, int access) {
  call_system(SYS_mprotect, pages.first, pages.size(), access);
}

bool guards(Span bytes) { return state.reserved.overlap(bytes) || state.borrowed.overlap(bytes); }

Duty::Duty(Keeper& keeper, const Pages* pages, Seat seat) {
  static const auto* const for_signals = new Mapping(stack_bytes, page_bytes);
  static const auto* const for_services = new Mapping(stack_bytes, page_bytes);
  state.borrowed.count = state.reserved.count = 0;
  if (pages != nullptr) {
    for (const Span span : pages->reserved) state.reserved.add(span);
    for (const Span span : pages->borrowed) {
      if (!state.borrowed.add(span))
        throw Misconduct("the program's own memory lies in more than 1,024 pieces");
    }
  }
  state.keeper = &keeper;
  state.runner = call_system(SYS_gettid);
  state.real_pointer = thread_pointer();
  state.seat_pointer = seat.thread_pointer;
  state.error_number = address_of(&errno) - state.real_pointer + seat.thread_pointer;
  state.service_stack = Span::of(for_services->bytes()).end;
  turn = {pages != nullptr ? seat.thread_pointer : 0, seat.stack};

  const stack_t stack{for_signals->bytes().data(), 0, stack_bytes};
  sigaltstack(&stack, &state.previous_stack);
  struct sigaction action {};
  action.sa_sigaction = on_signal;
  // Not deferred, since a service faults too, and may end the turn by a jump.
  action.sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER;
  for (std::size_t k = 0; k < signals.size(); ++k)
    sigaction(signals[k], &action, &state.previous_actions[k]);
}

Duty::~Duty() {
  turn = {};
  for (std::size_t k = 0; k < signals.size(); ++k)
    sigaction(signals[k], &state.previous_actions[k], nullptr);
  sigaltstack(&state.previous_stack, nullptr);
}

void enter() {
  on_the_service_stack([] {
    exchange_errno(errno);
    state.entered = true;

    set_access(state.borrowed, false);
    set_thread_pointer(state.seat_pointer);
    wipe_new_frames(true);
  });
}

void leave() {
  if (!state.entered) return;
  state.serving ? open_up() : on_the_service_stack(open_up);
}

void serve(absl::FunctionRef<void()> work) {
  on_the_service_stack([&] { in_service(work); });
}

void hold_open(Span bytes) {
  for (Address page = bytes.pages().first; page < bytes.end; page += page_bytes) {
    const Span one = Span::of(page, page_bytes);
    if (guards(one) && !state.held.overlap(one) && state.held.add(one)) set_access(one, true);
  }
}

void open_everything() {
  if (state.serving && !std::exchange(state.all_open, true)) set_access(state.borrowed, true);
}

void as_thread(Address pointer, absl::FunctionRef<void()> work) {
  const Address own = thread_pointer();
  set_thread_pointer(pointer);
  work();
  set_thread_pointer(own);
}

}  // namespace snapcheck::native::gate

#include "harness/isolation/context.hpp"

#include <ucontext.h>

#include <array>
#include <cstdint>
#include <new>

#include "harness/isolation/memory/own_data.hpp"
#include "harness/isolation/scratch_registers.hpp"

extern "C" {
/// The pointer of the thread whose frames are wiped, since the program's other threads may run code
/// with the model flags too. It is no `thread_local`, because those are closed while real code
/// runs.
[[gnu::used, gnu::visibility("hidden")]] SNAPCHECK_OWN_DATA const void* snapcheck_wiping_for =
    nullptr;
}

#ifdef __x86_64__
// Under -pg -mfentry every function calls this before it makes its frame. Arguments are still in
// their registers, so it may use only r11 and xmm15. It wipes 2 KB.
asm(R"(
  .pushsection .text
  .weak __fentry__
  .type __fentry__, @function
__fentry__:
  movq %fs:0, %r11
  cmpq %r11, snapcheck_wiping_for(%rip)
  jne 2f
  pxor %xmm15, %xmm15
  movq $-2048, %r11
1:
  .irp offset, 0, 16, 32, 48, 64, 80, 96, 112
  movups %xmm15, \offset(%rsp, %r11)
  .endr
  subq $-128, %r11
  jnz 1b
2:
  ret
  .size __fentry__, . - __fentry__
  .popsection
)");
#endif

#if defined(__x86_64__) && !defined(SNAPCHECK_PORTABLE_CONTEXT)

// Saves what a call must preserve. The other registers are cleared on the way in.
asm(R"(
  .pushsection .text
  .globl snapcheck_switch
  .hidden snapcheck_switch
  .type snapcheck_switch, @function
snapcheck_switch:
  .irp saved, rbp, rbx, r12, r13, r14, r15
  pushq %\saved
  .endr
  movq %rsp, (%rdi)
  movq %rsp, 8(%rdi)
  movq 8(%rsi), %rsp
  .irp saved, r15, r14, r13, r12, rbx, rbp
  popq %\saved
  .endr
)" SNAPCHECK_CLEAR_SCRATCH_REGISTERS R"(
  ret
  .size snapcheck_switch, . - snapcheck_switch
  .popsection
)");

extern "C" void snapcheck_switch(snapcheck::Context* from, const snapcheck::Context* to);

namespace snapcheck {

Context make_context(std::span<std::byte> stack, void (*entry)()) {
  // As if `snapcheck_switch` had paused just before `entry`.
  struct Frame {
    std::array<std::uint64_t, 6> saved{};
    void (*entry)() = nullptr;
    void* no_caller = nullptr;
  };
  std::byte* lowest = stack.last(sizeof(Frame)).data();
  return {lowest, new (lowest) Frame{.entry = entry}};
}

void switch_context(Context& from, const Context& to) { snapcheck_switch(&from, &to); }

}  // namespace snapcheck

#else

// The same for any processor, by way of the C library. It costs a system call.
namespace snapcheck {
namespace {

[[gnu::noinline]] std::byte* below_the_caller() {
  return static_cast<std::byte*>(__builtin_frame_address(0));
}

}  // namespace

Context make_context(std::span<std::byte> stack, void (*entry)()) {
  const std::span top = stack.last((sizeof(ucontext_t) + 63) / 64 * 64);
  auto* registers = new (top.data()) ucontext_t{};
  getcontext(registers);
  registers->uc_stack = {stack.data(), 0, stack.size() - top.size()};
  makecontext(registers, entry, 0);
  return {top.data(), registers};
}

void switch_context(Context& from, const Context& to) {
  ucontext_t registers{};
  from = {below_the_caller(), &registers};
  swapcontext(&registers, static_cast<ucontext_t*>(to.registers));
}

}  // namespace snapcheck

#endif

void snapcheck::wipe_new_frames([[maybe_unused]] bool on) {
#ifdef __x86_64__
  const void* thread = nullptr;
  asm volatile("movq %%fs:0, %0" : "=r"(thread));
  snapcheck_wiping_for = on ? thread : nullptr;
#endif
}

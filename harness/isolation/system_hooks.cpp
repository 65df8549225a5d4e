#include "harness/isolation/system_hooks.hpp"

#include <pthread.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/shm.h>
#include <sys/syscall.h>
#include <threads.h>
#include <ucontext.h>
#include <unistd.h>

#include <array>
#include <cstdarg>
#include <cstdio>
#include <cstdlib>

#include "harness/isolation/guard.hpp"
#include "harness/isolation/hooks.hpp"
#include "harness/isolation/memory/program_heap.hpp"
#include "harness/isolation/next.hpp"
#include "harness/isolation/sandbox.hpp"

namespace snapcheck {
namespace {

SNAPCHECK_OWN_DATA Next<void*(void*, std::size_t, int, int, int, off64_t)> next_mmap("mmap64");
SNAPCHECK_OWN_DATA Next<void*(void*, std::size_t, std::size_t, int, void*)> next_mremap("mremap");
SNAPCHECK_OWN_DATA Next<int(void*, std::size_t)> next_munmap("munmap");
SNAPCHECK_OWN_DATA Next<int(void*, std::size_t, int)> next_mprotect("mprotect");
SNAPCHECK_OWN_DATA Next<int(void*, std::size_t, int, int)> next_pkey_mprotect("pkey_mprotect");
SNAPCHECK_OWN_DATA Next<int(pthread_key_t, const void*)> next_set_specific("pthread_setspecific");
SNAPCHECK_OWN_DATA Next<void*(int, const void*, int)> next_shmat("shmat");
SNAPCHECK_OWN_DATA Next<int(const void*)> next_shmdt("shmdt");
SNAPCHECK_OWN_DATA Next<void*(std::intptr_t)> next_sbrk("sbrk");
SNAPCHECK_OWN_DATA Next<int(ucontext_t*, const ucontext_t*)> next_swapcontext("swapcontext");
SNAPCHECK_OWN_DATA Next<void(int)> next_exit("exit");
SNAPCHECK_OWN_DATA Next<void(int)> next_quick_exit("quick_exit");
SNAPCHECK_OWN_DATA Next<void(int)> next_bare_exit("_exit");
SNAPCHECK_OWN_DATA Next<void(const char*, const char*, unsigned, const char*)> next_assert_fail(
    "__assert_fail");
SNAPCHECK_OWN_DATA std::array<char, 1024> failed_assertion;

[[noreturn]] void leave_by(Next<void(int)>& exit, int status) {
  Guard::escape_if_in_model("it called exit()");
  exit(status);
  __builtin_unreachable();
}

void refuse_in_an_operation() {
  if (current_interceptor() == nullptr) return;
  Guard::escape_if_in_model(
      "it keeps state outside the shim: it mapped or unmapped memory. Use new, or a container");
}

/// The threads of a model take turns on one real thread, so all would get the same answer.
void refuse_to_name_the_thread() {
  if (current_interceptor() == nullptr) return;
  Guard::escape_if_in_model("it asked the system which thread or processor it is on. Use pid()");
}

std::optional<int> own_thread() {
  return current_interceptor() != nullptr ? current_interceptor()->own_thread() : std::nullopt;
}

/// The system maps whole pages, and the program may use all of the last one.
Region pages_of(void* start, std::size_t size) {
  const std::size_t page = getpagesize();
  return {static_cast<std::byte*>(start), (size + page - 1) / page * page};
}

void list_anew(Region bytes) {
  program_heap::forget_part(bytes);
  if (!bytes.empty()) program_heap::note(bytes.data(), bytes.size());
}

void note_access(void* start, std::size_t size, int access) {
  const Region pages = pages_of(start, size);
  const Region block = program_heap::block_at(start);
  if ((access & (PROT_READ | PROT_WRITE)) == 0) program_heap::forget_part(pages);
  if ((access & PROT_WRITE) != 0 && size > 0 && !lies_in(&pages.back(), block)) list_anew(pages);
}

}  // namespace

void prepare_system_hooks() {
  next_mmap.exists();
  next_munmap.exists();
  next_mprotect.exists();
  next_bare_exit.exists();
}

}  // namespace snapcheck

using namespace snapcheck;

// NOLINTBEGIN(bugprone-reserved-identifier, readability-inconsistent-declaration-parameter-name)
extern "C" {

HOOK void* mmap64(void* at, std::size_t size, int access, int flags, int file,
                  off64_t offset) noexcept {
  refuse_in_an_operation();
  void* start = next_mmap(at, size, access, flags, file, offset);
  if (start == MAP_FAILED) return start;
  program_heap::forget_part(pages_of(start, size));
  note_access(start, size, access);
  return start;
}

HOOK void* mmap(void* at, std::size_t size, int access, int flags, int file,
                off_t offset) noexcept {
  return mmap64(at, size, access, flags, file, offset);
}

HOOK void* mremap(void* old, std::size_t old_size, std::size_t size, int flags, ...) noexcept {
  refuse_in_an_operation();
  va_list more;
  va_start(more, flags);
  void* wanted = (flags & MREMAP_FIXED) != 0 ? va_arg(more, void*) : nullptr;
  va_end(more);
  const bool listed = lies_in(old, program_heap::block_at(old));
  void* start = next_mremap(old, old_size, size, flags, wanted);
  if (start == MAP_FAILED || !listed) return start;
  program_heap::forget_part(pages_of(old, old_size));
  list_anew(pages_of(start, size));
  return start;
}

HOOK int munmap(void* start, std::size_t size) noexcept {
  refuse_in_an_operation();
  program_heap::forget_part(pages_of(start, size));
  return next_munmap(start, size);
}

HOOK int mprotect(void* start, std::size_t size, int access) noexcept {
  refuse_in_an_operation();
  if (next_mprotect(start, size, access) != 0) return -1;
  note_access(start, size, access);
  return 0;
}

HOOK int pkey_mprotect(void* start, std::size_t size, int access, int key) noexcept {
  refuse_in_an_operation();
  if (next_pkey_mprotect(start, size, access, key) != 0) return -1;
  note_access(start, size, access);
  return 0;
}

HOOK void* shmat(int segment, const void* at, int flags) noexcept {
  refuse_in_an_operation();
  void* start = next_shmat(segment, at, flags);
  if (shmid_ds status{}; start != MAP_FAILED && shmctl(segment, IPC_STAT, &status) == 0)
    list_anew(pages_of(start, status.shm_segsz));
  return start;
}

HOOK int shmdt(const void* start) noexcept {
  refuse_in_an_operation();
  program_heap::forget(start);
  return next_shmdt(start);
}

HOOK void* sbrk(std::intptr_t change) noexcept {
  if (change != 0) refuse_in_an_operation();
  auto* end = static_cast<std::byte*>(next_sbrk(change));
  if (end == MAP_FAILED) return end;
  if (change > 0) list_anew({end, end + change});
  if (change < 0) program_heap::forget_part({end + change, end});
  return end;
}

HOOK int brk(void* end) noexcept {
  return sbrk(static_cast<std::byte*>(end) - static_cast<std::byte*>(sbrk(0))) == MAP_FAILED ? -1
                                                                                             : 0;
}

// The C library keeps these values where the watch cannot look.
HOOK int pthread_setspecific(pthread_key_t key, const void* value) noexcept {
  if (current_interceptor() != nullptr) {
    Guard::escape_if_in_model(
        "it keeps state outside the shim: it called pthread_setspecific. Use a PerThread<T>");
  }
  return next_set_specific(key, value);
}

// `std::this_thread::get_id` comes here too.
HOOK pthread_t pthread_self() noexcept {
  if (!own_thread()) refuse_to_name_the_thread();
  return thrd_current();
}

HOOK int sched_getcpu() noexcept {
  refuse_to_name_the_thread();
  unsigned cpu = 0;
  return getcpu(&cpu, nullptr) == 0 ? static_cast<int>(cpu) : -1;
}

HOOK pid_t gettid() noexcept {
  constexpr pid_t first_id = 1000;
  if (const std::optional<int> thread = own_thread()) return first_id + *thread;
  refuse_to_name_the_thread();
  return static_cast<pid_t>(syscall(SYS_gettid));
}

HOOK void exit(int status) noexcept { leave_by(next_exit, status); }
HOOK void quick_exit(int status) noexcept { leave_by(next_quick_exit, status); }
HOOK void _Exit(int status) noexcept { leave_by(next_bare_exit, status); }
HOOK void _exit(int status) { leave_by(next_bare_exit, status); }

// The C library would print at once, before it is known whether any run comes this way.
HOOK void __assert_fail(const char* condition, const char* file, unsigned line,
                        const char* function) noexcept {
  if (Interceptor* intercepting = current_interceptor())
    intercepting->before_escape(Escape::failed_assertion);
  std::snprintf(failed_assertion.data(), failed_assertion.size(),
                "it failed the assertion '%.500s' at %.400s:%u", condition, file, line);
  Guard::escape_if_in_model(failed_assertion.data());
  next_assert_fail(condition, file, line, function);
  __builtin_unreachable();
}

// Within a local array, a second stack would pass for the fiber's own, and hide the frames below
// it.
HOOK int swapcontext(ucontext_t* from, const ucontext_t* to) noexcept {
  const Fiber* fiber = Sandbox::running();
  if (current_interceptor() != nullptr && fiber->holds_frames_below(to->uc_stack.ss_sp)) {
    Guard::escape_if_in_model(
        "it moved to a stack of its own making, within a local variable. snapcheck cannot save "
        "such a stack: use an ordinary call");
  }
  return next_swapcontext(from, to);
}

}  // extern "C"
// NOLINTEND(bugprone-reserved-identifier, readability-inconsistent-declaration-parameter-name)

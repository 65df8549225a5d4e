// setjmp and longjmp, as fibers need them. Include this first.
#pragma once

#include <csetjmp>

#ifdef SNAPCHECK_UNDER_TSAN
// ThreadSanitizer intercepts the library's versions and takes a jump between stacks for a bug.
namespace snapcheck {
[[noreturn, gnu::noinline]] inline void builtin_jump(void* buffer) {
  __builtin_longjmp(static_cast<void**>(buffer), 1);
}
}  // namespace snapcheck
#define _setjmp(buffer) __builtin_setjmp(reinterpret_cast<void**>(buffer))
#define _longjmp(buffer, value) snapcheck::builtin_jump(buffer)
#endif

// The flags of snapcheck::native put this before each file of real code, in C and in C++.
//
// Clang announces every compare-exchange as a strong one, and so does GCC if it is of an odd size.
// So these macros send each weak one straight to snapcheck.
#pragma once
#pragma GCC system_header

#if defined(__SANITIZE_THREAD__)
#define SNAPCHECK_NATIVE
#elif defined(__has_feature)
#if __has_feature(thread_sanitizer)
#define SNAPCHECK_NATIVE
#endif
#endif

#ifdef __cplusplus
extern "C" bool snapcheck_weak_cas(__SIZE_TYPE__, const volatile void*, const volatile void*, const volatile void*, int, int) noexcept;
#else
_Bool snapcheck_weak_cas(__SIZE_TYPE__, const volatile void*, const volatile void*, const volatile void*, int, int);
#endif

#define SNAPCHECK_WEAK_CAS(place, expected, desired, ...) \
  __extension__({ \
    __typeof__(*(expected)) snapcheck_desired = (desired); \
    snapcheck_weak_cas(sizeof snapcheck_desired, place, expected, &snapcheck_desired, __VA_ARGS__); \
  })

#define __atomic_compare_exchange_n(place, expected, desired, weak, ...) \
  ((weak) ? SNAPCHECK_WEAK_CAS(place, expected, desired, __VA_ARGS__) : __atomic_compare_exchange_n(place, expected, desired, 0, __VA_ARGS__))
#define __atomic_compare_exchange(place, expected, desired, weak, ...) \
  ((weak) ? snapcheck_weak_cas(sizeof *(place), place, expected, desired, __VA_ARGS__) : __atomic_compare_exchange(place, expected, desired, 0, __VA_ARGS__))
#ifdef __clang__
#define __c11_atomic_compare_exchange_weak(...) SNAPCHECK_WEAK_CAS(__VA_ARGS__)
#endif

// `_mm_mfence` is not announced either.
#define __builtin_ia32_mfence() __atomic_thread_fence(__ATOMIC_SEQ_CST)

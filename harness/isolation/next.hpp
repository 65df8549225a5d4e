// For defining a function of the C library again, in terms of the library's own.
#pragma once

#include <dlfcn.h>

#include "harness/isolation/memory/own_data.hpp"

/// Weak, so that a program's own definition still links. A sanitizer allocates before it is ready
/// to check anything.
#define HOOK [[gnu::weak, gnu::no_sanitize_address, gnu::no_sanitize_thread]]

namespace snapcheck {

/// The definition that ours hides.
template <class Signature>
class Next;

template <class Result, class... Arguments>
class Next<Result(Arguments...)> {
 public:
  /// Before glibc 2.36, a function with two versions is found in the older, unless `version` is
  /// given.
  explicit constexpr Next(const char* name, const char* version = nullptr)
      : name_(name), version_(version) {}

  [[gnu::no_sanitize_address, gnu::no_sanitize_thread]] bool exists() {
    if (__atomic_load_n(&found_, __ATOMIC_RELAXED) == nullptr)
      __atomic_store_n(
          &found_,
          version_ != nullptr ? dlvsym(RTLD_NEXT, name_, version_) : dlsym(RTLD_NEXT, name_),
          __ATOMIC_RELAXED);
    return found_ != nullptr;
  }
  [[gnu::no_sanitize_address, gnu::no_sanitize_thread]] Result operator()(Arguments... arguments) {
    if (!exists()) __builtin_trap();
    return reinterpret_cast<Result (*)(Arguments...)>(found_)(arguments...);
  }

 private:
  const char* name_;
  const char* version_;
  void* found_ = nullptr;
};

}  // namespace snapcheck

#include "harness/isolation/hooks.hpp"

#include <malloc.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <cstring>
#include <new>
#include <utility>

#include "harness/isolation/memory/program_heap.hpp"
#include "harness/isolation/next.hpp"

namespace snapcheck {
namespace {

constexpr std::size_t usual_alignment = alignof(std::max_align_t);

[[gnu::tls_model("initial-exec")]] thread_local Interceptor* interceptor = nullptr;
/// Holds `interceptor` while a library builds its own statics, nested `library_statics` deep.
[[gnu::tls_model("initial-exec")]] thread_local Interceptor* set_aside = nullptr;
[[gnu::tls_model("initial-exec")]] thread_local int library_statics = 0;

using Destructor = void (*)(void*);

SNAPCHECK_OWN_DATA Next<void*(std::size_t)> next_malloc("malloc");
SNAPCHECK_OWN_DATA Next<void*(std::size_t, std::size_t)> next_calloc("calloc");
SNAPCHECK_OWN_DATA Next<void*(void*, std::size_t)> next_realloc("realloc");
SNAPCHECK_OWN_DATA Next<void*(std::size_t, std::size_t)> next_memalign("memalign");
SNAPCHECK_OWN_DATA Next<void(void*)> next_free("free");
SNAPCHECK_OWN_DATA Next<std::size_t(void*)> next_usable_size("malloc_usable_size");
SNAPCHECK_OWN_DATA Next<int(StaticGuard*)> next_guard_acquire("__cxa_guard_acquire");
SNAPCHECK_OWN_DATA Next<void(StaticGuard*)> next_guard_release("__cxa_guard_release");
SNAPCHECK_OWN_DATA Next<void(StaticGuard*)> next_guard_abort("__cxa_guard_abort");
SNAPCHECK_OWN_DATA Next<int(Destructor, void*, void*)> next_atexit("__cxa_atexit");
SNAPCHECK_OWN_DATA Next<int(Destructor, void*, void*)> next_thread_atexit(
    "__cxa_thread_atexit_impl");

/// For a program with the C++ library linked in, where ours is the only definition. The guard's
/// first byte says "built", and its second "being built".
std::atomic_ref<char> guard_byte(StaticGuard* guard, int which) {
  return std::atomic_ref(reinterpret_cast<char*>(guard)[which]);
}

bool acquire_guard(StaticGuard* guard) {
  if (next_guard_acquire.exists()) return next_guard_acquire(guard) != 0;
  while (guard_byte(guard, 1).exchange(1) != 0) sched_yield();
  if (guard_byte(guard, 0) == 0) return true;
  guard_byte(guard, 1) = 0;
  return false;
}

void leave_library_static() {
  if (library_statics > 0 && --library_statics == 0)
    interceptor = std::exchange(set_aside, nullptr);
}

void release_guard(StaticGuard* guard, bool built) {
  if (interceptor != nullptr) return interceptor->end_static(guard, built);
  if (next_guard_acquire.exists()) {
    (built ? next_guard_release : next_guard_abort)(guard);
  } else {
    guard_byte(guard, 0) = built ? 1 : 0;
    guard_byte(guard, 1) = 0;
  }
  leave_library_static();
}

/// The C++ library sets some 70 KB aside at its start. Watching them would slow every step.
[[gnu::no_sanitize_address, gnu::no_sanitize_thread]] bool is_reserve_for_exceptions(
    std::size_t size, const void* caller) {
  Dl_info module;
  return size > 70'000 && size < 80'000 && dladdr(caller, &module) != 0 &&
         std::strstr(module.dli_fname, "/libstdc++.so") != nullptr;
}

class Witnessing final : public Interceptor {
 public:
  void* allocate(std::size_t /*size*/, std::size_t /*alignment*/) override { return &++calls; }
  void release(void* /*block*/) override {}
  std::size_t size_of(void* /*block*/) override { return 0; }
  bool owns_static(const StaticGuard* /*guard*/) const override { return false; }
  bool begin_static(const StaticGuard* /*guard*/) override { return false; }
  void end_static(const StaticGuard* /*guard*/, bool /*built*/) override {}

  int calls = 0;
};

}  // namespace

Interceptor* intercept_with(Interceptor* new_interceptor) {
  return std::exchange(interceptor, new_interceptor);
}

Interceptor* current_interceptor() { return interceptor; }

const void* place_of_the_interceptor() { return &interceptor; }

}  // namespace snapcheck

using snapcheck::interceptor;
namespace program_heap = snapcheck::program_heap;

// NOLINTBEGIN(bugprone-reserved-identifier, readability-inconsistent-declaration-parameter-name)
extern "C" {

HOOK void* malloc(std::size_t size) noexcept {
  if (interceptor != nullptr) return interceptor->allocate(size, snapcheck::usual_alignment);
  void* block = snapcheck::next_malloc(size);
  if (snapcheck::is_reserve_for_exceptions(size, __builtin_return_address(0))) return block;
  return program_heap::note(block, size);
}

HOOK void* calloc(std::size_t count, std::size_t each) noexcept {
  std::size_t size = 0;
  if (__builtin_mul_overflow(count, each, &size)) return nullptr;
  if (interceptor != nullptr) return interceptor->allocate(size, snapcheck::usual_alignment);
  return program_heap::note(snapcheck::next_calloc(count, each), size);
}

HOOK void* memalign(std::size_t alignment, std::size_t size) noexcept {
  if (interceptor != nullptr) return interceptor->allocate(size, alignment);
  return program_heap::note(snapcheck::next_memalign(alignment, size), size);
}

HOOK void* aligned_alloc(std::size_t alignment, std::size_t size) noexcept {
  return memalign(alignment, size);
}

HOOK int posix_memalign(void** result, std::size_t alignment, std::size_t size) noexcept {
  if (alignment < sizeof(void*) || (alignment & (alignment - 1)) != 0) return EINVAL;
  void* block = memalign(alignment, size);
  if (block == nullptr) return ENOMEM;
  *result = block;
  return 0;
}

HOOK void free(void* block) noexcept {
  if (block == nullptr) return;
  if (interceptor != nullptr) return interceptor->release(block);
  program_heap::forget(block);
  // Looking `free` up can itself free an old error message, which is then left alone.
  [[gnu::tls_model("initial-exec")]] static thread_local volatile bool looking = false;
  if (looking) return;
  looking = true;
  snapcheck::next_free.exists();
  looking = false;
  snapcheck::next_free(block);
}

HOOK void* realloc(void* block, std::size_t size) noexcept {
  if (interceptor == nullptr) {
    const std::size_t old_size = program_heap::forget(block);
    void* moved = snapcheck::next_realloc(block, size);
    if (moved == nullptr && size > 0 && old_size > 0) program_heap::note(block, old_size);
    return program_heap::note(moved, size);
  }
  void* moved = interceptor->allocate(size, snapcheck::usual_alignment);
  if (block == nullptr) return moved;
  std::memcpy(moved, block, std::min(size, interceptor->size_of(block)));
  interceptor->release(block);
  return moved;
}

HOOK void* reallocarray(void* block, std::size_t count, std::size_t each) noexcept {
  std::size_t size = 0;
  return __builtin_mul_overflow(count, each, &size) ? nullptr : realloc(block, size);
}

// No more than is watched, though the C library may have rounded the block up.
HOOK std::size_t malloc_usable_size(void* block) noexcept {
  if (block == nullptr) return 0;
  const snapcheck::Region listed = program_heap::block_at(block);
  if (listed.data() == block) return listed.size();
  return interceptor != nullptr ? interceptor->size_of(block) : snapcheck::next_usable_size(block);
}

HOOK void* valloc(std::size_t size) noexcept { return memalign(getpagesize(), size); }

HOOK void* pvalloc(std::size_t size) noexcept {
  const std::size_t page = getpagesize();
  return size + page < size ? nullptr : valloc((size + page - 1) / page * page);
}

// glibc's second names. An alias stays with the hook even if the program defines the first name.
asm(R"(
  .irp name, malloc, calloc, realloc, memalign, valloc, pvalloc, free
  .weak __libc_\name
  .set __libc_\name, \name
  .endr
)");

HOOK int __cxa_guard_acquire(snapcheck::StaticGuard* guard) {
  using namespace snapcheck;
  if (interceptor != nullptr && interceptor->owns_static(guard))
    return interceptor->begin_static(guard) ? 1 : 0;
  if (interceptor != nullptr) set_aside = std::exchange(interceptor, nullptr);
  if (set_aside != nullptr) ++library_statics;
  if (acquire_guard(guard)) return 1;
  leave_library_static();
  return 0;
}

HOOK void __cxa_guard_release(snapcheck::StaticGuard* guard) noexcept {
  snapcheck::release_guard(guard, true);
}

HOOK void __cxa_guard_abort(snapcheck::StaticGuard* guard) noexcept {
  snapcheck::release_guard(guard, false);
}

// Whatever model code builds outside its thread is taken back, so none of it is destroyed at exit.
HOOK int __cxa_atexit(snapcheck::Destructor destroy, void* object, void* module) noexcept {
  return interceptor != nullptr ? 0 : snapcheck::next_atexit(destroy, object, module);
}

HOOK int __cxa_thread_atexit(snapcheck::Destructor destroy, void* object, void* module) noexcept {
  return interceptor != nullptr ? 0 : snapcheck::next_thread_atexit(destroy, object, module);
}

}  // extern "C"
// NOLINTEND(bugprone-reserved-identifier, readability-inconsistent-declaration-parameter-name)

// The standard `new` calls malloc. A sanitizer's or a faster allocator's does not, hence these.
HOOK void* operator new(std::size_t size, std::align_val_t alignment) {
  const auto bytes = static_cast<std::size_t>(alignment);
  size = std::max<std::size_t>(size, 1);
  for (;;) {
    void* block = bytes <= snapcheck::usual_alignment ? malloc(size) : memalign(bytes, size);
    if (block != nullptr) return block;
    const std::new_handler make_room = std::get_new_handler();
    if (make_room == nullptr) throw std::bad_alloc();
    make_room();
  }
}

HOOK void* operator new(std::size_t size) {
  if (void* block = malloc(std::max<std::size_t>(size, 1))) return block;
  return operator new (size, std::align_val_t{snapcheck::usual_alignment});
}

namespace {

template <class... Alignment>
void* new_or_null(std::size_t size, Alignment... alignment) {
  try {
    return operator new(size, alignment...);
  } catch (const std::bad_alloc&) {
    return nullptr;
  }
}

using Size = std::size_t;
using Aligned = std::align_val_t;
using NoThrow = const std::nothrow_t&;

}  // namespace

HOOK void* operator new[](Size size) { return operator new(size); }
HOOK void* operator new[](Size size, Aligned to) { return operator new(size, to); }
HOOK void* operator new(Size size, NoThrow) noexcept { return new_or_null(size); }
HOOK void* operator new[](Size size, NoThrow) noexcept { return new_or_null(size); }
HOOK void* operator new(Size size, Aligned to, NoThrow) noexcept { return new_or_null(size, to); }
HOOK void* operator new[](Size size, Aligned to, NoThrow) noexcept { return new_or_null(size, to); }

HOOK void operator delete(void* block) noexcept { free(block); }
HOOK void operator delete(void* block, Aligned) noexcept { free(block); }
HOOK void operator delete(void* block, Size) noexcept { operator delete(block); }
HOOK void operator delete(void* block, Size, Aligned to) noexcept { operator delete(block, to); }
HOOK void operator delete[](void* block) noexcept { operator delete(block); }
HOOK void operator delete[](void* block, Aligned to) noexcept { operator delete(block, to); }
HOOK void operator delete[](void* block, Size) noexcept { operator delete[](block); }
HOOK void operator delete[](void* block, Size, Aligned to) noexcept {
  operator delete[](block, to);
}

bool snapcheck::hooks_are_in_place() {
  static const bool in_place = [] {
    // Through pointers, so that the compiler cannot reason the calls away.
    void* (*volatile c_style)(std::size_t) = malloc;
    void* (*volatile cpp_style)(std::size_t) = ::operator new;
    void (*volatile c_free)(void*) = free;
    void (*volatile cpp_free)(void*) = ::operator delete;
    Witnessing witness;
    Interceptor* previous = intercept_with(&witness);
    void* first = c_style(1);
    void* second = cpp_style(1);
    const bool ours = first == &witness.calls && second == &witness.calls;
    c_free(first);
    cpp_free(second);
    intercept_with(previous);
    return ours;
  }();
  return in_place;
}

// Plain accesses: the compiler's announcements of them, and the C library's functions on bytes.
//
// The gate sees a plain access by itself. An announcement is only a place where a thread can pause:
// to make a loosened access by steps, or to let others run while it polls.
#include <cstring>

#include "harness/native/hooks/hooks.hpp"

// What ThreadSanitizer is told and snapcheck has no use for. An annotation synchronizes nothing.
asm(R"(
  .pushsection .text
  .irp name, init, func_entry, func_exit, atomic_signal_fence, ignore_thread_begin, ignore_thread_end, acquire, release
  .globl __tsan_\name
__tsan_\name:
  .endr
  .irp name, create, destroy, pre_lock, post_lock, pre_unlock, post_unlock, pre_signal, post_signal, pre_divert, post_divert
  .globl __tsan_mutex_\name
__tsan_mutex_\name:
  .endr
  .irp name, HappensBefore, HappensAfter, BenignRace, BenignRaceSized, IgnoreReadsBegin, IgnoreReadsEnd, IgnoreWritesBegin, IgnoreWritesEnd, IgnoreSyncBegin, IgnoreSyncEnd, RWLockCreate, RWLockCreateStatic, RWLockDestroy, RWLockAcquired, RWLockReleased, ThreadName
  .weak Annotate\name
Annotate\name:
  .endr
  xorl %eax, %eax
  ret
  .popsection
)");

namespace snapcheck::native {
namespace {

struct Loosened {
  /// 0 if the caller's line is not loosened.
  std::size_t word = 0;
  const SourceLine* line = nullptr;
};

Loosened loosening_here() {
  Loosened here;
  if (executor().loosens()) {
    executor().serve([&] {
      here.line = executor().line();
      here.word = executor().word_at(*here.line);
    });
  }
  return here;
}

/// A step for each word of `shared`, to or from `own`.
void move_by_steps(Op op, Span shared, char* own, Loosened how) {
  for (Address at = shared.first; at < shared.end;) {
    const Span word = shared.within(Span::of(at - at % how.word, how.word));
    char* part = own + (at - shared.first);
    take_step({.op = op,
               .role = Role::loosened,
               .place = bytes_at(at),
               .size = word.size(),
               .operand = op == Op::store ? part : nullptr,
               .found = op == Op::load ? part : nullptr,
               .line = how.line});
    at = word.end;
  }
}

void announce(const void* first, std::size_t size, bool writes) {
  if (!is_guarded(first, size)) return;
  executor().expect_echo();
  Notes& notes = executor().notes();
  // A struct's copy is announced as the write, then the read, and only then happens.
  if (writes || !notes.write.written.empty() || notes.write.bytes.size() != size)
    finish_loose_accesses();
  if (executor().seems_to_poll()) take_step({.role = Role::poll});
  const Loosened how = size <= notes.read.data.size() ? loosening_here() : Loosened();
  if (!notes.read.bytes.empty()) notes.read = {};
  if (how.word == 0) return;
  const Span bytes = Span::of(address_of(first), size);
  if (!writes) move_by_steps(Op::load, bytes, notes.read.data.data(), how);
  Notes::Loose& loose = writes ? notes.write : notes.read;
  loose.bytes = bytes;
  loose.word = how.word;
  loose.line = how.line;
}

/// Fills `own`, which is on the thread's stack.
void fetch_into(char* own, const void* from, std::size_t size, Loosened how) {
  if (how.word != 0 && is_guarded(from, size))
    return move_by_steps(Op::load, Span::of(address_of(from), size), own, how);
  executor().serve([&] {
    executor().fetch(Span::of(address_of(from), size), executor().line()).copy(own, size);
  });
}

/// With no `from`, it fills.
void* move(void* to, const void* from, int filling, std::size_t size) {
  constexpr std::size_t most_loosened = 1 << 12;
  finish_loose_accesses();
  const Loosened how = size <= most_loosened ? loosening_here() : Loosened();
  if (how.word == 0) {
    executor().serve([&] {
      const SourceLine* line = executor().line();
      if (size > Ground::megabytes_per_thread << 20)
        executor().crash("writes more bytes than any block has");
      executor().deposit(address_of(to),
                         from != nullptr ? executor().fetch(Span::of(address_of(from), size), line)
                                         : std::string(size, static_cast<char>(filling)),
                         line);
    });
    return to;
  }
  auto* own = static_cast<char*>(std::memset(__builtin_alloca(size), filling, size));
  if (from != nullptr) fetch_into(own, from, size, how);
  if (!is_guarded(to, size)) return std::memcpy(to, own, size);
  move_by_steps(Op::store, Span::of(address_of(to), size), own, how);
  return to;
}

/// Reads a byte at a time, since the C library's own functions read far past what they need. Gives
/// how many bytes came before the one at which `stops`.
template <class Stops>
std::size_t scan(const void* one, const void* other, std::size_t most, Stops stops) {
  finish_loose_accesses();
  std::size_t count = 0;
  executor().serve([&] {
    const SourceLine* line = executor().line();
    const auto byte_of = [&](const void* text) {
      return text != nullptr ? static_cast<unsigned char>(
                                   executor().fetch(Span::of(address_of(text) + count, 1), line)[0])
                             : 0;
    };
    while (count < most && !stops(byte_of(one), byte_of(other))) ++count;
  });
  return count;
}

int compare_texts(const char* one, const char* other, std::size_t most) {
  int difference = 0;
  scan(one, other, most, [&](int x, int y) { return (difference = x - y) != 0 || x == 0; });
  return difference;
}

std::size_t length_of(const char* text, std::size_t most) {
  return scan(text, nullptr, most, [](int x, int /*none*/) { return x == 0; });
}

}  // namespace

void finish_loose_accesses() {
  if (!in_a_turn() || !executor().loosens()) return;
  Notes& notes = executor().notes();
  notes.read = {};
  Notes::Loose& loose = notes.write;
  if (const Span written = std::exchange(loose.written, {}); !written.empty())
    move_by_steps(Op::store, written, &loose.data[written.first - loose.bytes.first],
                  {loose.word, loose.line});
  loose = {};
}

#define ANNOUNCED(name, size, writes)                                     \
  DEFINE_AS("__tsan_" #name #size, void, name##size, const void* first) { \
    announce(first, size, writes);                                        \
  }
#define ANNOUNCEMENTS(size)              \
  ANNOUNCED(read, size, false)           \
  ANNOUNCED(write, size, true)           \
  ANNOUNCED(unaligned_read, size, false) \
  ANNOUNCED(unaligned_write, size, true)
ANNOUNCEMENTS(1)
ANNOUNCEMENTS(2)
ANNOUNCEMENTS(4)
ANNOUNCEMENTS(8)
ANNOUNCEMENTS(16)

DEFINE_AS("__tsan_read_range", void, read_range, const void* first, std::size_t size) {
  announce(first, size, false);
}
DEFINE_AS("__tsan_write_range", void, write_range, const void* first, std::size_t size) {
  announce(first, size, true);
}
DEFINE_AS("__tsan_vptr_read", void, vptr_read, const void* first) {
  announce(first, sizeof first, false);
}
DEFINE_AS("__tsan_vptr_update", void, vptr_update, const void* first) {
  announce(first, sizeof first, true);
}

TAKE_OVER(void*, memmove, void* to, const void* from, std::size_t size) {
  return is_guarded(to, size) || is_guarded(from, size) ? move(to, from, 0, size)
                                                        : next_memmove(to, from, size);
}

TAKE_OVER(void*, memset, void* to, int filling, std::size_t size) {
  return is_guarded(to, size) ? move(to, nullptr, filling, size) : next_memset(to, filling, size);
}

TAKE_OVER(int, memcmp, const void* one, const void* other, std::size_t size) {
  if (!is_guarded(one, size) && !is_guarded(other, size)) return next_memcmp(one, other, size);
  finish_loose_accesses();
  int difference = 0;
  executor().serve([&] {
    const SourceLine* line = executor().line();
    const std::string first = executor().fetch(Span::of(address_of(one), size), line);
    difference = first.compare(executor().fetch(Span::of(address_of(other), size), line));
  });
  return difference;
}

asm(R"(
  .globl memcpy, bcmp, __tsan_memcpy, __tsan_memmove, __tsan_memset
  .set memcpy, memmove
  .set bcmp, memcmp
  .set __tsan_memcpy, memmove
  .set __tsan_memmove, memmove
  .set __tsan_memset, memset
)");

TAKE_OVER(const void*, memchr, const void* bytes, int wanted, std::size_t size) {
  if (!is_guarded(bytes)) return next_memchr(bytes, wanted, size);
  const std::size_t before = scan(bytes, nullptr, size, [&](int x, int /*none*/) {
    return x == static_cast<unsigned char>(wanted);
  });
  return before < size ? static_cast<const char*>(bytes) + before : nullptr;
}

TAKE_OVER(std::size_t, strlen, const char* text) {
  return is_guarded(text) ? length_of(text, SIZE_MAX) : next_strlen(text);
}

TAKE_OVER(std::size_t, strnlen, const char* text, std::size_t most) {
  return is_guarded(text) ? length_of(text, most) : next_strnlen(text, most);
}

TAKE_OVER(int, strcmp, const char* one, const char* other) {
  return is_guarded(one) || is_guarded(other) ? compare_texts(one, other, SIZE_MAX)
                                              : next_strcmp(one, other);
}

TAKE_OVER(int, strncmp, const char* one, const char* other, std::size_t most) {
  return is_guarded(one) || is_guarded(other) ? compare_texts(one, other, most)
                                              : next_strncmp(one, other, most);
}

TAKE_OVER(const char*, strchr, const char* text, int wanted) {
  return is_guarded(text)
             ? static_cast<const char*>(hook_memchr(text, wanted, hook_strlen(text) + 1))
             : next_strchr(text, wanted);
}

TAKE_OVER(const char*, strrchr, const char* text, int wanted) {
  if (!is_guarded(text)) return next_strrchr(text, wanted);
  for (std::size_t at = hook_strlen(text) + 1; at-- > 0;) {
    if (text[at] == static_cast<char>(wanted)) return text + at;
  }
  return nullptr;
}

TAKE_OVER(void*, strcpy, char* to, const char* from) {
  return is_guarded(to) || is_guarded(from) ? move(to, from, 0, length_of(from, SIZE_MAX) + 1)
                                            : next_strcpy(to, from);
}

TAKE_OVER(void*, strncpy, char* to, const char* from, std::size_t size) {
  if (!is_guarded(to) && !is_guarded(from)) return next_strncpy(to, from, size);
  const std::size_t length = length_of(from, size);
  hook_memset(to + length, 0, size - length);
  return hook_memmove(to, from, length);
}

}  // namespace snapcheck::native

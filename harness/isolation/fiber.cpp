#include "harness/isolation/fiber.hpp"

#include <cxxabi.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <utility>

// Present in a program built with AddressSanitizer.
// NOLINTBEGIN(bugprone-reserved-identifier)
extern "C" [[gnu::weak]] void __asan_unpoison_memory_region(const volatile void*, std::size_t);
extern "C" [[gnu::weak]] int __asan_option_detect_stack_use_after_return;
extern "C" [[gnu::weak]] void __sanitizer_start_switch_fiber(void**, const void*, std::size_t);
extern "C" [[gnu::weak]] void __sanitizer_finish_switch_fiber(void*, const void**, std::size_t*);
// NOLINTEND(bugprone-reserved-identifier)

namespace snapcheck {
namespace {

using ImageWord [[gnu::may_alias]] = std::uint64_t;
constexpr std::size_t words_per_mask = 64;

/// Most of an image is zeros. So each 64 words become a mask of the nonzero words, and those words.
[[gnu::no_sanitize_address]] void pack(Region bytes, std::string& image) {
  const auto* words = reinterpret_cast<const ImageWord*>(bytes.data());
  const std::size_t count = bytes.size() / sizeof(ImageWord);
  const std::size_t start = image.size();
  image.resize(start + (count + count / words_per_mask + 2) * sizeof(ImageWord));
  auto* out = reinterpret_cast<ImageWord*>(&image[start]);
  for (std::size_t first = 0; first < count; first += words_per_mask) {
    ImageWord* mask_at = out++;
    std::uint64_t mask = 0;
    for (std::size_t k = 0; k < std::min(words_per_mask, count - first); ++k) {
      const std::uint64_t word = *out = words[first + k];
      const std::uint64_t kept = word != 0 ? 1 : 0;
      out += kept;
      mask |= kept << k;
    }
    *mask_at = mask;
  }
  image.resize(reinterpret_cast<char*>(out) - image.data());
}

/// Undoes `pack`, into `bytes` that are all zeros. Returns where it stopped reading.
const ImageWord* unpack(const ImageWord* in, Region bytes) {
  auto* words = reinterpret_cast<ImageWord*>(bytes.data());
  for (std::size_t first = 0; first < bytes.size() / sizeof(ImageWord); first += words_per_mask) {
    for (std::uint64_t mask = *in++; mask != 0; mask &= mask - 1)
      words[first + std::countr_zero(mask)] = *in++;
  }
  return in;
}

struct StackBounds {
  const void* bottom;
  std::size_t size;
};

/// Tells AddressSanitizer which stack is in use, which it must know when an exception is thrown.
/// Returns the stack that AddressSanitizer knew before.
StackBounds announce(StackBounds stack) {
  if (__sanitizer_start_switch_fiber == nullptr) return {};
  void* fake_stack = nullptr;
  __sanitizer_start_switch_fiber(&fake_stack, stack.bottom, stack.size);
  __sanitizer_finish_switch_fiber(fake_stack, &stack.bottom, &stack.size);
  return stack;
}

}  // namespace

Region Fiber::used_stack() const { return {own_.lowest, stack_.bytes().data() + stack_bytes}; }

void Fiber::wipe_stack(const std::byte* lowest) {
  // The sanitizer's marks are for frames that are about to be replaced.
  constexpr std::size_t marked = stack_bytes / 16;
  if (__asan_unpoison_memory_region != nullptr) {
    const Region top =
        stack_.bytes().last(std::max(marked, paused_on_its_stack() ? used_stack().size() : 0));
    __asan_unpoison_memory_region(top.data(), top.size());
  }
  constexpr std::size_t margin = 2048;
  const std::size_t in_use = stack_.bytes().data() + stack_bytes - lowest;
  const Region wiped = stack_.bytes().last(std::min(in_use + margin, stack_bytes));
  std::memset(wiped.data(), 0, wiped.size());
}

void Fiber::reset(void (*entry)(), const ThreadStatus& status) {
  // With this option, locals would live off the stack and so outside the image.
  if (&__asan_option_detect_stack_use_after_return != nullptr)
    __asan_option_detect_stack_use_after_return = 0;
  wipe_stack(stack_.bytes().data() + stack_bytes);
  exceptions_ = {};
  status_ = status;
  own_ = make_context(stack_.bytes(), entry);
}

void Fiber::resume() {
  auto& current = *reinterpret_cast<Exceptions*>(abi::__cxa_get_globals());
  std::swap(current, exceptions_);
  const StackBounds callers = announce({stack_.bytes().data(), stack_bytes});
  const ThreadStatus callers_status = exchange_status(status_);
  switch_context(caller_, own_);
  status_ = exchange_status(callers_status);
  announce(callers);
  std::swap(current, exceptions_);
}

void Fiber::save(std::string& image) const {
  const Header header{own_, exceptions_, status_, heap_.used().size()};
  image.append(reinterpret_cast<const char*>(&header), sizeof header);
  pack(used_stack(), image);
  if (header.heap_size > 0) pack(heap_.used(), image);
}

void Fiber::restore(std::string_view image) {
  Header header{};
  std::memcpy(&header, image.data(), sizeof header);
  wipe_stack(header.context.lowest);
  own_ = header.context;
  exceptions_ = header.exceptions;
  status_ = header.status;
  const ImageWord* rest =
      unpack(reinterpret_cast<const ImageWord*>(&image[sizeof header]), used_stack());
  unpack(rest, heap_.reset(header.heap_size));
}

bool Fiber::holds(const void* address) const {
  return lies_in(address, used_stack()) || lies_in(address, heap_.used());
}

}  // namespace snapcheck

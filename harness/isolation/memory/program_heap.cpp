#include "harness/isolation/memory/program_heap.hpp"

#include <link.h>
#include <pthread.h>
#include <sched.h>

#include <array>
#include <atomic>
#include <map>

#include "harness/isolation/memory/own_data.hpp"

namespace snapcheck::program_heap {
namespace {

using Blocks = std::map<const std::byte*, std::size_t>;

/// `list` is in use before any constructor has run and after every destructor, so it has neither.
struct List {
  std::atomic<bool> locked;
  Blocks* blocks;
  std::atomic<std::uint64_t> version;
  /// How many `AllocatingFor` exist for snapcheck.
  std::atomic<int> own_scopes;
  std::atomic<int> generation;
  /// How many blocks have each hash. A zero spares snapcheck's own `free` the lock.
  std::array<std::atomic<std::uint32_t>, 1 << 14> counts;
};

SNAPCHECK_OWN_DATA constinit List list{};
/// Set while this thread holds the lock, because the list's own nodes come through malloc too.
[[gnu::tls_model("initial-exec")]] thread_local bool inside = false;
[[gnu::tls_model("initial-exec")]] thread_local int program_scopes = 0;

std::atomic<std::uint32_t>& count_for(const void* block) {
  return list.counts[(reinterpret_cast<std::uintptr_t>(block) >> 4) % list.counts.size()];
}

void lock() {
  while (list.locked.exchange(true, std::memory_order_acquire)) sched_yield();
  inside = true;
}

void unlock() {
  inside = false;
  list.locked.store(false, std::memory_order_release);
}

template <class Use>
auto with_blocks(Use use) {
  const Frozen held;
  if (list.blocks == nullptr) list.blocks = new Blocks;
  return use(*list.blocks);
}

void insert(Blocks& blocks, const std::byte* block, std::size_t size) {
  if (blocks.insert_or_assign(block, size).second) ++count_for(block);
  ++list.version;
}

/// The C library keeps a thread's own variables at the top of its stack, unless it is the first.
std::byte* below_thread_locals(Region stack) {
  dl_iterate_phdr(
      [](dl_phdr_info* info, std::size_t /*size*/, void* rest) {
        Region& bytes = *static_cast<Region*>(rest);
        if (lies_in(info->dlpi_tls_data, bytes))
          bytes = {bytes.data(), static_cast<std::byte*>(info->dlpi_tls_data)};
        return 0;
      },
      &stack);
  return stack.data() + stack.size();
}

/// Set before any constructor runs, even one of a shared library, and after a sanitizer is ready.
SNAPCHECK_OWN_DATA constinit bool started = false;
void start() {
  pthread_atfork(lock, unlock, unlock);
  started = true;
}
[[gnu::used, gnu::section(".preinit_array")]] void (*const start_first)() = start;

}  // namespace

[[gnu::no_sanitize_address, gnu::no_sanitize_thread]] void* note(void* block, std::size_t size) {
  if (!started || block == nullptr || inside) return block;
  if (is_snapchecks_turn()) return block;
  with_blocks([&](Blocks& blocks) { insert(blocks, static_cast<std::byte*>(block), size); });
  return block;
}

[[gnu::no_sanitize_address, gnu::no_sanitize_thread]] std::size_t forget(const void* block) {
  if (!started || inside || count_for(block).load(std::memory_order_relaxed) == 0) return 0;
  return with_blocks([&](Blocks& blocks) -> std::size_t {
    const auto node = blocks.extract(static_cast<const std::byte*>(block));
    if (node.empty()) return 0;
    --count_for(block);
    ++list.version;
    return node.mapped();
  });
}

void forget_part(Region bytes) {
  if (!started || inside) return;
  const std::byte* end = bytes.data() + bytes.size();
  with_blocks([&](Blocks& blocks) {
    auto next = blocks.upper_bound(bytes.data());
    if (next != blocks.begin()) --next;
    while (next != blocks.end() && next->first < end) {
      const auto [start, size] = *next++;
      if (start + size <= bytes.data()) continue;
      blocks.erase(start);
      --count_for(start);
      ++list.version;
      if (start < bytes.data()) insert(blocks, start, bytes.data() - start);
      if (start + size > end) insert(blocks, end, start + size - end);
    }
  });
}

Region block_at(const void* address) {
  const auto* byte = static_cast<const std::byte*>(address);
  return with_blocks([&](Blocks& blocks) -> Region {
    const auto after = blocks.upper_bound(byte);
    if (after == blocks.begin()) return {};
    const auto [start, size] = *std::prev(after);
    return byte <= start + size ? Region(const_cast<std::byte*>(start), size) : Region();
  });
}

std::vector<Region> blocks() {
  return with_blocks([](Blocks& listed) {
    std::vector<Region> all;
    for (const auto& [start, size] : listed) all.emplace_back(const_cast<std::byte*>(start), size);
    return all;
  });
}

std::uint64_t version() { return list.version.load(std::memory_order_relaxed); }

Frozen::Frozen() : outermost_(!inside) {
  if (outermost_) lock();
}

Frozen::~Frozen() {
  if (outermost_) unlock();
}

CallersFrames::CallersFrames(void* own_frame) : lowest_(own_frame) {
  ++list.generation;
  pthread_attr_t attributes;
  if (pthread_getattr_np(pthread_self(), &attributes) != 0) return;
  void* bottom = nullptr;
  std::size_t size = 0;
  pthread_attr_getstack(&attributes, &bottom, &size);
  pthread_attr_destroy(&attributes);
  const Region stack(static_cast<std::byte*>(bottom), size);
  if (lies_in(own_frame, stack))
    note(own_frame, below_thread_locals(stack) - static_cast<std::byte*>(own_frame));
}

CallersFrames::~CallersFrames() {
  ++list.generation;
  forget(lowest_);
}

int CallersFrames::generation() { return list.generation; }

[[gnu::no_sanitize_address, gnu::no_sanitize_thread]] bool is_snapchecks_turn() {
  return list.own_scopes > 0 && program_scopes == 0;
}

AllocatingFor::AllocatingFor(Owner owner) : owner_(owner) {
  owner == Owner::program ? ++program_scopes : ++list.own_scopes;
}

AllocatingFor::~AllocatingFor() { owner_ == Owner::program ? --program_scopes : --list.own_scopes; }

}  // namespace snapcheck::program_heap

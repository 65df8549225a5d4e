// The heap, the standard library, and the program's own variables.
#include <bit>
#include <cassert>
#include <cstring>
#include <map>
#include <memory>
#include <mutex>
#include <sstream>
#include <stdexcept>
#include <thread>
#include <unordered_map>

#include "tests/native/code/cell.hpp"

namespace real::heap {

template <bool waits, std::memory_order publish = seq_cst>
struct Pointer {
  std::atomic<Pair*> current{new Pair{}};
  std::atomic<int> readers{0};

  void store(long v) {
    Pair* old = current.exchange(new Pair{v, v}, publish);
    while (waits && readers.load() != 0) std::this_thread::yield();
    delete old;
  }
  Pair load() {
    ++readers;
    const Pair copy = *current.load();
    --readers;
    return copy;
  }
};
const auto pointer = cell<Pointer<true>>("pointer");
const auto frees_early = cell<Pointer<false>>("pointer-frees-early");
const auto unpublished = cell<Pointer<true, relaxed>>("pointer-relaxed");

/// The new block would take the old one's place, and the reader would find the right value there.
template <std::uintptr_t disguise>
struct Dangling {
  std::mutex mutex;
  std::uintptr_t current = made(0);

  static std::uintptr_t made(long v) {
    return reinterpret_cast<std::uintptr_t>(new Pair{v, v}) ^ disguise;
  }
  static Pair* found(std::uintptr_t word) { return std::bit_cast<Pair*>(word ^ disguise); }
  void store(long v) {
    const std::scoped_lock lock(mutex);
    // The reader may come upon the first block, so that it is the second that dangles.
    if (v > 1) delete found(current);
    current = made(v);
  }
  Pair load() {
    std::unique_lock lock(mutex);
    const std::uintptr_t mine = current;
    lock.unlock();
    lock.lock();
    return *found(mine);
  }
};
const auto dangling = cell<Dangling<0>>("dangling", "store(1) store(2) | load");
const auto disguised =
    cell<Dangling<~std::uintptr_t{0}>>("dangling-and-disguised", "store(1) store(2) | load");

/// A block's address stands for a version, which is right only if no address comes back.
template <std::memory_order order, int growth = 0>
struct AddressAsVersion {
  std::atomic<int*> version{new int[1]};
  std::array<std::atomic<long>, 2> halves{};

  void store(long v) {
    int* next = new int[1 + growth * v];
    int* old = version.exchange(nullptr);
    for (auto& half : halves) half.store(v, order);
    version = next;
    delete[] old;
  }
  [[nodiscard]] Pair load() const {
    for (;;) {
      const int* before = version;
      const Pair copy{halves[0], halves[1]};
      if (before != nullptr && version == before) return copy;
    }
  }
};
const auto aba = cell<AddressAsVersion<seq_cst>>("aba", "store(1) store(2) | load");
const auto sized_aba =
    cell<AddressAsVersion<seq_cst, 1>>("aba-of-another-size", "store(1) store(2) | load");
const auto weak_aba = cell<AddressAsVersion<release>>("aba-weak", "store(1) store(2) | load");

/// Each try of the CAS stores the link again.
template <std::memory_order publish>
struct List {
  struct Node {
    long value;
    std::atomic<Node*> next = nullptr;
  };
  std::atomic<Node*> head{new Node{0}};

  void store(long v) {
    auto* node = new Node{v};
    Node* old = head.load(relaxed);
    do {
      node->next.store(old, relaxed);
    } while (!head.compare_exchange_weak(old, node, publish, relaxed));
  }
  [[nodiscard]] Pair load() const {
    const long v = head.load(acquire)->value;
    return {v, v};
  }
};
const auto list = cell<List<release>>("list", "store(1) | store(2) | load");
const auto relaxed_list = cell<List<relaxed>>("list-relaxed", "store(1) | store(2) | load");

template <int mistake>
struct Careless : PlainCounter {
  std::vector<long> list = std::vector<long>(2);
  long* block = new long;
  long* nothing = nullptr;
  long zero = 0;

  long next() {
    if (mistake == 0) delete block;
    if (mistake == 1) list[count + 1] = 1;
    if (mistake == 2) return *nothing;
    assert(mistake != 3 || count == 0);
    if (mistake == 4) static_cast<void>(list.at(count + 1));
    if (mistake == 5) return count / zero;
    if (mistake == 6) std::abort();
    return PlainCounter::next();
  }
};
const auto twice = counter<Careless<0>>("double-free", "next next");
const auto past_the_end = counter<Careless<1>>("out-of-bounds", "next next");
const auto null = counter<Careless<2>>("null", "next next");
const auto asserts = counter<Careless<3>>("assertion", "next next");
const auto asserts_alone =
    counter<Careless<3>, Careless<3>>("assertion-in-its-own-specification", "next next");
const auto throws = counter<Careless<4>>("throws", "next next");
const auto divides = counter<Careless<5>>("divides", "next next");
const auto aborts = counter<Careless<6>>("aborts", "next next");

/// The tree and the string are in the C++ library's compiled parts, which announce nothing.
template <bool locks>
struct Containers {
  std::mutex mutex;
  std::map<long, std::string> tree{{0, "0"}};
  std::unordered_map<std::string, long> table;

  void store(long v) {
    std::ostringstream text;
    text << v << " is far too long for a string to keep in itself";
    const std::scoped_lock lock(mutex);
    tree[v] = text.str();
    table[text.str()] = v;
    if (v != 0) tree.erase(0);
  }
  Pair load() {
    const auto lock = locks ? std::unique_lock(mutex) : std::unique_lock<std::mutex>();
    const auto& [key, text] = *tree.rbegin();
    try {
      return {key, table.at(text)};
    } catch (const std::out_of_range&) {
      return {key, std::stol(text)};
    }
  }
};
const auto containers = cell<Containers<true>>("containers", "store(1) store(2) | load");
const auto bare_containers =
    cell<Containers<false>>("containers-unlocked", "store(1) store(2) | load");

struct AtomicShared {
  std::shared_ptr<const Pair> current = std::make_shared<Pair>();

  void store(long v) { std::atomic_store(&current, std::make_shared<const Pair>(Pair{v, v})); }
  [[nodiscard]] Pair load() const { return *std::atomic_load(&current); }
};
const auto atomic_shared = cell<AtomicShared>("shared-ptr");

/// The C library's own functions would read the counter too.
struct TextBeside {
  std::array<char, 8> text{"a.b.c"};
  std::atomic<long> count{0};

  long next() {
    return count++ + (std::strrchr(text.data(), '.') - std::strchr(text.data(), '.') - 2) +
           static_cast<long>(std::strlen(text.data())) - 5;
  }
};
const auto text_beside = counter<TextBeside>("text-beside-a-counter");

/// Two pointers do not synchronize with each other.
struct TwoPointers {
  std::array<std::shared_ptr<long>, 2> pointers;
  std::atomic<bool> is_written{false};
  long value = 0;

  void store(long v) {
    value = v;
    std::atomic_store(&pointers.front(), {});
    is_written.store(true, relaxed);
  }
  Pair load() {
    return {is_written.load(relaxed) && !std::atomic_load(&pointers.back()) ? value : 0, 0};
  }
};
const auto two_pointers = cell<TwoPointers>("two-shared-ptrs", "store(0) | load");

long global_count = 0;
// Early, since the tests have the later blocks of start-up count as their own.
[[gnu::init_priority(101)]] std::vector<long> global_list{0};
std::mutex global_mutex;
template <bool locks>
struct Globals {
  static long next() {
    const auto lock = locks ? std::unique_lock(global_mutex) : std::unique_lock<std::mutex>();
    global_list.push_back(++global_count);
    return global_list.end()[-2];
  }
};
const auto globals = counter<Globals<true>>("globals");
const auto own_globals =
    counter<Globals<true>, Globals<true>>("globals-as-their-own-specification");
const auto bare_globals = counter<Globals<false>>("globals-unlocked");

[[gnu::init_priority(101)]] std::vector<long> global_four(4);
struct PastAGlobal {
  static long next() { return *(global_four.data() + global_four.size()) = 0; }
};
const auto past_a_global = counter<PastAGlobal>("past-a-global-block", "next");

struct Statics {
  static long next() {
    static const auto count = std::make_unique<std::atomic<long>>(0);
    static std::once_flag once;
    static long step = 0;
    std::call_once(once, [] { ++step; });
    return count->fetch_add(step);
  }
};
const auto statics = counter<Statics>("statics", "next | next");

struct PerThread {
  static long next() {
    thread_local long count = 0;
    return count++;
  }
};
const auto per_thread = counter<PerThread>("thread-local", "next | next");

/// Right only if the threads have different ids and variables.
struct Owned : PlainCounter {
  std::atomic<std::thread::id> owner{};
  std::atomic<const void*> place{nullptr};

  long next() {
    thread_local char mine = 0;
    for (std::thread::id none; !owner.compare_exchange_strong(none, std::this_thread::get_id());
         none = {})
      assert(none != std::this_thread::get_id());
    assert(place.exchange(&mine) != &mine);
    const long old = PlainCounter::next();
    owner = std::thread::id();
    return old;
  }
};
const auto owned = counter<Owned>("thread-ids", "next | next");

/// Each reader shows the writer a variable of its own.
template <bool waits>
struct Rcu {
  std::atomic<Pair*> current{new Pair{}};
  std::mutex mutex;
  std::vector<std::atomic<bool>*> readers;

  void store(long v) {
    Pair* old = current.exchange(new Pair{v, v});
    const std::scoped_lock lock(mutex);
    for (const auto* reading : readers) {
      while (waits && *reading) std::this_thread::yield();
    }
    delete old;
  }
  Pair load() {
    thread_local std::atomic<bool> reading = false;
    thread_local bool is_listed = false;
    if (!std::exchange(is_listed, true)) {
      const std::scoped_lock lock(mutex);
      readers.push_back(&reading);
    }
    reading = true;
    const Pair copy = *current.load();
    reading = false;
    return copy;
  }
};
const auto rcu = cell<Rcu<true>>("rcu", "store(1) | load | load");
const auto hasty_rcu = cell<Rcu<false>>("rcu-hasty", "store(1) | load | load");

}  // namespace real::heap

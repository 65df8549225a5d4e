// Atomics of every kind and size, and plain data that races on purpose.
#include <cstring>
#include <thread>

#include "tests/native/code/cell.hpp"

namespace real::atomics {

template <class T, int tries>
struct Whole {
  std::atomic<T> value{};

  long next() {
    T old = value.load();
    for (int left = tries; left != 0; left -= left > 0 ? 1 : 0) {
      T more = old;
      ++more[0];
      if (value.compare_exchange_weak(old, more)) break;
    }
    return old[0];
  }
};
constexpr int for_ever = -1;
const auto three_bytes = counter<Whole<std::array<char, 3>, for_ever>>("three-bytes");
const auto one_word = counter<Whole<std::array<long, 1>, for_ever>>("one-word", "next next | next",
                                                                    snapcheck::Progress::lock_free);
const auto two_words = counter<Whole<Pair, for_ever>>("two-words");
const auto five_words = counter<Whole<std::array<long, 5>, for_ever>>("five-words");
// With one thread, only spurious failures can use the tries up.
const auto word_thrice = counter<Whole<std::array<long, 1>, 3>>("one-word-thrice", "next next");
const auto wide_thrice = counter<Whole<std::array<long, 5>, 3>>("five-words-thrice", "next next");

struct Builtins {
  long count = 0;
  int lock = 0;
  unsigned char bits = 0;

  long next() {
    while (__sync_lock_test_and_set(&lock, 1) != 0) std::this_thread::yield();
    const long old = count++;
    __sync_lock_release(&lock);
    __atomic_fetch_or(&bits, 3, __ATOMIC_SEQ_CST);
    return old + (__sync_fetch_and_and(&bits, 7) == 3 ? 0 : 100);
  }
};
const auto builtins = counter<Builtins>("builtins");

template <std::memory_order unlock>
struct Flag : PlainCounter {
  std::atomic_flag taken;

  long next() {
    while (taken.test_and_set(acquire)) std::this_thread::sleep_for(std::chrono::hours(1));
    const long old = PlainCounter::next();
    taken.clear(unlock);
    return old;
  }
};
const auto flag = counter<Flag<release>>("flag");
const auto relaxed_flag = counter<Flag<relaxed>>("flag-relaxed");

/// A plain write between two atomic accesses changes what the second finds.
struct Reference {
  long count = 0;

  long next() {
    const long old = std::atomic_ref(count).fetch_add(5, relaxed);
    count -= 4;
    return old;
  }
};
const auto reference = counter<Reference>("atomic-ref", "next next next");

template <class T, bool fenced, bool by_fields = false>
struct Seqlock {
  std::atomic<unsigned> count{0};
  alignas(long) T value{};

  void store(long v) {
    const unsigned even = count.load(relaxed);
    count.store(even + 1, relaxed);
    std::atomic_thread_fence(release);
    T next;
    next.fill(static_cast<typename T::value_type>(v));
    if (by_fields) {
      for (auto& field : value) field = next[0];
    } else {
      std::memcpy(&value, &next, sizeof next);
    }
    count.store(even + 2, release);
  }
  [[nodiscard]] Pair load() const {
    for (;;) {
      const unsigned before = count.load(acquire);
      T copy;
      std::memcpy(&copy, &value, sizeof copy);
      if (fenced) std::atomic_thread_fence(acquire);
      if (before % 2 == 0 && count.load(relaxed) == before) return {copy.front(), copy.back()};
    }
  }
};
const auto racy = cell<Seqlock<Pair, true>>("racy");
const auto racy_unfenced = cell<Seqlock<Pair, false>>("racy-unfenced");
const auto racy_fields = cell<Seqlock<std::array<int, 2>, true, true>>("racy-fields");

/// It waits on plain data, and so takes no step of its own.
struct Polls {
  long ready = 0;

  void store(long v) { ready = v; }
  [[nodiscard]] Pair load() const {
    while (ready == 0) continue;  // NOLINT(bugprone-infinite-loop)

    const long seen = ready;
    return {seen, seen};
  }
};
const auto polls = cell<Polls>("polls-plain-data", "store(1) | load");

/// An optimizer would drop the loop.
struct Spins {
  bool ready = false;

  void store(long /*v*/) { ready = true; }
  [[nodiscard]] Pair load() const {
    while (!ready) continue;  // NOLINT(bugprone-infinite-loop)
    return {};
  }
};
const auto spins = cell<Spins>("spins-on-a-bool", "store(0) | load");

struct Halves {
  alignas(long) std::array<int, 2> halves{};

  void store(long v) { __atomic_store_n(&halves[1], static_cast<int>(v), __ATOMIC_RELAXED); }
  Pair load() {
    return {__atomic_load_n(reinterpret_cast<long*>(halves.data()), __ATOMIC_RELAXED) * 0, 0};
  }
};
const auto halves = cell<Halves>("mixed-sizes", "store(0) | load");

/// The CAS fails in each interleaving that has it next to the plain read.
struct CasBeforeAStore {
  long word = 0;
  std::atomic<bool> stored{false};

  void store(long v) {
    long zero = 0;
    if (v == 1) std::atomic_ref(word).compare_exchange_strong(zero, 1);
    if (v == 2) std::atomic_ref(word).store(2), stored = true;
  }
  [[nodiscard]] Pair load() const { return {stored && word == 3 ? 1 : 0, 0}; }
};
const auto cas_before =
    cell<CasBeforeAStore, CasBeforeAStore>("cas-before-a-store", "store(1) | store(2) | load");

struct Wide {
  std::array<long, 6> words;
};
Pair ends_of(Wide copy) { return {copy.words.front(), copy.words.back()}; }
/// GCC does not announce the reads.
struct ByValue {
  Wide value{};

  void store(long v) { value.words.fill(v); }
  [[nodiscard]] Pair load() const { return ends_of(value); }
};
const auto by_value = cell<ByValue>("by-value");

}  // namespace real::atomics

// Real C++, checked as it stands: a seqlock of our own, and one from a library. See
// docs/real-code.md.
#include <array>
#include <atomic>
#include <snapcheck/native.hpp>
#include <xenium/seqlock.hpp>

using enum std::memory_order;
using Pair = std::array<long, 2>;

// The code to check. It knows nothing of snapcheck.
class Seqlock {
  std::atomic<unsigned> count_{0};
  Pair value_{};

 public:
  void store(const Pair& next) {
    const unsigned even = count_.load(relaxed);
    count_.store(even + 1, relaxed);
    std::atomic_thread_fence(release);
    value_ = next;
    count_.store(even + 2, release);
  }

  [[nodiscard]] Pair load() const {
    for (;;) {
      const unsigned before = count_.load(acquire);
      const Pair copy = value_;
      std::atomic_thread_fence(acquire);
      if (before % 2 == 0 && count_.load(relaxed) == before) return copy;
    }
  }
};

// The specification: what it would do with one thread.
struct PlainCell {
  Pair value{};

  void store(const Pair& next) { value = next; }
  [[nodiscard]] Pair load() const { return value; }
};

Pair twice(long v) { return {v, v}; }

template <class Cell>
auto cell(const char* name) {
  const snapcheck::ObjectInfo info{.name = name, .scenario = "store(1) store(2) | load load"};
  return snapcheck::Native<Cell, PlainCell>(info)
      .call("store", [](auto& c, long v) { c.store(twice(v)); }, {.one_thread = true})
      .call("load", [](auto& c) { return c.load(); });
}

const auto ours = cell<Seqlock>("ours");

// A class with no default constructor gets one from a small wrapper.
struct TwoSlots : xenium::seqlock<Pair, xenium::policy::slots<2>> {
  TwoSlots() : seqlock(Pair{}) {}
};

const auto theirs = cell<TwoSlots>("xenium");

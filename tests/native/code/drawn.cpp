// Random programs, on real atomics and plain data. Half of each kind are on the heap.
#include <memory>
#include <mutex>
#include <snapcheck/native.hpp>

#include "tests/native/program.hpp"

namespace real::drawn {

struct Place {
  std::atomic<long> atom{0};
  long data = 0;
};

struct Memory {
  Place member;
  const std::unique_ptr<Place> block = std::make_unique<Place>();
  std::mutex mutex;

  Place& at(Line l) { return l.place == 0 ? member : *block; }
  long load(Line l) { return at(l).atom.load(l.order); }
  void store(Line l) { at(l).atom.store(l.value, l.order); }
  long add(Line l) { return at(l).atom.fetch_add(l.value, l.order); }
  long exchange(Line l) { return at(l).atom.exchange(l.value, l.order); }
  long cas(Line l) {
    long found = 0;
    at(l).atom.compare_exchange_strong(found, l.value, l.order);
    return found;
  }
  void double_by_cas(Line l) {
    for (long found = 0; !at(l).atom.compare_exchange_weak(found, 2 * found, l.order);) continue;
  }
  static void fence(Line l) { std::atomic_thread_fence(l.order); }
  long read(Line l) { return at(l).data; }
  void write(Line l) { at(l).data = l.value; }
  void lock() { mutex.lock(); }
  void unlock() { mutex.unlock(); }
  void await(Line l) {
    while (load(l) == 0) continue;
  }
};

const auto object =
    snapcheck::Native<Memory, PlainMemory>({.name = "drawn-real", .scenario = "run(0) | run(1)"})
        .call("run", run_routine);

}  // namespace real::drawn

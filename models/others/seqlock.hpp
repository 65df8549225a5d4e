// A sequence lock, as in the Linux kernel. The idea goes back to Lamport, "Concurrent Reading and
// Writing" (CACM 1977).
//
// The count is odd while a write is under way. A scan is good if it saw one even count throughout.
// The cells are relaxed atomics, since a scan may read them during a write. A fence on each side
// keeps their accesses between those to the count.
#pragma once

#include <snapcheck/model.hpp>

namespace snapcheck::models {

class Seqlock : public Model {
 protected:
  Array<Register<Value>> A{"A", n};
  CASRegister<int> count{"count", 0};

  void write(Cell i, Value v) override {
    const int even = lock();
    fence(std::memory_order_release, "opened");
    A[i].write(v, "wa", std::memory_order_relaxed);
    count.write(even + 2, "close", std::memory_order_release);
  }

  virtual int lock() {
    while (true) {
      const int even = await_even();
      if (count.cas(even, even + 1, "open", std::memory_order_acquire)) return even;
    }
  }

  Snapshot scan() override {
    while (true) {
      const int even = await_even();
      Snapshot V(n);
      for (Cell i = 0; i < n; ++i) V[i] = A[i].read("a", std::memory_order_relaxed);
      if (count_after_reading() == even) return V;
    }
  }

  virtual int count_after_reading() {
    fence(std::memory_order_acquire, "copied");
    return count.read("again", std::memory_order_relaxed);
  }

  int await_even() {
    while (true) {
      if (const int found = count.read("wait", std::memory_order_acquire); found % 2 == 0)
        return found;
    }
  }
};

ModelInfo seqlock();

}  // namespace snapcheck::models

// Left-Right, of Ramalhete and Correia, "Left-Right: A Concurrency Control Technique with Wait-Free
// Population Oblivious Reads" (2013).
//
// There are two copies. A write changes the one that scans do not use, sends them over to it, waits
// until the other is empty, and changes that too. Scans never wait.
//
// The copies are plain data. Each side stores and then loads what the other side stores, which
// takes seq_cst: `switch` and the drains in a write, `arrive` and `s` in a scan.
#pragma once

#include <snapcheck/model.hpp>

namespace snapcheck::models {

class LeftRight : public Model {
 protected:
  Array<Array<Plain<Value>>> copies{"copy", 2, n};
  Register<int> side{"side", 0};
  /// Scans sign in at one of two counters, so that a writer can wait for just the earlier ones.
  Register<int> version{"version", 0};
  Array<FetchAddRegister<int>> readers{"readers", 2};
  CASRegister<bool> locked{"locked", false};

  void write(Cell i, Value v) override {
    while (locked.exchange(true, "lock", std::memory_order_acquire)) continue;
    const int in_use = side.read("ws", std::memory_order_relaxed);
    copies[1 - in_use][i].write(v, "first");
    send_scans_to(1 - in_use);
    await_scans();
    copies[in_use][i].write(v, "second");
    locked.write(false, "unlock", std::memory_order_release);
  }

  virtual void send_scans_to(int copy) { side.write(copy, "switch"); }

  virtual void await_scans() {
    const int old = version.read("wv", std::memory_order_relaxed);
    while (readers[1 - old].read("drain-new") != 0) continue;
    version.write(1 - old, "toggle");
    while (readers[old].read("drain-old") != 0) continue;
  }

  Snapshot scan() override {
    const int counter = version.read("v");
    readers[counter].fetch_add(1, "arrive");
    const int in_use = side.read("s");
    Snapshot V(n);
    for (Cell i = 0; i < n; ++i) V[i] = copies[in_use][i].read("a");
    readers[counter].fetch_add(-1, "depart", std::memory_order_release);
    return V;
  }
};

ModelInfo left_right();

}  // namespace snapcheck::models

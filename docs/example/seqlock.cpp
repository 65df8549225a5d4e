// A seqlock as a snapshot object. The counter is odd while a writer is at work.
#include <snapcheck/model.hpp>

using namespace snapcheck;

class Seqlock : public Model {
 protected:
  Array<Register<Value>> data{"data", n};
  CASRegister<int> sequence{"sequence", 0};

  void write(Cell i, Value v) override {
    int seen = 0;
    do {
      seen = sequence.read("peek");
    } while (seen % 2 != 0 || !sequence.cas(seen, seen + 1, "lock"));
    data[i].write(v, "store");
    sequence.write(seen + 2, "unlock");
  }

  Snapshot scan() override {
    while (true) {
      const int before = sequence.read("before");
      if (before % 2 != 0) continue;
      Snapshot result(n);
      for (Cell i = 0; i < n; ++i) result[i] = data[i].read("load");
      if (undisturbed(before)) return result;
    }
  }

  virtual bool undisturbed(int before) { return sequence.read("after") == before; }
};

const ModelInfo seqlock{.name = "seqlock",
                        .summary = "Scans retry until no writer has come between.",
                        .scenario = "w0=1 w1=2 | scan"};
const Registration<Seqlock> registration{seqlock};

/// A tempting shortcut: all is well if no writer is at work now.
class Hasty : public Seqlock {
  bool undisturbed(int /*before*/) override { return sequence.read("after") % 2 == 0; }
};

const Registration<Hasty> hasty{
    variant_of(seqlock, "hasty", "Only checks that the counter is even again.", seqlock.scenario)};

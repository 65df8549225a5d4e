// The README's example: the snapshot that everyone writes first.
#include <snapcheck/model.hpp>
using namespace snapcheck;

class OnePass : public Model {
  Array<Register<Value>> A{"A", n};  // n shared cells, each 0 at first
  void write(Cell i, Value v) override { A[i].write(v, "store"); }
  Snapshot scan() override {
    Snapshot V(n);
    for (Cell i = 0; i < n; ++i) V[i] = A[i].read("load");
    return V;
  }
};
const Registration<OnePass> registration{{.name = "one-pass"}};

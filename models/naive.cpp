// The first thing that anyone tries, and the paper's example of what goes wrong.
#include <snapcheck/model.hpp>

namespace snapcheck::models {
namespace {

class Naive : public Model {
  Array<Register<Value>> A{"A", n};

  void write(Cell i, Value v) override { A[i].write(v, "wa"); }

  Snapshot scan() override {
    Snapshot V(n);
    for (Cell i = 0; i < n; ++i) V[i] = A[i].read("a");
    return V;
  }
};

const Registration<Naive> registration{{
    .name = "naive",
    .summary = "Reads the array once. A scan can miss one write and see a later one.",
    .scenario = "w0=2 w1=3 | scan",
    .bounds =
        [](int n, int) {
          return StepBounds{1, n};
        },
}};

}  // namespace
}  // namespace snapcheck::models

// Algorithm 1: Jayanti's snapshot for one writer per cell and one scanner.
#pragma once

#include <snapcheck/model.hpp>

namespace snapcheck::models {

class Jayanti1 : public Model {
 protected:
  Array<Register<Value>> A{"A", n};
  Array<Register<std::optional<Value>>> B{"B", n};
  Register<bool> X{"X", false};

  void write(Cell i, Value v) override {
    A[i].write(v, "wa");
    if (X.read("wx")) B[i].write(v, "wb");
  }

  Snapshot scan() override {
    Snapshot V(n);
    X.write(true, "on");
    for (Cell i = 0; i < n; ++i) B[i].write(bottom, "r");
    for (Cell i = 0; i < n; ++i) V[i] = A[i].read("a");
    X.write(false, "off");
    for (Cell i = 0; i < n; ++i) V[i] = B[i].read("b").value_or(V[i]);
    return V;
  }
};

ModelInfo jayanti1();

}  // namespace snapcheck::models

#include "models/jayanti1.hpp"

namespace snapcheck::models {
namespace {

/// Writers go on forwarding while B is being read.
class LateOff : public Jayanti1 {
  Snapshot scan() override {
    Snapshot V(n);
    X.write(true, "on");
    for (Cell i = 0; i < n; ++i) B[i].write(bottom, "r");
    for (Cell i = 0; i < n; ++i) V[i] = A[i].read("a");
    for (Cell i = 0; i < n; ++i) V[i] = B[i].read("b").value_or(V[i]);
    X.write(false, "off");
    return V;
  }
};

const Registration<LateOff> registration{variant_of(
    jayanti1(), "late-off",
    "Clears X after reading B. Clearing it first kept new writes out of B while the scan reads it.",
    "w0=1 w1=2 | scan")};

}  // namespace
}  // namespace snapcheck::models

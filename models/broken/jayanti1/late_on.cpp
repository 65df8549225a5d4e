#include "models/jayanti1.hpp"

namespace snapcheck::models {
namespace {

/// The swap that Algorithm 2 makes safely, thanks to LL/SC.
class LateOn : public Jayanti1 {
  Snapshot scan() override {
    Snapshot V(n);
    for (Cell i = 0; i < n; ++i) B[i].write(bottom, "r");
    X.write(true, "on");
    for (Cell i = 0; i < n; ++i) V[i] = A[i].read("a");
    X.write(false, "off");
    for (Cell i = 0; i < n; ++i) V[i] = B[i].read("b").value_or(V[i]);
    return V;
  }
};

const Registration<LateOn> registration{
    variant_of(jayanti1(), "late-on",
               "Sets X after resetting B. Setting it first made any write that lands after the "
               "reset forward, and so cover a late forward of an older one.",
               "w0=1 w0=2 w1=3 | scan scan")};

}  // namespace
}  // namespace snapcheck::models

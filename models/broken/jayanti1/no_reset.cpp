#include "models/jayanti1.hpp"

namespace snapcheck::models {
namespace {

/// B keeps what an earlier scan was sent.
class NoReset : public Jayanti1 {
  Snapshot scan() override {
    Snapshot V(n);
    X.write(true, "on");
    for (Cell i = 0; i < n; ++i) V[i] = A[i].read("a");
    X.write(false, "off");
    for (Cell i = 0; i < n; ++i) V[i] = B[i].read("b").value_or(V[i]);
    return V;
  }
};

const Registration<NoReset> registration{
    variant_of(jayanti1(), "no-reset",
               "Never resets B. The reset threw away what was forwarded to earlier scans.",
               "w0=1 w0=2 | scan scan")};

}  // namespace
}  // namespace snapcheck::models

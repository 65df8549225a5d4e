#include "models/others/left_right.hpp"

namespace snapcheck::models {
namespace {

/// A slow scan can sign in at the counter that the last write has already drained.
class OneWait : public LeftRight {
  void await_scans() override {
    const int old = version.read("wv", std::memory_order_relaxed);
    version.write(1 - old, "toggle");
    while (readers[old].read("drain-old") != 0) continue;
  }
};

const Registration<OneWait> registration{
    variant_of(left_right(), "one-wait",
               "Waits only for the old counter. The first wait caught scans that had read the "
               "version one write ago.",
               "w0=1 w0=2 w1=3 | scan")};

}  // namespace
}  // namespace snapcheck::models

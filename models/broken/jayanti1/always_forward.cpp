#include "models/jayanti1.hpp"

namespace snapcheck::models {
namespace {

/// B becomes a second A, and the scan reads it as naively.
class AlwaysForward : public Jayanti1 {
  void write(Cell i, Value v) override {
    A[i].write(v, "wa");
    static_cast<void>(X.read("wx"));
    B[i].write(v, "wb");
  }
};

const Registration<AlwaysForward> registration{variant_of(
    jayanti1(), "always-forward",
    "Writes B whatever X says. The test kept new writes out of B while the scan reads it.",
    "w0=1 w1=2 | scan")};

}  // namespace
}  // namespace snapcheck::models

#include "models/jayanti2.hpp"

namespace snapcheck::models {
namespace {

/// A slow forward can land in the next scan.
class PlainStore : public Jayanti2 {
  void forward(Cell i) override {
    B[i].ll("fb");
    const Value v = A[i].read("fa");
    if (X.vl("fx")) B[i].write(v, "fb'");
  }
};

const Registration<PlainStore> registration{variant_of(
    jayanti2(), "plain-store",
    "Writes B in place of the SC. The SC failed once a newer forward or a reset had touched B.",
    "w0=1 | scan w0=2 scan")};

}  // namespace
}  // namespace snapcheck::models

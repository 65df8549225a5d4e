#include "models/jayanti2.hpp"

namespace snapcheck::models {
namespace {

/// A slow forward can land after the scan has turned forwarding off.
class NoValidate : public Jayanti2 {
  void forward(Cell i) override {
    B[i].ll("fb");
    const Value v = A[i].read("fa");
    B[i].sc(v, "fb'");
  }
};

const Registration<NoValidate> registration{
    variant_of(jayanti2(), "no-validate",
               "Has no VL of X. The VL stopped a forward from passing on a value written after the "
               "scan turned forwarding off.",
               "w0=1 | w1=2 w0=3 | scan")};

}  // namespace
}  // namespace snapcheck::models

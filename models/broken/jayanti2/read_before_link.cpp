#include "models/jayanti2.hpp"

namespace snapcheck::models {
namespace {

/// The SC no longer vouches for the value.
class ReadBeforeLink : public Jayanti2 {
  void forward(Cell i) override {
    const Value v = A[i].read("fa");
    B[i].ll("fb");
    if (X.vl("fx")) B[i].sc(v, "fb'");
  }
};

const Registration<ReadBeforeLink> registration{
    variant_of(jayanti2(), "read-before-link",
               "Reads A before the LL of B. Linking first meant that an SC succeeds only with a "
               "value at least as new as the one in B.",
               "w0=1 | w0=2 w0=3 w1=4 | scan")};

}  // namespace
}  // namespace snapcheck::models

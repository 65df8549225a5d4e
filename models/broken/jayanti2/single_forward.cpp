#include "models/jayanti2.hpp"

namespace snapcheck::models {
namespace {

/// The one SC can lose to a forward that read A too early.
class SingleForward : public Jayanti2 {
  void write(Cell i, Value v) override {
    A[i].write(v, "wa");
    if (X.ll("wx")) forward(i);
  }
};

const Registration<SingleForward> registration{
    variant_of(jayanti2(), "single-forward",
               "Forwards once. The second forward ensured that whoever beats this writer to B read "
               "A after its write.",
               "w0=1 | w0=2 w0=3 w1=4 | scan")};

}  // namespace
}  // namespace snapcheck::models

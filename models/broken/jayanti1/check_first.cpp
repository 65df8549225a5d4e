#include "models/jayanti1.hpp"

namespace snapcheck::models {
namespace {

/// A scan can start between the look at X and the write to A.
class CheckFirst : public Jayanti1 {
  void write(Cell i, Value v) override {
    const bool x = X.read("wx");
    A[i].write(v, "wa");
    if (x) B[i].write(v, "wb");
  }
};

const Registration<CheckFirst> registration{
    variant_of(jayanti1(), "check-first",
               "Reads X before writing A. Reading it after meant that a write either reaches A "
               "before the scan or sees the scan.",
               "w0=1 w1=2 | scan")};

}  // namespace
}  // namespace snapcheck::models

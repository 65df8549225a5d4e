#include "models/afek.hpp"

namespace snapcheck::models {
namespace {

/// A cell that changes and changes back looks still.
class NoVersion : public Afek {
  [[nodiscard]] bool differ(const Entry& a, const Entry& b) const override {
    return a.data != b.data;
  }
};

const Registration<NoVersion> registration{variant_of(
    afek(), "no-version",
    "Compares data, not versions. The versions showed a cell that had changed and changed back.",
    "w0=1 w1=1 w1=0 w0=0 w0=1 w1=1 | scan")};

}  // namespace
}  // namespace snapcheck::models

#include "models/afek.hpp"

namespace snapcheck::models {
namespace {

/// Still linearizable, but busy writers can hold a scan up for ever.
class NoBorrow : public Afek {
  [[nodiscard]] bool may_borrow(bool /*moved_before*/) const override { return false; }
};

const Registration<NoBorrow> registration{
    variant_of(afek(), "no-borrow",
               "Never borrows a view. Borrowing put a bound on how often a scan must start again.",
               "w0=1 w0=2 | scan")};

}  // namespace
}  // namespace snapcheck::models

#include "models/others/t_opt.hpp"

namespace snapcheck::models {
namespace {

/// A write between the two reads is seen, though it began after the scan.
class SavedFirst : public TOpt {
  Value value_of(Cell i) override {
    const std::optional<Value> saved = post[*scans][i].read("b");
    return saved.value_or(pre[i].read("a"));
  }
};

const Registration<SavedFirst> registration{variant_of(
    t_opt(), "saved-first",
    "Looks for a saved value before it reads the cell. In the right order, finding a newer "
    "value in the cell means that the old one is already saved.",
    "w0=1 w1=2 | scan")};

}  // namespace
}  // namespace snapcheck::models

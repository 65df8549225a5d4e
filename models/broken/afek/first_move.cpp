#include "models/afek.hpp"

namespace snapcheck::models {
namespace {

/// The view may be older than the scan that borrows it.
class FirstMove : public Afek {
  [[nodiscard]] bool may_borrow(bool /*moved_before*/) const override { return true; }
};

ModelInfo info() {
  ModelInfo info = variant_of(afek(), "first-move",
                              "Borrows a view at the first change. Waiting for the second meant "
                              "that the view was taken inside this scan.",
                              "w0=1 | w1=2 scan");
  info.witness->borrows_after = 1;
  return info;
}

const Registration<FirstMove> registration{info()};

}  // namespace
}  // namespace snapcheck::models

#include "models/jayanti3.hpp"

namespace snapcheck::models {
namespace {

/// One virtual scan can be published twice, with two results.
class NoToggle : public Jayanti3 {
  void publish(const Snapshot& V, const Control& /*x*/) override {
    const Published ss = SS.ll("ss");
    if (X.vl("vx'")) SS.sc({V, !ss.toggle}, "ss'");
  }
};

const Registration<NoToggle> registration{variant_of(
    jayanti3(), "no-toggle",
    "Publishes without comparing the toggles. They let each virtual scan be published once only.",
    "w0=1 scan | scan")};

}  // namespace
}  // namespace snapcheck::models

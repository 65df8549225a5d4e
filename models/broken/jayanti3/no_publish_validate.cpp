#include "models/jayanti3.hpp"

namespace snapcheck::models {
namespace {

/// Two virtual scans later, the toggles are equal again.
class NoPublishValidate : public Jayanti3 {
  void publish(const Snapshot& V, const Control& x) override {
    const Published ss = SS.ll("ss");
    if (ss.toggle == x.toggle) SS.sc({V, !ss.toggle}, "ss'");
  }
};

const Registration<NoPublishValidate> registration{
    variant_of(jayanti3(), "no-publish-validate",
               "Publishes without the VL of X. The VL stopped a slow scanner from publishing an "
               "old virtual scan.",
               "w0=1 scan | scan")};

}  // namespace
}  // namespace snapcheck::models

#include "models/others/left_right.hpp"

namespace snapcheck::models {
namespace {

/// The write can find no scan signed in while a scan that has signed in still finds the old side.
class ReleaseSwitch : public LeftRight {
  void send_scans_to(int copy) override { side.write(copy, "switch", std::memory_order_release); }
};

const Registration<ReleaseSwitch> registration{variant_of(
    left_right(), "release-switch",
    "Switches sides with release. Only seq_cst keeps that store before the loads of the counters.",
    "w0=1 | scan")};

}  // namespace
}  // namespace snapcheck::models

#include "models/others/seqlock.hpp"

namespace snapcheck::models {
namespace {

/// An acquire load holds back what comes after it. Here it is the loads before that must be held.
class NoFence : public Seqlock {
  int count_after_reading() override { return count.read("again", std::memory_order_acquire); }
};

const Registration<NoFence> registration{
    variant_of(seqlock(), "no-fence",
               "Reads the count again with acquire, and no fence. The fence made a scan that saw a "
               "new value see the new count.",
               "w0=1 w1=2 | scan")};

}  // namespace
}  // namespace snapcheck::models

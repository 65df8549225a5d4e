#include "models/others/triple_buffer.hpp"

namespace snapcheck::models {
namespace {

/// The scanner only reads, but it too hands a buffer over: the writer will fill the one given up.
class NoRelease : public TripleBuffer {
  int trade(int old) override {
    return spare.exchange({old, false}, "take", std::memory_order_acquire).buffer;
  }
};

const Registration<NoRelease> registration{
    variant_of(triple_buffer(), "no-release",
               "Takes the spare buffer with acquire alone. The release kept a scan's reads before "
               "the writes that refill its buffer.",
               "w0=1 w0=2 w0=3 | scan scan")};

}  // namespace
}  // namespace snapcheck::models

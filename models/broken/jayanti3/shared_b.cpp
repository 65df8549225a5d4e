#include "models/jayanti3.hpp"

namespace snapcheck::models {
namespace {

/// A scanner that will lose phase 1 still wipes the B that the winner is using.
class SharedB : public Jayanti3 {
  Forwarded& B(ThreadId /*p*/) override { return Bp[0]; }
};

const Registration<SharedB> registration{
    variant_of(jayanti3(), "shared-b",
               "Has one B for all scanners. A B for each kept a slow scanner's reset away from the "
               "virtual scan in progress.",
               "w0=1 w1=2 | scan | scan")};

}  // namespace
}  // namespace snapcheck::models

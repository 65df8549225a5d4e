#include "harness/relacy/choosers.hpp"

#include "tests/support/support.hpp"

namespace snapcheck::test {
namespace {

/// Bowman's scans start again when another begins, so a crowd of them needs turns alone.
TEST(RandomRuns, LetACrowdOfObstructionFreeScansFinish) {
  const Problem crowd = problem("bowman",
                                "w0=1 scan scan scan | w1=1 scan scan scan | w2=1 scan scan scan | "
                                "w3=1 scan scan scan | w4=1 scan scan scan | w5=1 scan scan scan");
  Runner runner(crowd);
  for (const History& run : random_runs(runner, 16)) {
    for (const Operation& op : run.ops) EXPECT_TRUE(op.returned());
  }
}

}  // namespace
}  // namespace snapcheck::test

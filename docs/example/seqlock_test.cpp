#include <snapcheck/gtest.hpp>

TEST(Seqlock, IsLinearizable) {
  EXPECT_TRUE(
      snapcheck::holds("seqlock", "w0=1 | w1=2 | scan", {"--check", "linearizable"}, "./seqlock"));
}

TEST(Seqlock, MustCompareTheCounter) {
  EXPECT_FALSE(snapcheck::holds("seqlock/hasty", "w0=1 w1=2 | scan", {"--check", "linearizable"}));
}

// A report is the same, byte for byte, however many jobs there are and whichever does what.
#include "tests/support/support.hpp"

namespace snapcheck::test {
namespace {

/// Which job takes which states is up to the system, so it gets several chances to differ.
void expect_same_for_any_jobs(const std::vector<std::string>& arguments) {
  const auto with = [&](const char* jobs) {
    std::vector<std::string> words{"check", "--json", "--jobs", jobs};
    words.insert(words.end(), arguments.begin(), arguments.end());
    return snapcheck(words).output;
  };
  const std::string alone = with("1");
  ASSERT_THAT(alone, HasSubstr("\"verdict\""));
  for (const char* jobs : {"2", "3", "8"}) EXPECT_EQ(with(jobs), alone) << jobs << " jobs";
}

/// While tables grow, the order of learning decides the ranks, and so how many states come twice.
TEST(Jobs, DoNotChangeTheNumberOfStates) {
  expect_same_for_any_jobs({"jayanti3/no-toggle", "--check", "linearizable", "--keep-going"});
}

/// Past 2^53 a sum depends on the order of its terms, which a report's rounding only mostly hides.
TEST(Jobs, DoNotChangeTheLastBitOfTheCount) {
  const auto with = [](int jobs) {
    const CheckOptions options{.names = {"wait-free"}, .count = true, .explorer = {.jobs = jobs}};
    return checked(problem("jayanti3", "w0=1 | scan | scan"), options).interleavings.value_or(0);
  };
  const double alone = with(1);
  ASSERT_GT(alone, 0x1p53);
  for (const int jobs : {2, 3, 4, 8}) EXPECT_EQ(with(jobs) - alone, 0) << jobs << " jobs";
}

TEST(Jobs, DoNotChangeASearchWithLoops) {
  expect_same_for_any_jobs({"seqlock", "w0=1 w1=2 | w0=3 | scan | scan", "--memory", "seq-cst",
                            "--check", "all,lock-free", "--keep-going"});
}

TEST(Jobs, DoNotChangeVerdictsOrCounterexamples) {
  expect_same_for_any_jobs({"jayanti3/single-push"});
}

TEST(Jobs, DoNotChangeWhatKeepGoingFindsAtLength) {
  expect_same_for_any_jobs({"jayanti2/single-forward", "--keep-going"});
}

}  // namespace
}  // namespace snapcheck::test

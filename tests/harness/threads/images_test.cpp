// States named by their image, against states named by their whole past. The latter never takes an
// image, puts one back or merges anything: it runs each operation again from its start.
#include "harness/threads/closure.hpp"
#include "tests/support/invented.hpp"

namespace snapcheck::test {
namespace {

/// Follows every sequence of replies, up to a length, through two tables at once.
class Comparison {
 public:
  explicit Comparison(const Problem& problem) : model_(problem) {
    for (ThreadId t = 0; t < problem.scenario.threads(); ++t)
      walk(by_image_.start(t), by_past_.start(t), 6);
  }

  /// How many pasts have the image of an earlier one.
  [[nodiscard]] int merged() const { return by_past_.size() - by_image_.size(); }
  [[nodiscard]] bool loops() const { return by_image_.loops(); }

 private:
  void walk(LocalId image, LocalId past, int steps) {
    const Action next = by_past_[past].next;
    ASSERT_EQ(by_past_[past].fault, "");
    ASSERT_EQ(by_image_[image].fault, "");
    ASSERT_EQ(by_image_[image].op, by_past_[past].op);
    ASSERT_TRUE(by_image_[image].next == next);
    if (steps == 0 || !defined(by_past_[past].op)) return;
    const auto& values = model_.instance().info(next.reg).values;
    for (Reply reply = 0; reply < (returns_value(next.access) ? std::ssize(values) : 1); ++reply) {
      const LocalEdge found = by_image_.edge(image, reply);
      const LocalEdge truth = by_past_.edge(past, reply);
      ASSERT_EQ(found.written, truth.written);
      ASSERT_EQ(found.result == nullptr, truth.result == nullptr);
      ASSERT_TRUE(truth.result == nullptr || *found.result == *truth.result);
      walk(found.to, truth.to, steps - 1);
    }
  }

  RunningModel model_;
  LocalStates by_image_{model_, Naming::by_image};
  LocalStates by_past_{model_, Naming::by_whole_past};
};

TEST(Images, ThatAreEqualHaveEqualFutures) {
  Random random = seeded(1);
  int merged = 0;
  int looping = 0;
  for (int round = 0; round < 500 && !HasFailure(); ++round) {
    SCOPED_TRACE(round);
    const Comparison both({&invented_model(random, true), parse_scenario("w0=1 w1=2 | scan")});
    merged += both.merged();
    looping += both.loops() ? 1 : 0;
  }
  if (!on_fixed_seed()) return;
  EXPECT_GT(merged, 1000);
  EXPECT_GT(looping, 20);
}

/// A copy of each value read, left behind in a frame, would make several times as many.
TEST(Images, KeepNoDeadCopyOfAValueThatWasRead) {
  RunningModel model(problem("jayanti3", "w0=1 w1=2 | scan | scan"));
  LocalStates tables(model, Naming::by_image);
  ASSERT_TRUE(close_tables(tables, 1'000'000, [] {}).domains);
  EXPECT_LT(tables.size(), 30'000);
}

TEST(Images, GiveTheSameReportAsWholePasts) {
  Random random = seeded(2);
  int smaller = 0;
  for (int round = 0; round < 40 && !HasFailure(); ++round) {
    SCOPED_TRACE(round);
    const Problem problem{&invented_model(random, false), random_scenario(random, 3)};
    const auto with = [&](Reductions reductions, Naming naming) {
      return checked(problem, {.keep_going = true,
                               .count = true,
                               .explain = false,
                               .explorer = {.reductions = reductions, .naming = naming}});
    };
    const Reductions none = Reductions::none();
    const Judgement truth = with(none, Naming::by_whole_past);
    for (const Reductions& reductions : {none, Reductions{.minimize = false, .minimize_after = 0},
                                         Reductions{.minimize_after = 0}}) {
      const Judgement found = with(reductions, Naming::by_image);
      EXPECT_EQ(found.verdict(), truth.verdict());
      EXPECT_EQ(found.outcomes, truth.outcomes);
      EXPECT_EQ(found.longest, truth.longest);
      EXPECT_DOUBLE_EQ(found.interleavings.value_or(0), truth.interleavings.value_or(1));
      smaller += found.states < truth.states ? 1 : 0;
    }
  }
  if (!on_fixed_seed()) return;
  EXPECT_GT(smaller, 10);
}

}  // namespace
}  // namespace snapcheck::test

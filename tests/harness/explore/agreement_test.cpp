// The states search, with and without its reductions, against Relacy's full search and itself.
#include <fmt/format.h>

#include "harness/monitors/summary_monitor.hpp"
#include "harness/relacy/choosers.hpp"
#include "tests/support/scrambled.hpp"

namespace snapcheck::test {
namespace {

constexpr Reductions unreduced = Reductions::none();
/// As a large search would be run.
constexpr Reductions from_the_start{.minimize_after = 0};

CheckOptions thorough(Reductions reductions, Schedule prefix, bool count = true) {
  return {.keep_going = true,
          .count = count,
          .explain = false,
          .explorer = {reductions, 1, std::move(prefix)}};
}

/// The shortest prefix of a random run that leaves at most so many interleavings, by a bound that
/// assumes that each thread has a few more steps left than it took in that run.
Schedule random_prefix(const Problem& problem, Random& random, double most) {
  Schedule schedule = Runner(problem).run(at_random(random())).history.schedule();
  std::array<int, max_threads> left{};
  double ways = 1;
  for (int steps = 1; !schedule.empty(); ++steps) {
    ways *= static_cast<double>(steps) / ++left[schedule.back()];
    if (ways > most) break;
    schedule.pop_back();
  }
  return schedule;
}

/// Moves a prefix on at random until `full` can finish below it.
Schedule prefix_for_full(const Problem& problem, Random& random, double most) {
  Schedule prefix = random_prefix(problem, random, 30 * most);
  const Schedule run = Runner(problem).run(at_random(random()), {prefix}).history.schedule();
  CheckOptions counting = thorough({}, prefix);
  counting.names = {"wait-free"};
  while (checked(problem, counting).interleavings > most) {
    counting.explorer.prefix.push_back(run[counting.explorer.prefix.size()]);
  }
  return counting.explorer.prefix;
}

void expect_same(const Judgement& found, const Judgement& truth) {
  EXPECT_EQ(found.verdict(), truth.verdict());
  EXPECT_EQ(ids(found.violated()), ids(truth.violated()));
  EXPECT_EQ(found.outcomes, truth.outcomes);
  EXPECT_EQ(found.longest, truth.longest);
  for (const PropertyResult& result : found.properties)
    EXPECT_TRUE(result.exhaustive) << result.property->id;
  if (found.interleavings) {
    EXPECT_NEAR(found.interleavings.value_or(0) / truth.interleavings.value_or(0), 1, 1e-13);
  }
}

/// Returns whether anything broke.
bool expect_agreement_with_full(const Problem& problem, Random& random, double most) {
  const Schedule prefix = prefix_for_full(problem, random, most);
  SCOPED_TRACE(fmt::format("{}, {} cells, below {}", problem.scenario.text(),
                           problem.scenario.cells, fmt::join(prefix, " ")));
  CheckOptions full = thorough({}, prefix);
  full.search = Search::full;
  const Judgement truth = checked(problem, full);
  EXPECT_NO_THROW(expect_same(checked(problem, thorough(unreduced, prefix)), truth));
  EXPECT_NO_THROW(
      expect_same(checked(problem, thorough(from_the_start, prefix, random() % 2 == 0)), truth));
  return truth.verdict() == Verdict::violated;
}

class EveryModel : public testing::TestWithParam<std::string> {
 protected:
  EveryModel() {
    std::seed_seq seed(GetParam().begin(), GetParam().end());
    random.seed(seed);
  }

  /// The model's own scenario first, since a random one seldom shows what a mutant does wrong.
  Problem next_problem(int round, int most_ops) {
    const ModelType& model = find_model(GetParam());
    return {&model,
            round == 0 ? parse_scenario(model.info.scenario) : random_scenario(random, most_ops)};
  }

  Random random;
};

TEST_P(EveryModel, StatesAgreesWithFull) {
  for (int round = 0; round < 6; ++round)
    expect_agreement_with_full(next_problem(round, 4), random, 600);
}

TEST_P(EveryModel, StatesAgreesWithFullAroundItsCounterexample) {
  const Problem own = next_problem(0, 0);
  CheckOptions options{.names = {"linearizable", "wait-free"}};
  const Judgement report = checked(own, options);
  Schedule prefix =
      report.executions.empty() ? Schedule{} : report.executions[0].history.schedule();
  prefix = Runner(own).run(at_random(1), {prefix}).history.schedule();
  // Back from the end of that run, for as long as `full` can follow.
  CheckOptions counting = thorough({}, prefix);
  counting.names = {"wait-free"};
  for (; !prefix.empty(); prefix.pop_back()) {
    counting.explorer.prefix.pop_back();
    if (checked(own, counting).interleavings > 2000) break;
  }
  CheckOptions full = thorough({}, prefix);
  full.search = Search::full;
  const Judgement truth = checked(own, full);
  if (report.verdict() == Verdict::violated) {
    EXPECT_EQ(truth.verdict(), Verdict::violated);
  }
  expect_same(checked(own, thorough(from_the_start, prefix, false)), truth);
}

TEST_P(EveryModel, EachReductionAgreesWithTheUnreducedSearch) {
  const std::array settings{Reductions{true, false, false, false, false, false, 0},
                            Reductions{false, true, false, false, false, false, 0},
                            Reductions{true, true, false, false, true, false, 0},
                            Reductions{true, true, true, false, false, false, 0}, from_the_start};
  for (int round = 0; round < 3; ++round) {
    const Problem problem = next_problem(round, 3);
    const Schedule prefix = random_prefix(problem, random, 1e9);
    SCOPED_TRACE(fmt::format("{}, {} cells, below {}", problem.scenario.text(),
                             problem.scenario.cells, fmt::join(prefix, " ")));
    const Judgement truth = checked(problem, thorough(unreduced, prefix));
    for (const Reductions& reductions : settings) {
      expect_same(checked(problem, thorough(reductions, prefix, !reductions.idle_steps)), truth);
    }
  }
}

/// The change of tables can come in any stage, or while a counterexample is being looked for.
TEST_P(EveryModel, OutgrowingTheFirstTablesLosesNothing) {
  const Problem own = next_problem(0, 0);
  const Schedule prefix = random_prefix(own, random, 1e9);
  const Judgement truth = checked(own, thorough(unreduced, prefix));
  for (const std::uint64_t share : {30, 10, 5, 3, 2}) {
    CheckOptions options = thorough({.minimize_after = 1 + truth.states / share}, prefix);
    options.explain = true;
    expect_same(checked(own, options), truth);
  }
}

INSTANTIATE_TEST_SUITE_P(Gallery, EveryModel, testing::ValuesIn(gallery()), as_identifier);

struct Family {
  Signature signature;
  bool relay;
};

class MadeUpModels : public testing::TestWithParam<std::string> {
 protected:
  Problem next_problem(int most_ops) {
    const std::map<std::string, Family> families{
        {"forwarding", {Signature::forwarding, false}},
        {"multi-writer", {Signature::multi_writer_forwarding, false}},
        {"forwarding-relay", {Signature::forwarding, true}},
        {"relay", {Signature::multi_writer_forwarding, true}},
        {"collect", {Signature::double_collect, false}}};
    const Family family = families.at(GetParam());
    const ModelType& model = scrambled_model(random, family.signature, family.relay);
    return {&model, random_scenario(random, most_ops)};
  }

  /// GoogleTest's --gtest_random_seed, with --gtest_shuffle, tries other models.
  Random random{GTEST_FLAG_GET(shuffle)
                    ? static_cast<unsigned>(testing::UnitTest::GetInstance()->random_seed())
                    : 1U};
};

TEST_P(MadeUpModels, StatesAgreesWithFull) {
  int broken = 0;
  constexpr int rounds = 150;
  for (int round = 0; round < rounds && !HasFailure(); ++round) {
    const Problem problem = next_problem(4);
    SCOPED_TRACE(scrambled_text());
    broken += expect_agreement_with_full(problem, random, 400) ? 1 : 0;
  }
  EXPECT_GT(broken, rounds / 4);
}

/// The claim behind the summaries, tested head on: of any two runs with the same summary, an
/// oracle says the same, and the same next step leads to the same summary.
TEST_P(MadeUpModels, EqualSummariesHaveEqualFutures) {
  int merges = 0;
  for (int round = 0; round < 400 && !HasFailure(); ++round) {
    const Problem problem = next_problem(3);
    Runner runner(problem);
    const Properties all = blank_judgement(runner.instance(), Search::states, {}).checked();
    for (const Scope scope : {Scope::order, Scope::structure}) {
      const Properties properties = within(all, scope);
      const Summary summary = scope == Scope::order
                                  ? order_summary(*problem.witness(), properties)
                                  : structure_summary(*problem.witness(), properties);
      std::map<std::string, std::pair<std::string, Schedule>> consequences;
      const auto expect_determined = [&](const std::string& cause, const std::string& effect,
                                         const History& history) {
        const auto [known, fresh] = consequences.try_emplace(cause, effect, history.schedule());
        merges += known->second.second == history.schedule() ? 0 : 1;
        ASSERT_EQ(known->second.first, effect) << fmt::format(
            "{} of {}\n{}, {} cells\n{}\n{}", cause[0] == 'v' ? "verdicts" : "successors",
            properties.back()->id, scrambled_text() + '\n' + problem.scenario.text(),
            problem.scenario.cells, fmt::join(known->second.second, " "),
            fmt::join(history.schedule(), " "));
      };
      for (int run = 0; run < 25 && !HasFailure(); ++run) {
        const History whole = runner.run(at_random(random())).history;
        History history = runner.instance().blank_history();
        Key before;
        summary.write({history, problem.witness(), {}}, {}, before);
        for (const Step& step : whole.steps) {
          const Operation& op = whole.ops[step.op];
          history.append(step, whole.source_of(step.time));
          if (op.span.end == step.time) history.finish(op.result);
          const Subject subject(history, problem.witness(), {});
          Key after;
          summary.write(subject, {}, after);
          const bool seen = op.span.start == step.time || op.span.end == step.time ||
                            summary.depends_on(whole.register_of(step.time), step);
          const std::string event =
              fmt::format("{} {} {} {} {} {} {} {}", step.op, fmt::ptr(step.site), step.reg,
                          step.succeeded, step.writes(), whole.writes_bottom(step.time),
                          op.span.end == step.time, fmt::join(history.ops[step.op].result, ","));
          expect_determined("s" + (seen ? event : "unseen") + ':' + before.bytes, after.bytes,
                            history);
          if (!seen) expect_determined("sunseen:" + before.bytes, before.bytes, history);
          std::string verdicts;
          for (const Property* property : properties)
            verdicts += judge(*property, subject).violated ? '1' : '0';
          expect_determined("v" + after.bytes, verdicts, history);
          if (scope == Scope::order && !can_change_order_verdicts(subject))
            expect_determined("v" + before.bytes, verdicts, history);
          before = after;
        }
      }
    }
  }
  EXPECT_GT(merges, 10'000);
}

TEST_P(MadeUpModels, CheckFindsWhateverAReplayShowsOfARunThatStopsEarly) {
  int shown = 0;
  for (int round = 0; round < 60 && !HasFailure(); ++round) {
    const Problem problem = next_problem(2);
    const Properties found = checked(problem, thorough({}, {})).violated();
    Runner runner(problem);
    const Properties all = blank_judgement(runner.instance(), Search::replay, {}).checked();
    for (int run = 0; run < 8; ++run) {
      for (Schedule steps = runner.run(at_random(random())).history.schedule(); !steps.empty();
           steps.pop_back()) {
        for (const auto& broken : judge_run(problem, runner.replay({steps}).history, all).broken) {
          SCOPED_TRACE(fmt::format("{}\n{}: {}", scrambled_text(), problem.scenario.text(),
                                   fmt::join(steps, " ")));
          ASSERT_THAT(ids(found), testing::Contains(broken.property->id));
          ASSERT_THAT(broken.violation.sentence, Not(HasSubstr("never taken")));
          ++shown;
        }
      }
    }
  }
  EXPECT_GT(shown, 100);
}

INSTANTIATE_TEST_SUITE_P(Scrambled, MadeUpModels,
                         testing::Values("forwarding", "multi-writer", "forwarding-relay", "relay",
                                         "collect"),
                         as_identifier);

/// Only the order of wa and b tells these runs apart, and nothing else in the summary needs it.
TEST(Summaries, NoticeAWriteThatIsForwardedBeforeItReachesA) {
  const Problem given{&model_of({"wb", "wa"}, {"r", "a", "b"},
                                Witness{.roles = {{"wa", Role::wa},
                                                  {"wb", Role::wb},
                                                  {"r", Role::r},
                                                  {"a", Role::a},
                                                  {"b", Role::b}}}),
                      parse_scenario("w0=1 | scan")};
  const Summary summary = order_summary(*given.witness(), {});
  const auto key_after = [&](const char* schedule) {
    Key key;
    summary.write({replayed(given, schedule), given.witness(), {}}, {}, key);
    return key.bytes;
  };
  EXPECT_NE(key_after("1 0 1 1 0 1 0"), key_after("1 0 1 1 0 0 1"));
  EXPECT_EQ(checked(given, {.names = {"F.5c"}}).verdict(), Verdict::violated);
}

TEST(Images, MergeStatesAndKeepTheCount) {
  const Problem two_scanners = problem("jayanti3", "scan | scan");
  CheckOptions options{.names = {"linearizable"}, .count = true, .explorer = {unreduced}};
  const Judgement by_image = checked(two_scanners, options);
  options.explorer.naming = Naming::by_whole_past;
  const Judgement by_past = checked(two_scanners, options);
  EXPECT_EQ(by_image.interleavings, by_past.interleavings);
  EXPECT_LT(by_image.states, by_past.states);
}

TEST(FullSearch, RunsEachInterleavingOnce) {
  Runner runner(problem("jayanti1", "w0=2 w1=3 | scan"));
  relacy::restart(0);
  std::multiset<Schedule> schedules;
  for (bool more = true; more;)
    schedules.insert(runner.explore(relacy::Scheduler::full, {}, more).history.schedule());
  EXPECT_EQ(schedules.size(), 1949);
  EXPECT_EQ(std::set(schedules.begin(), schedules.end()).size(), 1949);
}

}  // namespace
}  // namespace snapcheck::test

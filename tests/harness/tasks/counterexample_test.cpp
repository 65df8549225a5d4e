#include "harness/relacy/choosers.hpp"
#include "harness/tasks/find.hpp"
#include "tests/support/support.hpp"

namespace snapcheck::test {
namespace {

using Price = std::pair<int, int>;

/// The cheapest prefix of any run that passes a test, by trying them all.
std::optional<Price> cheapest(const Problem& problem,
                              const std::function<bool(const Subject&)>& wanted, Cost cost) {
  Runner runner(problem);
  std::optional<Price> best;
  const std::function<void(Schedule)> extend = [&](Schedule schedule) {
    Price price{switches_in(schedule), schedule.size()};
    if (cost == Cost::steps_then_switches) std::swap(price.first, price.second);
    if (best && price >= *best) return;
    const Run run = runner.replay({schedule});
    if (wanted({run.history, problem.witness(), problem.bounds()})) best = price;
    schedule.emplace_back();
    for (ThreadId t = 0; t < max_threads; ++t) {
      schedule.back() = t;
      if (run.next[t]) extend(schedule);
    }
  };
  extend({});
  return best;
}

TEST(Counterexample, HasTheFewestSwitchesAndThenSteps) {
  for (const auto& [model, scenario, id] : std::vector<std::array<const char*, 3>>{
           {"naive", "w0=2 w1=3 | scan | w0=1", "linearizable"},
           {"jayanti1/late-off", "w0=1 w1=2 | scan", "linearizable"},
           {"jayanti1/check-first", "w0=1 w1=2 | scan", "F.6"},
           {"jayanti1", "w0=1 | w0=2 | scan", "F.7a"},
           {"jayanti2/plain-store", "w0=1 | scan", "F+.4d"},
           {"afek/no-borrow", "w0=1 w0=2 | scan", "wait-free"}}) {
    SCOPED_TRACE(model);
    const Problem given = problem(model, scenario);
    const Judgement report = checked(given, {.names = {id}});
    ASSERT_EQ(report.executions.size(), 1);
    const History& found = report.executions[0].history;
    EXPECT_TRUE(report.executions[0].minimal);
    const auto breaks = [&, name = id](const Subject& s) {
      return judge(property(name), s).violated;
    };
    EXPECT_EQ(Price(switches_in(found.schedule()), found.size()),
              cheapest(given, breaks, Cost::switches_then_steps));
  }
}

TEST(Counterexample, IsTheSameFromEverySearch) {
  for (const Search search : {Search::states, Search::full, Search::bound, Search::random}) {
    const Judgement report = checked(problem("naive", "w0=2 w1=3 | scan"), {.search = search});
    ASSERT_EQ(report.verdict(), Verdict::violated) << name_of(search);
    EXPECT_EQ(report.executions[0].history.schedule(), (Schedule{1, 0, 0, 1}));
    EXPECT_EQ(report.executions[0].history.ops[2].result, (Cells{0, 3}));
  }
}

TEST(Counterexample, IsShrunkWhereTheMinimalCostsTooMuch) {
  for (const Search search : {Search::states, Search::random}) {
    const Problem given = problem("jayanti3/single-push", "w0=1 scan | scan");
    const auto with = [&](int jobs) {
      return checked(given, {.search = search,
                             .explorer = {{.minimize_after = 0}, jobs},
                             .route = {.allowance = 10}});
    };
    const Judgement report = with(1);
    ASSERT_EQ(report.verdict(), Verdict::violated);
    const Execution& run = report.executions[0];
    EXPECT_FALSE(run.minimal);
    EXPECT_LE(switches_in(run.history.schedule()), 8);
    EXPECT_EQ(replay(given, script_of(run.history)).verdict(), Verdict::violated);
    EXPECT_EQ(with(2).executions[0].history.schedule(), run.history.schedule());
  }
}

TEST(Counterexample, IsTracedWhereNoSampleShowsIt) {
  const Judgement report = checked(
      problem("jayanti1/late-on", "w0=1 w0=2 w1=3 | scan scan"),
      {.names = {"linearizable"}, .explorer = {{.minimize_after = 0}}, .route = {.allowance = 10}});
  ASSERT_EQ(report.verdict(), Verdict::violated);
  EXPECT_FALSE(report.executions[0].minimal);
}

TEST(Counterexample, IsFoundInAScenarioTooLargeToSearch) {
  const Judgement report = checked(problem("naive",
                                           "w0=1 w1=1 w0=2 w1=2 | w2=1 w3=1 w2=2 w3=2 | w0=3 w3=3 "
                                           "w0=4 | scan scan scan | scan scan scan | scan scan"));
  EXPECT_EQ(report.verdict(), Verdict::violated);
  EXPECT_LT(report.states, 200'000);
}

TEST(Counterexample, ShrinkPassesNothingThatTheGivenScenarioBreaks) {
  const Problem given = problem("jayanti1/no-reset", "w0=1 w0=2 w1=3 | scan scan scan");
  Judgement smaller = checked(given, {.keep_going = true, .shrink = true});
  const Properties broken = checked(given, {.keep_going = true}).violated();
  ASSERT_LT(smaller.violated().size(), broken.size());
  for (const Property* property : broken)
    EXPECT_NE(smaller.verdict(*smaller.find(property->id)), Verdict::holds) << property->id;
}

TEST(Counterexample, ShrinkDropsOperationsThreadsAndCells) {
  const Judgement report =
      checked(problem("naive", "w1=5 w3=6 w1=7 | w2=1 | scan scan", 5), {.shrink = true});
  EXPECT_EQ(report.problem.scenario.text(), "w0=5 w1=6 | scan");
  EXPECT_EQ(report.problem.scenario.cells, 2);
  EXPECT_EQ(report.executions.at(0).history.size(), 4);
}

TEST(Counterexample, KeepGoingShowsEveryBrokenProperty) {
  const Judgement report = checked(problem("jayanti1", "w0=1 | w0=2 | scan"), {.keep_going = true});
  EXPECT_THAT(ids(report.violated()), testing::ElementsAre("F.7a", "S.2"));
  for (const Property* broken : report.violated()) {
    EXPECT_TRUE(
        std::ranges::any_of(report.executions, [&](auto& run) { return run.breaks(broken); }));
  }
  EXPECT_EQ(report.verdict(report.properties.rbegin()[1]), Verdict::holds)
      << "it is still linearizable";
}

Found found(const Problem& problem, std::string_view query) {
  Budget budget;
  return find(problem, parse_query(query, problem), {}, budget);
}

TEST(Find, GivesTheShortestRun) {
  for (const auto& [model, scenario, name] :
       std::vector<std::array<const char*, 3>>{{"jayanti1", "w0=2 w1=3 | scan", "returns (2,3)"},
                                               {"jayanti1", "w0=2 w1=3 | scan", "forwarded"},
                                               {"jayanti1", "w0=2 | w1=4 | scan", "never-held"},

                                               {"naive", "w0=2 | w1=4 | scan", "never-held"},
                                               {"afek", "w0=1 w0=2 | scan", "borrowed"},
                                               {"afek", "w0=1 | scan", "borrowed"},
                                               {"jayanti2", "w0=1 | scan", "helped"},
                                               {"jayanti1", "w0=2 w1=3 | scan", "0,3"}}) {
    SCOPED_TRACE(name);
    const Problem given = problem(model, scenario);
    const Query query = parse_query(name, given);
    std::optional<Price> price;
    if (const auto run = found(given, name).execution)
      price = Price(run->history.size(), switches_in(run->history.schedule()));
    EXPECT_EQ(price, cheapest(
                         given, [&](const Subject& s) { return query.occurrence(s).has_value(); },
                         Cost::steps_then_switches));
  }
}

/// What the scans can return, once a run has begun with these steps.
std::set<Outcome> outcomes_after(const Problem& given, Schedule prefix, int steps) {
  prefix.resize(steps);
  return checked(given, {.names = {"linearizable"}, .explorer = {.prefix = prefix}}).outcomes;
}

TEST(Find, AWriteThatIsSettledLateWasStillOpenWhenItReturned) {
  for (const char* model : {"jayanti1", "jayanti2", "jayanti3", "afek"}) {
    SCOPED_TRACE(model);
    const Problem given = problem(model, "w0=1 | w1=2 | scan");
    const Found late = found(given, "settled-late");
    ASSERT_EQ(late.shortfall, "");
    // Afek's scans return what A held at some instant, so nothing is ever overtaken.
    ASSERT_EQ(late.execution.has_value(), std::string_view(model) != "afek");
    if (!late.execution) continue;
    const History& run = late.execution->history;
    const int settling = late.occurrence.steps.back() + 1;
    EXPECT_THAT(late.occurrence.sentence, HasSubstr("only by step " + std::to_string(settling)));
    EXPECT_LT(run.ops[run.steps[late.occurrence.steps[0]].op].span.end + 1, settling);
    EXPECT_GT(outcomes_after(given, run.schedule(), settling - 1).size(), 1);
    EXPECT_THAT(outcomes_after(given, run.schedule(), settling),
                testing::ElementsAre(outcome_of(run)));
  }
}

TEST(Find, NothingIsSettledLateWhereTheResultIsFixedBeforeTheWriteReturns) {
  // One thread's writes keep their order, and with one cell there is nothing to swap.
  for (const char* scenario : {"w0=1 w1=2 | scan", "w0=1 w0=2 | scan"})
    EXPECT_FALSE(found(problem("jayanti1", scenario), "settled-late").execution) << scenario;
}

TEST(Find, NamesWhatHappened) {
  EXPECT_THAT(found(problem("jayanti2", "w0=1 | w0=2 | scan"), "helped").occurrence.sentence,
              HasSubstr("Both SCs of T"));
  EXPECT_THAT(found(problem("jayanti3", "scan | scan"), "Shared Scan").occurrence.sentence,
              HasSubstr("both returned the result of virtual scan"));
  EXPECT_THAT(found(problem("afek", "w0=1 w0=2 | scan"), "borrowed").occurrence.sentence,
              HasSubstr("the view that T0's w0=2 had stored"));
  EXPECT_FALSE(found(problem("jayanti3", "w0=1 | scan scan"), "shared-scan").execution);
}

}  // namespace
}  // namespace snapcheck::test

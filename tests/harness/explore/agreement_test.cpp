// The states search, with and without its reductions, against Relacy's full search and itself.
#include <fmt/format.h>

#include <numeric>

#include "checks/summaries/punctuality.hpp"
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

/// The tables of afek-bounded never close, and each attempt takes seconds. PrivateSteps tests that.
Judgement reduced(const Problem& problem, CheckOptions options) {
  if (problem.info().name.starts_with("afek-bounded"))
    options.explorer.reductions.minimize_after = std::numeric_limits<std::uint64_t>::max();
  return checked(problem, options);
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
  for (std::size_t k = 0; k < found.properties.size(); ++k) {
    const PropertyResult& result = found.properties[k];
    EXPECT_TRUE(result.covered) << result.property->id;
    if (std::ranges::count(summarized_scopes, result.property->scope) != 0 &&
        truth.search == Search::states) {
      EXPECT_EQ(result.exercised, truth.properties[k].exercised) << result.property->id;
    }
  }
  // Both are infinite if a thread can spin.
  if (found.interleavings && found.interleavings != truth.interleavings) {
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
      expect_same(reduced(problem, thorough(from_the_start, prefix, random() % 2 == 0)), truth));
  return truth.verdict() == Verdict::violated;
}

class EveryModel : public testing::TestWithParam<std::string> {
 protected:
  /// The model's own scenario first, since a random one seldom shows what a mutant does wrong.
  Problem next_problem(int round, int most_ops) {
    const ModelType& model = find_model(GetParam());
    return round == 0 ? seq_cst({&model, own_scenario(model)})
                      : random_problem(model, random, most_ops);
  }

  Random random = seeded(std::accumulate(GetParam().begin(), GetParam().end(), 0U));
};

TEST_P(EveryModel, StatesAgreesWithFull) {
  for (int round = 0; round < 2; ++round)
    expect_agreement_with_full(next_problem(round, 4), random, 300);
}

TEST_P(EveryModel, StatesAgreesWithFullAroundItsCounterexample) {
  const Problem own = next_problem(0, 0);
  CheckOptions options{.names = {"linearizable"}};
  if (is_checked_unasked(property("wait-free"), own.info()))
    options.names.emplace_back("wait-free");
  const Judgement report = checked(own, options);
  Schedule prefix =
      report.executions.empty() ? Schedule{} : report.executions[0].history.schedule();
  prefix = Runner(own).run(at_random(random()), {prefix}).history.schedule();
  // Back from the end of that run, for as long as `full` can follow.
  CheckOptions counting = thorough({}, prefix);
  counting.names = {"wait-free"};
  for (; !prefix.empty(); prefix.pop_back()) {
    counting.explorer.prefix.pop_back();
    if (checked(own, counting).interleavings > 600) break;
  }
  CheckOptions full = thorough({}, prefix);
  full.search = Search::full;
  const Judgement truth = checked(own, full);
  if (report.verdict() == Verdict::violated) {
    EXPECT_EQ(truth.verdict(), Verdict::violated);
  }
  expect_same(reduced(own, thorough(from_the_start, prefix, false)), truth);
}

TEST_P(EveryModel, EachReductionAgreesWithTheUnreducedSearch) {
  const auto only = [](std::initializer_list<bool Reductions::*> switches) {
    Reductions reductions = unreduced;
    for (const auto on : switches) reductions.*on = true;
    return reductions;
  };
  using R = Reductions;
  std::array settings{
      only({&R::leftovers, &R::inclusion, &R::private_steps}),
      only({&R::minimize, &R::dead_values}), only({&R::leftovers, &R::minimize, &R::values}),
      only({&R::leftovers, &R::minimize, &R::idle_steps, &R::punctuality}), from_the_start};
  // Each setting closes the tables again. Between them, the models try every setting many times.
  std::rotate(settings.begin(), settings.begin() + random() % settings.size(), settings.end());
  for (int round = 0; round < 2; ++round) {
    const Problem problem = next_problem(round, 3);
    const Schedule prefix = random_prefix(problem, random, on_fixed_seed() ? 1e5 : 1e9);
    SCOPED_TRACE(fmt::format("{}, {} cells, below {}", problem.scenario.text(),
                             problem.scenario.cells, fmt::join(prefix, " ")));
    const Judgement truth = checked(problem, thorough(unreduced, prefix));
    for (const Reductions& reductions : std::span(settings).subspan(round, round + 1)) {
      expect_same(reduced(problem, thorough(reductions, prefix,
                                            !reductions.idle_steps && !reductions.inclusion)),
                  truth);
    }
  }
}

/// `full` never ends where a thread can spin, but what its first runs meet must be met by `states`.
TEST_P(EveryModel, StatesMeetsWhateverRelacysSearchesMeet) {
  const Problem given = next_problem(1, 3);
  const Schedule prefix = random_prefix(given, random, 1e7);
  SCOPED_TRACE(fmt::format("{}, {} cells, below {}", given.scenario.text(), given.scenario.cells,
                           fmt::join(prefix, " ")));
  CheckOptions options = thorough({}, prefix, false);
  options.names = {"linearizable"};
  const Judgement all = checked(given, options);
  for (const Search search : {Search::full, Search::bound, Search::random}) {
    options.search = search;
    Budget budget({.states = 40});
    const Judgement some = check(given, options, budget);
    EXPECT_THAT(some.outcomes,
                testing::AllOf(Not(testing::IsEmpty()), testing::IsSubsetOf(all.outcomes)));
    EXPECT_THAT(ids(some.violated()), testing::IsSubsetOf(ids(all.violated())));
  }
}

/// The pasts of a thread that spins have no end, so this starts where none can.
TEST_P(EveryModel, ImagesAgreeWithWholePasts) {
  const Problem own = next_problem(0, 0);
  CheckOptions options = thorough(unreduced, prefix_for_full(own, random, 1e4));
  const Judgement by_image = checked(own, options);
  options.explorer.naming = Naming::by_whole_past;
  expect_same(by_image, checked(own, options));
}

/// The change of tables can come in any stage, or while a counterexample is being looked for.
TEST_P(EveryModel, OutgrowingTheFirstTablesLosesNothing) {
  const Problem own = next_problem(0, 0);
  const Schedule prefix = random_prefix(own, random, on_fixed_seed() ? 1e5 : 1e7);
  const Judgement truth = checked(own, thorough(unreduced, prefix));
  constexpr std::array shares{30, 10, 5, 3, 2};
  const std::uint64_t share = shares[random() % shares.size()];
  CheckOptions options = thorough({.minimize_after = 1 + truth.states / share}, prefix);
  options.explain = true;
  expect_same(reduced(own, options), truth);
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

  Random random = seeded();
};

TEST_P(MadeUpModels, StatesAgreesWithFull) {
  int broken = 0;
  constexpr int rounds = 20;
  for (int round = 0; round < rounds && !HasFailure(); ++round) {
    const Problem problem = next_problem(4);
    SCOPED_TRACE(scrambled_text());
    broken += expect_agreement_with_full(problem, random, 400) ? 1 : 0;
  }
  if (!on_fixed_seed()) return;
  EXPECT_GT(broken, rounds / 4);
}

/// The claim behind the summaries, tested head on: of any two runs with the same summary, an
/// oracle says the same, and the same next step leads to the same summary.
TEST_P(MadeUpModels, EqualSummariesHaveEqualFutures) {
  int merges = 0;
  for (int round = 0; round < 40 && !HasFailure(); ++round) {
    const Problem problem = next_problem(3);
    Runner runner(problem);
    const Properties all = blank_judgement(runner.instance(), Search::states, {}).checked();
    // `memory` has no summary, and stands here for punctuality.
    for (const Scope scope : {Scope::order, Scope::structure, Scope::phases, Scope::memory}) {
      const bool punctual = scope == Scope::memory;
      const Properties properties = punctual ? Properties{&punctuality()} : within(all, scope);
      if (properties.empty() ||
          (punctual && !can_be_punctual(*problem.witness(), *runner.instance().layout())))
        continue;
      const Summary summary = punctual ? punctuality_summary(*problem.witness())
                                       : summary_for(scope, *problem.witness(), properties);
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
        const auto summary_of = [&](const Subject& subject) {
          Key key;
          summary.write(subject, {}, key);
          return std::string(key.bytes());
        };
        std::string before = summary_of({history, problem.witness(), {}});
        for (const Step& step : whole.steps) {
          const Operation& op = whole.ops[step.op];
          history.append(step, whole.source_of(step.time));
          if (op.span.end == step.time) history.finish(op.result);
          const Subject subject(history, problem.witness(), {});
          const std::string after = summary_of(subject);
          const bool seen = op.span.start == step.time || op.span.end == step.time ||
                            summary.depends_on(whole.register_of(step.time), step);
          const std::string event =
              fmt::format("{} {} {} {} {} {} {} {}", step.op, fmt::ptr(step.site), step.reg,
                          step.succeeded, step.writes(), whole.writes_bottom(step.time),
                          op.span.end == step.time, fmt::join(history.ops[step.op].result, ","));
          expect_determined("s" + (seen ? event : "unseen") + ':' + before, after, history);
          if (!seen) expect_determined("sunseen:" + before, before, history);
          std::string verdicts;
          for (const Property* property : properties)
            verdicts += judge(*property, subject).violated ? '1' : '0';
          expect_determined("v" + after, verdicts, history);
          if (scope == Scope::order && !can_change_order_verdicts(subject))
            expect_determined("v" + before, verdicts, history);
          if (punctual && verdicts == "1") break;
          before = after;
        }
      }
    }
  }
  if (!on_fixed_seed()) return;
  EXPECT_GT(merges, 1000);
}

TEST_P(MadeUpModels, CheckFindsWhateverAReplayShowsOfARunThatStopsEarly) {
  int shown = 0;
  for (int round = 0; round < 20 && !HasFailure(); ++round) {
    const Problem problem = next_problem(2);
    Properties found;
    ASSERT_NO_THROW(found = checked(problem, thorough({}, {})).violated())
        << scrambled_text() << '\n'
        << problem.scenario.text();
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
  if (!on_fixed_seed()) return;
  EXPECT_GT(shown, 30);
}

TEST(Summaries, SurviveAJoinThatDropsStepsWhichCameOutOfOrder) {
  Random random = seeded();
  const Witness witness =
      *scrambled_model(random, Signature::multi_writer_forwarding, true).info.witness;
  const Program write{"wa", "wx?", "fb", "fb", "fx?", "sc"};
  const Program early_b{"try-end", "r",    "try-on", "join",    "b",    "a",
                        "try-off", "join", "b",      "publish", "join", "fetch"};
  const Program early_off{"join",   "r",    "try-off", "join",    "a",
                          "try-on", "join", "b",       "publish", "fetch"};
  for (const Program& scan : {early_b, early_off}) {
    const Problem problem{&model_of(write, scan, witness), parse_scenario("w0=2 | scan")};
    EXPECT_EQ(ids(checked(problem, thorough({}, {})).violated()),
              ids(checked(problem, {.search = Search::full, .keep_going = true}).violated()));
  }
}

/// Each prefix of a run, for as long as it is punctual. Returns how many scans returned in those.
int expect_punctuality_to_imply_the_axioms(const Problem& problem, Random& random, int runs) {
  Runner runner(problem);
  const Properties order =
      within(applicable(problem.witness(), *runner.instance().layout()), Scope::order);
  if (!can_be_punctual(*problem.witness(), *runner.instance().layout())) return 0;
  int scans = 0;
  for (int run = 0; run < runs; ++run) {
    const History whole = runner.run(at_random(random())).history;
    History history = runner.instance().blank_history();
    for (const Step& step : whole.steps) {
      const Operation& op = whole.ops[step.op];
      history.append(step, whole.source_of(step.time));
      if (op.span.end == step.time) history.finish(op.result);
      const Subject subject(history, problem.witness(), {});
      if (judge(punctuality(), subject).violated) break;
      scans += op.is_scan() && op.span.end == step.time ? 1 : 0;
      for (const Property* property : order) {
        const Finding finding = judge(*property, subject);
        if (finding.violated ||
            (finding.exercised && !might_be_exercised(*property, *problem.witness(), whole.ops))) {
          ADD_FAILURE() << fmt::format("{}, {}: {}", property->id, problem.scenario.text(),
                                       fmt::join(history.schedule(), " "));
          return scans;
        }
      }
    }
  }
  return scans;
}

TEST_P(MadeUpModels, APunctualRunHasEveryPropertyOfOrder) {
  int scans = 0;
  for (int round = 0; round < 120 && !HasFailure(); ++round) {
    const Problem problem = next_problem(5);
    SCOPED_TRACE(scrambled_text());
    scans += expect_punctuality_to_imply_the_axioms(problem, random, 20);
  }
  if (!on_fixed_seed()) return;
  EXPECT_EQ(scans > 25, GetParam() != "collect") << scans;
}

/// These are nearly right, and so stay punctual for longer than made-up ones do.
TEST(Punctuality, ImpliesEveryPropertyOfOrderInTheGallery) {
  Random random = seeded(17);
  int scans = 0;
  for (const std::string& name : gallery()) {
    const ModelType& model = find_model(name);
    for (int round = 0; round < 12 && model.info.witness; ++round) {
      SCOPED_TRACE(name);
      scans += expect_punctuality_to_imply_the_axioms(
          {&model, round < 4 ? parse_scenario(model.info.scenario) : random_scenario(random, 7)},
          random, 25);
    }
  }
  if (!on_fixed_seed()) return;
  EXPECT_GT(scans, 2000);
}

TEST(Punctuality, DoesNotTakeAWriteOfTheInitialValueForNoWrite) {
  const Problem given = problem("jayanti3", "scan scan | w0=0", 2);
  const Schedule prefix{0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1};
  Judgement found = checked(given, thorough({}, prefix, false));
  EXPECT_FALSE(found.find("S.6")->exercised);
  expect_same(found, checked(given, thorough(unreduced, prefix, false)));
}

TEST(Summaries, NoticeAPremiseThatLeadsToAKnownState) {
  const Json found =
      json({"check", "jayanti2+r=delay", "scan w0=2 | scan scan", "--ignore-contract",
            "--keep-going", "--search", "states", "--reduce-after", "0"},
           1);
  EXPECT_EQ(found["properties"]["L2.1"]["exercised"], true);
}

TEST(Reductions, DeadValuesInclusionAndPunctualityEachSaveStates) {
  const Problem given = problem("jayanti3", "w0=1 scan | scan");
  const std::uint64_t with_all = checked(given, {.explorer = {from_the_start}}).states;
  for (const auto off :
       {&Reductions::dead_values, &Reductions::inclusion, &Reductions::punctuality}) {
    Reductions fewer = from_the_start;
    fewer.*off = false;
    EXPECT_GT(checked(given, {.explorer = {fewer}}).states, with_all);
  }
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
    return std::string(key.bytes());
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

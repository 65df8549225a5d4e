// Six laws that hold of every model, and so need no answer key. docs/internals/cross-checks.md
// lists them. Here they are held on random models.
#include <fmt/format.h>

#include "harness/input/json.hpp"
#include "harness/tasks/sweep/scenarios.hpp"
#include "tests/support/random_model.hpp"

namespace snapcheck::test {
namespace {

class Laws : public OnRandomModels {
 protected:
  /// Calls `law` with each of so many models, installed, and a scenario for it. The last
  /// quarter are objects.
  void on_random_models(unsigned salt, int rounds, const std::function<void(const Problem&)>& law) {
    random = seeded(salt);
    for (int round = 0; round < rounds && !HasFailure(); ++round) {
      model = random_model(random, round % 3 == 0 ? OrderMix::seq_cst : OrderMix::mixed);
      model.is_object = round >= rounds - rounds / 4;
      const ModelType& type = install(model);
      const Problem problem{&type, random_scenario(type, random, round % 4 == 0 ? 4 : 3)};
      SCOPED_TRACE(fmt::format("round {}, on {} with {} cells:\n{}", round, problem.scenario.text(),
                               problem.scenario.cells, model.text()));
      law(problem);
    }
  }

  static bool passes(const std::optional<Judgement>& found) {
    return found && found->verdict() == Verdict::holds;
  }

  /// Nothing that `before` breaks may hold in `after`, and both must have been asked the same.
  void expect_no_new_pass(const std::optional<Judgement>& before,
                          const std::optional<Judgement>& after) {
    if (!before) {
      EXPECT_FALSE(passes(after));
    }
    if (!before || !after) return;
    ASSERT_EQ(ids(before->checked()), ids(after->checked()));
    for (std::size_t k = 0; k < before->properties.size(); ++k) {
      if (!before->properties[k].violated) continue;
      ++violations;
      EXPECT_NE(after->verdict(after->properties[k]), Verdict::holds)
          << before->properties[k].property->id;
    }
  }

  void expect_same(const std::optional<Judgement>& one, const std::optional<Judgement>& other) {
    expect_no_new_pass(one, other);
    expect_no_new_pass(other, one);
    passed += passes(one) && passes(other) ? 1 : 0;
    if (one && other && one->all_outcomes && other->all_outcomes) {
      EXPECT_EQ(one->load_buffering.empty(), other->load_buffering.empty());
    }
  }

  static std::vector<std::string> command(const char* name, const Problem& problem) {
    std::vector<std::string> words{name, problem.info().name, problem.scenario.text(), "--json"};
    if (!problem.model->is_object())
      words.insert(words.end(), {"--cells", std::to_string(problem.scenario.cells)});
    return words;
  }

  void expect_both_kinds(int least) const {
    if (!on_fixed_seed()) return;
    EXPECT_GE(violations, least);
    EXPECT_GE(passed, least);
  }

  Random random;
  RandomModel model;
  int violations = 0;
  int passed = 0;
};

TEST_F(Laws, NoReductionSearchOrNumberOfJobsChangesAVerdict) {
  on_random_models(1, 60, [&](const Problem& problem) {
    const auto truth = answer(problem, {.explorer = {Reductions::none()}});
    const Reductions at_once{.minimize_after = 0};
    Reductions all_but_one = at_once;
    constexpr std::array switches{&Reductions::leftovers,   &Reductions::minimize,
                                  &Reductions::idle_steps,  &Reductions::values,
                                  &Reductions::inclusion,   &Reductions::foresight,
                                  &Reductions::dead_values, &Reductions::private_steps,
                                  &Reductions::spinners,    &Reductions::twins};
    all_but_one.*switches[between(random, 0, switches.size() - 1)] = false;
    for (const CheckOptions& options :
         std::vector<CheckOptions>{{},
                                   {.explorer = {at_once, 2}},
                                   {.explorer = {all_but_one}},
                                   {.search = Search::rc11, .explorer = {at_once}},
                                   {.search = Search::relacy},
                                   {.search = Search::full},
                                   {.search = Search::pct, .runs = 30}}) {
      // Relacy's search of the states knows only interleavings.
      if (options.search == Search::relacy && (!truth || truth->search != Search::states)) continue;
      SCOPED_TRACE(options.search ? name_of(*options.search) : "the default search");
      const auto found = answer(problem, options, options.search == Search::full ? 200 : 150'000);
      expect_same(truth, found);
      if (!truth || !found || !truth->all_outcomes) continue;
      EXPECT_TRUE(std::ranges::includes(truth->outcomes, found->outcomes));
      if (!found->all_outcomes) continue;
      EXPECT_EQ(truth->outcomes, found->outcomes);
      if (truth->search == found->search && !truth->spins) {
        EXPECT_EQ(truth->executions_met, found->executions_met);
      }
    }
  });
  expect_both_kinds(50);
}

/// Foresight goes wrong, if at all, in few models, and only `rc11` has it. So it gets more of them.
TEST_F(Laws, ForesightAndSpinnersLoseNoExecution) {
  on_random_models(2, 400, [&](const Problem& problem) {
    const auto by = [&](const Reductions& reductions) {
      return answer(problem,
                    {.search = Search::rc11,
                     .names = {"race-free"},
                     .explain = false,
                     .explorer = {reductions}},
                    20'000);
    };
    const auto truth = by(Reductions::none());
    const auto found = by({.minimize_after = 0});
    expect_same(truth, found);
    if (truth && found && truth->all_outcomes && found->all_outcomes) {
      EXPECT_EQ(truth->outcomes, found->outcomes);
      EXPECT_TRUE(truth->spins || truth->executions_met == found->executions_met);
    }
  });
  expect_both_kinds(20);
}

TEST_F(Laws, ResumingChangesNoReport) {
  int resumed = 0;
  on_random_models(3, 6, [&](const Problem& problem) {
    std::vector<std::string> words = command("check", problem);
    words.insert(words.end(),
                 {"--memory", "all-seq-cst", "--search", "states", "--reduce-after", "0"});
    const CommandResult whole = snapcheck(words);
    std::filesystem::remove("saved");
    words.insert(words.end(), {"--checkpoint", "saved", "--state-limit", "10"});
    resumed += snapcheck(words).status == 3 ? 1 : 0;
    words.resize(words.size() - 2);
    EXPECT_EQ(snapcheck(words).output, whole.output);
  });
  EXPECT_TRUE(resumed > 0 || !on_fixed_seed());
}

TEST_F(Laws, RenumberingTheThreadsChangesNoVerdict) {
  on_random_models(4, 150, [&](const Problem& problem) {
    const std::vector<ThreadOrder> orders = orders_of(problem.scenario);
    const Scenario other = reordered(
        problem.scenario, orders[between(random, 0, static_cast<int>(orders.size()) - 1)]);
    const CheckOptions options{.explorer = {{.minimize_after = 0}}};
    expect_same(answer(problem, options), answer({problem.model, other}, options));
  });
  expect_both_kinds(20);
}

TEST_F(Laws, WeakeningAnOrderMakesNoPass) {
  on_random_models(5, 150, [&](const Problem& problem) {
    const auto before = answer(problem);
    if (passes(before)) return;
    for (int left = between(random, 1, 3); left > 0; --left) {
      const std::vector<ModelLine*> lines = model.lines();
      ModelLine& line = *lines[between(random, 0, static_cast<int>(lines.size()) - 1)];
      const auto weaker = static_cast<MemoryOrder>(between(random, 1, 4));
      line.order = at_least(line.order, weaker) ? weaker : MemoryOrder::relaxed;
    }
    install(model);
    expect_no_new_pass(before, answer(problem));
    expect_no_new_pass(before,
                       answer({problem.model, problem.scenario, parse_memory_orders("relaxed")}));
  });
  EXPECT_TRUE(violations > 50 || !on_fixed_seed());
}

TEST_F(Laws, AnUnreachableLineOrAnUnreadRegisterMakesNoPass) {
  on_random_models(6, 120, [&](const Problem& problem) {
    const CheckOptions options{.explorer = {{.minimize_after = between(random, 0, 1) * 100'000U}}};
    const auto before = answer(problem, options);
    std::vector<RandomModel::Block>& body = between(random, 0, 1) == 0 ? model.write : model.scan;
    const auto block = body.insert(body.begin() + between(random, 0, static_cast<int>(body.size())),
                                   {{.kind = ModelLine::count,
                                     .guard = ModelLine::never_true,
                                     .order = MemoryOrder::relaxed}});
    install(model);
    expect_same(before, answer(problem, options));
    block->front().guard = ModelLine::always;
    install(model);
    expect_no_new_pass(before, answer(problem, options));
  });
  expect_both_kinds(20);
}

TEST_F(Laws, SweepAndProvePassOnlyWhatCheckPasses) {
  on_random_models(7, 8, [&](const Problem& problem) {
    const bool object = problem.model->is_object();
    const auto says_holds = [&](std::vector<std::string> words) {
      words.insert(words.end(), {problem.info().name, "--threads", "2", "--reduce-after", "0",
                                 "--jobs", "1", "--state-limit", "100000"});
      if (!object) words.insert(words.end(), {"--cells", "1"});
      return snapcheck(words).status == 0;
    };
    const int claims = says_holds({"sweep", "--ops", object ? "2" : "3"}) +
                       says_holds({"prove", "--values", object ? "2" : "4"});
    passed += claims;
    for_each_scenario(object ? Sizes{2, 2, 0} : Sizes{3, 2, 1}, interface_of(*problem.model),
                      [&](const Scenario& scenario) {
                        for (const ThreadOrder& order :
                             claims > 0 ? orders_of(scenario) : std::vector<ThreadOrder>{}) {
                          const auto found = answer({problem.model, reordered(scenario, order)});
                          EXPECT_TRUE(found && found->verdict() != Verdict::violated)
                              << scenario.text();
                        }
                        return !HasFailure();
                      });
  });
  EXPECT_TRUE(passed > 2 || !on_fixed_seed());
}

TEST_F(Laws, EveryReplayLineShowsWhatItsReportClaims) {
  on_random_models(8, 120, [&](const Problem& problem) {
    std::vector<std::string> words = command("check", problem);
    constexpr std::array memories{"as-written", "seq-cst", "acq-rel", "all-seq-cst"};
    if (const int k = between(random, 0, 7); k < std::ssize(memories))
      words.insert(words.end(), {"--memory", memories[k]});
    words.insert(words.end(), {"--search", std::array{"rc11", "rc11", "bound",
                                                      "random"}[between(random, 0, 3)]});
    if (between(random, 0, 1) == 0) words.resize(words.size() - 2);
    const bool whole_runs = words.back() == "bound" || words.back() == "random";
    words.insert(words.end(),
                 {"--state-limit", whole_runs ? "100" : "150000", "--save", "run.json"});
    const CommandResult result = snapcheck(words);
    const Json report = Json::parse(result.output);
    ASSERT_NE(result.status, 2) << result.output;
    if (result.status == 4) {
      EXPECT_EQ(run_line(report.at("replay")).status, 4) << result.output;
    }
    if (result.status != 1) return;
    ++violations;
    const Json& run = report.at("counterexample");
    for (const CommandResult& again : {run_line(run.at("replay").get<std::string>() + " --json"),
                                       snapcheck({"replay", "run.json", "--json"})}) {
      ASSERT_EQ(again.status, 1) << result.output << again.output;
      // A replay cannot know which of them the run was chosen for, so their order may differ.
      using Sentences = std::map<std::string, std::string>;
      EXPECT_EQ(Json::parse(again.output).at("counterexample").at("broken").get<Sentences>(),
                run.at("broken").get<Sentences>());
    }
  });
  EXPECT_TRUE(violations > 20 || !on_fixed_seed());
}

}  // namespace
}  // namespace snapcheck::test

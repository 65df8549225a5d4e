// The reduction `twins`, held to the searches without it.
#include <fmt/format.h>

#include "harness/report/report_json.hpp"
#include "snapcheck/object.hpp"
#include "tests/support/random_model.hpp"

namespace snapcheck::test {
namespace {

class TwinThreads : public OnRandomModels {
 protected:
  /// Calls `law` with random models, each with a scenario in which one thread is there two or three
  /// times.
  void on_random_twins(unsigned salt, int rounds, const std::function<void(const Problem&)>& law) {
    random = seeded(salt);
    for (int round = 0; round < rounds && !HasFailure(); ++round) {
      RandomModel model =
          random_model(random, round % 2 == 0 ? OrderMix::seq_cst : OrderMix::mixed);
      model.is_object = round >= rounds - rounds / 4;
      const ModelType& type = install(model);
      Scenario scenario = random_scenario(type, random, round % 3 == 0 ? 3 : 2);
      const ThreadId copied = between(random, 0, scenario.threads() - 1);
      for (int copies = round % 3 == 1 ? 2 : 1; copies > 0; --copies) {
        const ThreadId twin = scenario.threads();
        for (const Operation& op : std::vector(scenario.ops)) {
          if (op.thread == copied) scenario.ops.emplace_back(op).thread = twin;
        }
      }
      SCOPED_TRACE(fmt::format("round {}, on {} with {} cells:\n{}", round, scenario.text(),
                               scenario.cells, model.text()));
      law({&type, scenario});
    }
  }

  /// False if either search was cut short.
  bool expect_same(const std::optional<Judgement>& truth, const std::optional<Judgement>& found) {
    if ((truth && !truth->all_outcomes) || (found && !found->all_outcomes)) return false;
    EXPECT_EQ(truth.has_value(), found.has_value());
    if (!truth || !found) return false;
    if (truth->shortfall.empty() && found->shortfall.empty()) {
      EXPECT_EQ(ids(truth->violated()), ids(found->violated()));
    }
    EXPECT_EQ(truth->outcomes, found->outcomes);
    EXPECT_EQ(truth->spins, found->spins);
    EXPECT_EQ(truth->longest, found->longest);
    EXPECT_EQ(truth->load_buffering.empty(), found->load_buffering.empty());
    ++compared;
    return true;
  }

  Random random;
  int compared = 0;
};

TEST_F(TwinThreads, ChangeNothingThatTheStatesSearchFinds) {
  int fewer = 0;
  on_random_twins(1, 60, [&](const Problem& problem) {
    const Reductions reductions{.minimize_after = between(random, 0, 1) * 100'000U};
    Reductions without = reductions;
    without.twins = false;
    const auto truth = answer(seq_cst(problem), {.explorer = {without}}, 40'000);
    const auto found = answer(seq_cst(problem), {.explorer = {reductions}}, 40'000);
    if (!expect_same(truth, found)) return;
    fewer += found->states < truth->states ? 1 : 0;
    for (std::size_t k = 0; k < std::min(truth->executions.size(), found->executions.size()); ++k) {
      if (!truth->executions[k].minimal || !found->executions[k].minimal) continue;
      EXPECT_EQ(truth->executions[k].history.size(), found->executions[k].history.size());
    }
  });
  EXPECT_TRUE(fewer > 15 || !on_fixed_seed());
}

TEST_F(TwinThreads, LeaveOneExecutionOfEachKindUnderRc11) {
  on_random_twins(2, 120, [&](const Problem& problem) {
    const auto by = [&](bool twins) {
      return answer(problem,
                    {.search = Search::rc11,
                     .names = {"linearizable", "race-free"},
                     .explain = false,
                     .explorer = {{.minimize_after = 0, .twins = twins}}},
                    40'000);
    };
    const auto truth = by(false);
    const auto found = by(true);
    if (!expect_same(truth, found)) return;
    // A loop may be seen to come round one round sooner for one twin than for another.
    EXPECT_TRUE(truth->spins || truth->executions_met == found->executions_met);
  });
  EXPECT_TRUE(compared > 30 || !on_fixed_seed());
}

TEST_F(TwinThreads, AndTheJobsOfRc11ChangeNoReport) {
  on_random_twins(3, 40, [&](const Problem& problem) {
    const auto by = [&](int jobs, std::uint64_t branch_events) {
      return answer(
          problem, {.search = Search::rc11, .explorer = {{}, jobs}, .branch_events = branch_events},
          30'000);
    };
    const auto alone = by(1, 20);
    const auto shared = by(3, 20);
    expect_same(by(1, 1'000'000), shared);
    ASSERT_EQ(alone.has_value(), shared.has_value());
    if (alone) {
      EXPECT_EQ(json_of(*alone, "snapcheck"), json_of(*shared, "snapcheck"));
    }
  });
  EXPECT_TRUE(compared > 10 || !on_fixed_seed());
}

TEST_F(TwinThreads, ChangeNoProofNorTheLengthOfItsCounterexample) {
  on_random_twins(4, 24, [&](const Problem& problem) {
    constexpr std::array clients{"w0 | scan | scan", "w0 | w0 | scan", "w0 scan | w0 scan"};
    std::vector<std::string> words{
        "prove",
        problem.info().name,
        problem.model->is_object() ? "trade sum | trade sum" : clients.at(between(random, 0, 2)),
        "--memory",
        "all-seq-cst",
        "--state-limit",
        "20000",
        "--jobs",
        "1",
        "--json",
        "--reduce-after",
        between(random, 0, 1) == 0 ? "0" : "100000"};
    const CommandResult found = snapcheck(words);
    words.insert(words.end(), {"--no-reduce", "twins"});
    const CommandResult truth = snapcheck(words);
    if (truth.status == 3 || found.status == 3) return;
    ++compared;
    ASSERT_EQ(truth.status, found.status) << truth.output << found.output;
    EXPECT_EQ(Json::parse(truth.output).value("max_steps", Json()),
              Json::parse(found.output).value("max_steps", Json()));
    if (found.status != 1) return;
    const Json run = Json::parse(found.output).at("counterexample");
    EXPECT_EQ(run.at("schedule").size(),
              Json::parse(truth.output).at("counterexample").at("schedule").size());
    EXPECT_EQ(run_line(run.at("replay")).status, 1) << found.output;
  });
  EXPECT_TRUE(compared > 8 || !on_fixed_seed());
}

/// One scanner goes wrong, but only late: where it sees a write that it has just missed.
class TellsItselfLate : public Model {
  Register<Value> A{"A"};

  void write(Cell /*i*/, Value v) override { A.write(v, "wa"); }

  Snapshot scan() override {
    Snapshot V(n);
    const Value before = A.read("before");
    V[0] = A.read("a");
    if (V[0] != before && pid() == 2) V[0] = 9;
    return V;
  }
};

const Registration<TellsItselfLate> tells_itself_late{{.name = "tells-itself-late"}};

/// Its specification gives the third thread another answer, which the object does not.
struct Zero : Algorithm {
  Register<int> cell{"cell"};
  int get() { return cell.read("get"); }
};

struct ZeroButForThread2 : Algorithm {
  bool asked = false;
  int get() { return !std::exchange(asked, true) && pid() == 2 ? 1 : 0; }
};

const auto unfair_specification =
    Object<Zero, ZeroButForThread2>({.name = "unfair-specification", .scenario = "get | get | get"})
        .call("get", [](auto& object) { return object.get(); });

TEST_F(TwinThreads, AreNotThoseThatTheModelOrItsSpecificationTellsApart) {
  for (const char* search : {"states", "rc11"}) {
    EXPECT_EQ(
        snapcheck({"check", "tells-itself-late", "w0=1 | scan | scan", "--search", search}).status,
        1);
    EXPECT_EQ(snapcheck({"check", "unfair-specification", "--search", search}).status, 1);
  }
  EXPECT_EQ(snapcheck({"prove", "tells-itself-late", "w0 | scan | scan"}).status, 1);
  EXPECT_EQ(snapcheck({"prove", "unfair-specification", "get | get | get"}).status, 1);
}

/// Sorting takes the steps of one loop in different seats.
TEST_F(TwinThreads, AreSeenToLoopInWhicheverSeatsTheyDoIt) {
  for (const char* client :
       {"w0 | scan | scan", "w0 scan | w0 scan", "w0 scan | w0 scan | w0 scan"})
    EXPECT_EQ(
        snapcheck({"prove", "double-collect", client, "--check", "wait-free", "--ignore-contract"})
            .status,
        1)
        << client;
}

TEST_F(TwinThreads, AreSearchedOnceAndCountedAll) {
  const std::vector<std::string> words{
      "check", "left-right", "w0=1 w1=2 | scan | scan | scan | scan", "--state-limit", "500000"};
  EXPECT_EQ(json(words, 0)["executions"], 239'904);
  std::vector<std::string> counting = words;
  counting.emplace_back("--count");
  EXPECT_EQ(snapcheck(counting).status, 3);
}

}  // namespace
}  // namespace snapcheck::test

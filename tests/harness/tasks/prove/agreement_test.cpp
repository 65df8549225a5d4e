// `prove` against `sweep` and `check`, and against itself without its reductions.
#include "harness/tasks/prove/clients.hpp"
#include "harness/tasks/prove/prove.hpp"
#include "harness/tasks/sweep/scenarios.hpp"
#include "tests/support/invented.hpp"
#include "tests/support/scrambled.hpp"

namespace snapcheck::test {
namespace {

Proof proved(const ModelType& model, ProveOptions options, Reductions reductions) {
  options.check.explorer.reductions = reductions;
  options.check.explorer.jobs = 2;
  Budget budget;
  return prove(model, options, budget);
}

/// Most made-up algorithms are wrong at once. These are the paper's, with a step or two changed.
const ModelType& nearly_right_model(Random& random) {
  return scrambled_model(
      random, random() % 2 == 0 ? Signature::forwarding : Signature::multi_writer_forwarding,
      false);
}

TEST(ProveOnMadeUpAlgorithms, FindsWhateverASweepFinds) {
  Random random = seeded(13);
  std::array<int, 2> verdicts{};
  for (int round = 0; round < 30; ++round) {
    const ModelType& model = nearly_right_model(random);
    SCOPED_TRACE(scrambled_text());
    const Contract contract{random() % 2 == 0, true};
    const CheckOptions linearizable{.names = {"linearizable"}};
    const Proof proof = proved(
        model, {.interface = {contract}, .threads = 2, .cells = 2, .check = linearizable}, {});
    ASSERT_NE(proof.verdict(), Verdict::incomplete) << proof.shortfall;
    ++verdicts[proof.verdict() == Verdict::holds ? 0 : 1];
    if (proof.verdict() == Verdict::violated) {
      EXPECT_EQ(checked(proof.executions[0].problem, linearizable).verdict(), Verdict::violated);
      continue;
    }
    for_each_scenario({.ops = 4, .threads = 2}, {contract}, [&](Scenario scenario) {
      for (Operation& op : scenario.ops) op.value %= 2;
      EXPECT_EQ(checked({&model, scenario}, linearizable).verdict(), Verdict::holds)
          << scenario.text();
      return true;
    });
  }
  if (!on_fixed_seed()) return;
  EXPECT_GT(std::ranges::min(verdicts), 0);
}

/// What any reduction must keep. A fault counts as an answer.
auto answer_of(const ModelType& model, const ProveOptions& options, Reductions reductions) {
  std::vector<int> answer;
  try {
    const Proof proof = proved(model, options, reductions);
    for (const PropertyResult& result : proof.properties)
      answer.insert(answer.end(), {result.violated, result.covered.has_value()});
    if (const auto most = proof.longest()) answer.insert(answer.end(), {most->write, most->scan});
    if (!proof.executions.empty() && proof.executions[0].minimal)
      answer.push_back(proof.executions[0].history.size());
  } catch (const Fault&) {
    answer = {-1};
  }
  return answer;
}

TEST(ProveOnMadeUpAlgorithms, LosesNothingByPruningOrMerging) {
  Random random = seeded(14);
  const std::array clients{"w0 | scan", "w0 scan | w0", "w0 w1 | scan", "w1 | w0 scan"};
  std::set<std::vector<int>> answers;
  for (int round = 0; round < 26; ++round) {
    const bool spins = round % 2 == 0;
    const ModelType& model = spins ? invented_model(random, true) : nearly_right_model(random);
    const ProveOptions options{
        .client = parse_client(clients[random() % (spins ? 2 : clients.size())]),
        .check = {.names = {"linearizable", "wait-free", "lock-free", "obstruction-free"},
                  .keep_going = true}};
    SCOPED_TRACE(testing::Message() << "round " << round);
    const std::vector<int> truth = answer_of(model, options, Reductions::none());
    Reductions only_pruning = Reductions::none();
    only_pruning.inclusion = true;
    EXPECT_EQ(answer_of(model, options, only_pruning), truth);
    EXPECT_EQ(answer_of(model, options, {.minimize_after = 0}), truth);
    answers.insert(truth);
  }
  if (!on_fixed_seed()) return;
  EXPECT_GT(answers.size(), 6);
}

TEST(Pruning, SparesStates) {
  const ProveOptions options{.client = parse_client("w0 | w1 | scan")};
  const ModelType& model = find_model("jayanti1");
  EXPECT_LT(2 * proved(model, options, {}).states(),
            proved(model, options, {.inclusion = false}).states());
}

TEST(MostGeneralClients, CoverEveryScenarioOfTheContractAndNoOther) {
  for (unsigned rules = 0; rules < 8; ++rules) {
    const Contract contract{(rules & 1) != 0, (rules & 2) != 0, (rules & 4) != 0};
    for_each_scenario({.ops = 4, .threads = 3, .cells = 3}, {}, [&](const Scenario& scenario) {
      const auto covers = [&](const Client& client) {
        return std::ranges::all_of(scenario.ops, [&](const Operation& op) {
          const Repertoire& thread = client.threads[op.thread];
          return op.is_scan() ? thread.scans : thread.writes.contains(op.cell);
        });
      };
      bool covered = false;
      for (const Client& client :
           most_general_clients(scenario.threads(), scenario.cells, {contract}))
        covered = covered || covers(client) || std::ranges::any_of(other_orders_of(client), covers);
      EXPECT_EQ(covered, !breach_of(contract, scenario)) << scenario.text() << ", rules " << rules;
      return true;
    });
  }
}

}  // namespace
}  // namespace snapcheck::test

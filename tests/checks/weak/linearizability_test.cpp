// The search for call orders, against trying every set of them with every order of the operations.
#include "checks/weak/linearizability.hpp"

#include <numeric>

#include "checks/weak/diagnosis.hpp"
#include "harness/relacy/choosers.hpp"
#include "tests/support/random_model.hpp"

namespace snapcheck::test {
namespace {

bool some_order_keeps(const History& run, const CallOrders& orders) {
  std::vector<int> order(run.ops.size());
  std::iota(order.begin(), order.end(), 0);
  const auto place = [&](int op) { return std::ranges::find(order, op); };
  do {
    bool legal = std::ranges::all_of(
        orders, [&](CallOrder pair) { return place(pair.first) < place(pair.second); });
    const std::vector<Cells> results = results_in_order(run.ops, order, run.cells);
    for (const int id : order) {
      const Operation& op = run.ops[id];
      legal = legal && (!op.returned() || op.result == results[id]) &&
              (id == 0 || run.ops[id - 1].thread != op.thread || place(id - 1) < place(id));
    }
    if (legal) return true;
  } while (std::ranges::next_permutation(order).found);
  return false;
}

/// With `orders` and any of the pairs from `next` on.
bool can_be_refuted(const History& run, const ExecutionGraph& graph, CallOrders orders, int next) {
  if (!some_order_keeps(run, orders)) return true;
  const int count = run.op_count();
  for (; next < count * count; ++next) {
    const Operation& first = run.ops[next / count];
    const Operation& second = run.ops[next % count];
    if (first.thread == second.thread || !first.returned() || !second.span.begun()) continue;
    orders.push_back({next / count, next % count});
    if (allows(graph, orders) && can_be_refuted(run, graph, orders, next + 1)) return true;
    orders.pop_back();
  }
  return false;
}

TEST(WeakLinearizability, AgreesWithBruteForceOverAllCallOrders) {
  Random random = seeded(1);
  constexpr std::array scenarios{"w0=1 | w1=2 | scan",           "w0=1 scan | w1=2 scan",
                                 "w0=1 w0=2 | w1=3 | scan scan", "w0=1 | w0=2 | scan | scan",
                                 "w0=1 w1=2 | scan w0=3 | scan", "w0=1 | w0=2 w1=3 | scan"};
  std::array<int, 3> by_orders_needed{};
  for (int round = 0; round < 90 && !HasFailure(); ++round) {
    RandomModel model = random_model(random, OrderMix::mixed);
    model.is_object = round >= 60;
    // A result that is wrong in any order would leave nothing to search for.
    for (ModelLine* line : model.lines())
      line->kind = line->kind == ModelLine::spoil ? ModelLine::count : line->kind;
    const ModelType& type = install(model);
    Runner runner(
        under_rc11({&type, model.is_object ? random_scenario(type, random, 4)
                                           : parse_scenario(scenarios[round % scenarios.size()])}));
    for (int sample = 0; sample < 12; ++sample) {
      // Some of the runs stop early, and so have operations that are pending.
      const auto choose = [inner = at_random(random()),
                           left = between(random, 6, 40)](ThreadSet ready) mutable {
        return left-- > 0 ? inner(ready) : std::nullopt;
      };
      History run;
      try {
        run = runner.sample(choose, [&] { return random() % 2 == 0; }, {}).history;
      } catch (const Fault&) {
        // The model waits for ever.
        break;
      }
      if (run.size() > 60) break;
      const std::optional<CallOrders> orders = refuting_orders_in(run);
      ASSERT_EQ(orders.has_value(), can_be_refuted(run, graph_of(run), {}, 0))
          << round << model.text();
      if (!orders) continue;
      EXPECT_TRUE(allows(graph_of(run), *orders) && !some_order_keeps(run, *orders));
      ++by_orders_needed[std::min<std::size_t>(orders->size(), 2)];
    }
  }
  if (!on_fixed_seed()) return;
  EXPECT_GT(by_orders_needed[0], 2);
  EXPECT_GT(by_orders_needed[1], 10);
}

}  // namespace
}  // namespace snapcheck::test

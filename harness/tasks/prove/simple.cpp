#include "harness/tasks/prove/simple.hpp"

#include <algorithm>

#include "harness/relacy/choosers.hpp"

namespace snapcheck {
namespace {

/// Six operations for each thread. Write k of the scenario has the value k + 1.
Scenario with_distinct_values(const Client& client, std::mt19937& random) {
  const Menu menu = menu_of(client, 1);
  Scenario scenario{{}, client.cells};
  for (const std::vector<OpId>& options : menu.first) {
    for (int k = 0; k < 6; ++k) {
      Operation& op = scenario.ops.emplace_back(menu.all.ops[options[random() % options.size()]]);
      if (op.is_write()) op.value = scenario.op_count();
    }
  }
  return scenario;
}

/// Whether `other` took the same steps, and its scans returned the same writes.
bool goes_alike(const History& distinct, const History& other) {
  const auto same_step = [](const Step& x, const Step& y) {
    return x.op == y.op && x.reg == y.reg && x.site->line == y.site->line &&
           x.succeeded == y.succeeded;
  };
  const auto same_write = [&](Value x, Value y) {
    return x == 0 ? y == 0 : x > 0 && x <= other.op_count() && other.ops[x - 1].value == y;
  };
  const auto same_result = [&](const Operation& x, const Operation& y) {
    return std::ranges::equal(x.result, y.result, same_write);
  };
  return std::ranges::equal(distinct.steps, other.steps, same_step) &&
         std::ranges::equal(distinct.ops, other.ops, same_result);
}

}  // namespace

std::vector<Menu> simple_menus_of(const Client& client) {
  const std::set<Cell> written = client.written_cells();
  if (written.size() < 2) return {simple_menu_of(client, written)};
  std::vector<Menu> menus;
  for (auto first = written.begin(); first != written.end(); ++first) {
    for (auto second = std::next(first); second != written.end(); ++second)
      menus.push_back(simple_menu_of(client, {*first, *second}));
  }
  return menus;
}

bool has_own_cells(const Client& client) {
  std::size_t writers = 0;
  for (const Repertoire& thread : client.threads) {
    if (thread.writes.size() > 1) return false;
    writers += thread.writes.size();
  }
  return writers == client.written_cells().size();
}

bool is_seen_to_depend_on_values(const ModelType& model, const Client& client,
                                 const MemoryOrders& memory) {
  constexpr unsigned scenarios = 8;
  constexpr unsigned runs = 16;
  std::mt19937 random;
  for (unsigned round = 0; round < scenarios; ++round) {
    const Problem distinct{&model, with_distinct_values(client, random), memory};
    Problem alike = distinct;
    for (Operation& op : alike.scenario.ops) op.value = op.is_write() ? Value(random() % 2) : 0;
    const auto runs_of = [](const Problem& problem) {
      return working_on(problem, [&] {
        Runner runner(problem);
        return random_runs(runner, runs);
      });
    };
    if (!std::ranges::equal(runs_of(distinct), runs_of(alike), goes_alike)) return true;
  }
  return false;
}

}  // namespace snapcheck

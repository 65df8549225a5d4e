// The searches of transactions, held to the definition on random histories.
#include <deque>

#include "checks/consistency/key_groups.hpp"
#include "checks/consistency/refutation.hpp"
#include "tests/support/support.hpp"

namespace snapcheck::test {
namespace {

/// Shares no code with `KeySpecification`.
Cells run_on(Cells& keys, const Operation& op) {
  Cells read;
  for (const auto& [kind, key, value, expected] : accesses_of(op)) {
    const bool writes =
        kind == KeyAccess::Kind::write || (kind == KeyAccess::Kind::cas && keys[key] == expected);
    if (kind == KeyAccess::Kind::read) read.push_back(keys[key]);
    if (writes) keys[key] = value;
    if (kind == KeyAccess::Kind::cas) return result_of_cas(writes);
  }
  return result_of_reads(read);
}

/// Of an atomic store, but for the results that are made wrong. Many operations crash or fail.
class RandomStore {
 public:
  RandomStore(Random& random, int size, int odds) : random_(random) {
    const int processes = between(random, 2, 5);
    std::vector<OpId> open(processes, undefined);
    std::vector<bool> took_effect(size);
    std::vector<Cells> past{Cells(keys, initial)};
    const auto rarely = [&] { return between(random, 1, odds) == 1; };
    for (Time time = 0; time < 4 * size; ++time) {
      const ThreadId t = between(random, 0, processes - 1);
      if (!defined(open[t])) {
        if (std::ssize(ops) == size) continue;
        open[t] = static_cast<OpId>(ops.size());
        ops.push_back({.thread = t, .kind = OpKind::call, .span = {time}, .method = transaction()});
      } else if (Operation& op = ops[open[t]]; !took_effect[open[t]]) {
        took_effect[open[t]] = true;
        Cells seen = past[past.size() - (past.size() > 2 && rarely() ? 3 : 1)];
        op.result = run_on(seen, op);
        past.push_back(seen);
      } else {
        open[t] = undefined;
        op.span.end = rarely() ? never : time;
        op.failed = op.span.terminated() && rarely();
      }
    }
    for (Operation& op : ops) {
      if (!op.returned()) op.result.clear();
    }
  }

  /// Every order of every subset of what had begun by `time`.
  [[nodiscard]] bool fits_until(Time time) const {
    std::set<std::pair<std::uint64_t, Cells>> tried;
    return fits(time, 0, Cells(keys, initial), tried);
  }

 private:
  const Transaction* transaction() {
    std::vector<KeyAccess>& accesses = transactions_.emplace_back().accesses;
    const auto key = [&] { return between(random_, 0, used_ - 1) * (keys / used_); };
    const int choice = between(random_, 0, variety_);
    const int steps = choice == 3 ? between(random_, 0, 3) : 1;
    for (int k = 0; k < steps; ++k) {
      const auto kind = static_cast<KeyAccess::Kind>(choice == 3 ? between(random_, 0, 1) : choice);
      accesses.push_back({kind, key(), kind == KeyAccess::Kind::read ? 0 : between(random_, 0, 2),
                          kind == KeyAccess::Kind::cas ? between(random_, 0, 2) : 0});
    }
    // As in a file, operations that do the same share a transaction.
    return &*std::ranges::find(transactions_, accesses, &Transaction::accesses);
  }

  bool fits(Time time, std::uint64_t placed, const Cells& memory,
            std::set<std::pair<std::uint64_t, Cells>>& tried) const {
    const auto is_placed = [&](std::size_t k) { return (placed >> k & 1) != 0; };
    Time due = never;
    for (std::size_t k = 0; k < ops.size(); ++k) {
      if (!is_placed(k) && ops[k].returned() && ops[k].span.end <= time)
        due = std::min(due, ops[k].span.end);
    }
    if (due == never) return true;
    if (!tried.emplace(placed, memory).second) return false;
    for (std::size_t k = 0; k < ops.size(); ++k) {
      const bool ended = ops[k].span.end <= time;
      if (is_placed(k) || ops[k].span.start > due || (ended && ops[k].failed)) continue;
      Cells after = memory;
      const bool allowed = run_on(after, ops[k]) == ops[k].result || !ended;
      if (allowed && fits(time, placed | std::uint64_t{1} << k, after, tried)) return true;
    }
    return false;
  }

  Random& random_;
  int used_ = between(random_, 1, 3);
  int variety_ = between(random_, 1, 3);
  std::deque<Transaction> transactions_;

 public:
  /// Enough for a tree of two levels.
  static constexpr int keys = 12;
  Value initial = between(random_, 0, 1) == 0 ? unwritten : 0;
  std::vector<Operation> ops;
};

/// `judge` gives the verdict on a store's history.
template <class Judge>
void expect_the_definitions_verdicts(Judge judge) {
  Random random = seeded(1);
  constexpr int rounds = 1500;
  int violated = 0;
  for (int round = 0; round < rounds; ++round) {
    const RandomStore store(random, round % 2 == 0 ? 9 : 24, round % 2 == 0 ? 4 : 7);
    KeySpecification specification(RandomStore::keys, store.initial);
    const HistoryVerdict verdict = judge(store, specification);
    ASSERT_EQ(verdict.found.exists(), store.fits_until(never - 1)) << "round " << round;
    if (verdict.found.exists()) {
      ASSERT_TRUE(is_linearization(store.ops, specification, verdict.found.order))
          << "round " << round;
      continue;
    }
    ++violated;
    const Time end = store.ops[verdict.found.stuck_at].span.end;
    ASSERT_TRUE(verdict.shortest && !store.fits_until(end) && store.fits_until(end - 1))
        << "round " << round;
  }
  if (!on_fixed_seed()) return;
  EXPECT_GT(violated, rounds / 5);
  EXPECT_LT(violated, rounds * 4 / 5);
}

TEST(Transactions, InGroupsAndWithShortcutsAgreeWithTheDefinition) {
  expect_the_definitions_verdicts([](const RandomStore& store, Specification&) {
    HistoryVerdict verdict;
    judge_keys(store.ops, RandomStore::keys, store.initial, {}, verdict);
    return verdict;
  });
}

TEST(Transactions, AsTheCallsOfAnUnknownObjectAgreeWithTheDefinition) {
  expect_the_definitions_verdicts([](const RandomStore& store, Specification& specification) {
    HistoryVerdict verdict;
    const Decide decide = [&](Operations prefix, const Poll& poll) {
      return linearize(prefix, specification, {}, poll);
    };
    judge_history(store.ops, decide, {}, verdict);
    return verdict;
  });
}

TEST(Transactions, ARefutationNamesJustTheValuesThatAReadCouldHaveHad) {
  Random random = seeded(2);
  int explained = 0;
  for (int round = 0; round < 1000; ++round) {
    RandomStore store(random, 12, 4);
    HistoryVerdict verdict;
    judge_keys(store.ops, RandomStore::keys, store.initial, {}, verdict);
    if (verdict.found.exists() || values_read(store.ops[verdict.found.stuck_at]).size() != 1)
      continue;
    const std::string sentence =
        refute_keys(store.ops, RandomStore::keys, store.initial, verdict.found.stuck_at).sentence;
    const std::string offered = sentence.substr(sentence.find(", but"));
    Operation& read = store.ops[verdict.found.stuck_at];
    for (const Value value : {unwritten, Value{0}, Value{1}, Value{2}}) {
      read.result = result_of_reads({value});
      ASSERT_EQ(offered.find(value_text(value)) != std::string::npos,
                store.fits_until(read.span.end))
          << sentence << " in round " << round;
    }
    ++explained;
  }
  if (!on_fixed_seed()) return;
  EXPECT_GT(explained, 100);
}

}  // namespace
}  // namespace snapcheck::test

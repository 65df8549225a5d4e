// Small random snapshots and objects, with every kind of access, loops, and lines that no run
// reaches.
//
// Each is a simple design, such as a lock round the cells, with random lines put in between. So
// many are right, and many are wrong in a way that takes an unusual run.
#pragma once

#include "tests/support/support.hpp"

namespace snapcheck::test {

struct ModelLine {
  enum Kind : std::uint8_t {
    put,  ///< a write's value into its cell
    get,  ///< every cell into a scan's result
    load,
    store,
    exchange,
    cas,
    fetch_add,
    load_link,
    store_conditional,
    validate,
    fence,
    load_plain,
    store_plain,
    count,  ///< adds to a register that nobody reads
    spoil,  ///< makes a scan's result wrong
    again,  ///< goes back `value` lines
  };
  /// About the local `found`: what the latest line read, or for a CAS, SC or VL whether it failed.
  enum Guard : std::uint8_t { always, if_zero, unless_zero, never_true };
  /// As `expected`: a CAS expects `found`.
  static constexpr int as_found = -1;

  Kind kind;
  int reg = 0;
  int value = 0;
  Guard guard = always;
  int expected = 0;
  MemoryOrder order = MemoryOrder::seq_cst;
  MemoryOrder on_failure = MemoryOrder::seq_cst;
};

struct RandomModel {
  /// Lines that belong together, such as a loop.
  using Block = std::vector<ModelLine>;

  std::vector<Block> write;
  std::vector<Block> scan;
  bool plain_cells = false;
  Progress claim = Progress::blocking;
  /// The same lines as an object of two cells. `put(i,v)` runs those of `write`, and so does
  /// `trade(v)`, which returns what cell 0 held. `get` and `sum` run those of `scan`.
  bool is_object = false;

  [[nodiscard]] std::vector<ModelLine*> lines();
  /// For the message of a test that fails.
  [[nodiscard]] std::string text() const;
};

enum class OrderMix : std::uint8_t { seq_cst, mixed };

[[nodiscard]] RandomModel random_model(Random& random, OrderMix orders);

/// Makes it the model that commands know by the name of the result, in place of the previous one.
const ModelType& install(const RandomModel& model);

class OnRandomModels : public InScratch {
 protected:
  /// With every property decided. Nothing if the model is faulty.
  static std::optional<Judgement> answer(const Problem& problem, CheckOptions options = {},
                                         std::uint64_t most_states = 150'000) {
    options.keep_going = true;
    Budget budget({.states = most_states});
    try {
      return check(problem, options, budget);
    } catch (const Fault& fault) {
      EXPECT_THAT(fault.what(), HasSubstr("a loop that never ends"));
      return std::nullopt;
    }
  }
};

/// By operation, what it returns if those in `order` run one at a time. It uses no `Specification`.
[[nodiscard]] std::vector<Cells> results_in_order(Operations ops, const std::vector<int>& order,
                                                  int cells);

}  // namespace snapcheck::test

// What the search of RC11 executions needs to know ahead of time: which registers a thread may
// still write, whether a loop has come back to where it was, what the cut-out rounds load, and
// which threads are twins.
//
// None of this is known before the search is over, so a pass predicts it from what has been met so
// far. At the end the pass asks whether its predictions `stood`, and if not it starts again.
//
// A thread counts as a writer of a register once it has *asked* to store there, even by a CAS that
// failed. Waiting for the store itself would be circular: a lower thread's update may take the one
// place at which that CAS succeeds, just because it saw no reason to wait.
// docs/internals/rc11.md shows that a pass in which no prediction failed has missed nothing.
#pragma once

#include "harness/threads/local_states.hpp"

namespace snapcheck {

class Foresight {
 public:
  explicit Foresight(LocalStates& locals);

  /// Call this for each store that a real execution makes.
  void note_store(RegisterId reg, ValueId value) {
    if (locals_.real_code() != nullptr) return;
    if (value >= std::ssize(is_stored_[reg]) || !is_stored_[reg][value]) note_value(reg, value);
  }
  /// Whether `op`, or a later operation of its thread, is predicted to store to `reg`.
  [[nodiscard]] bool may_store(OpId op, RegisterId reg) const { return stores_from_[op][reg]; }

  /// Whether two states of a thread are known to do the same, given any values that are ever
  /// stored. Their images can differ in variables that will not be read again.
  [[nodiscard]] bool alike(LocalId x, LocalId y);

  /// Call this for each load of a round that is cut out. The round began at `head`.
  void note_load_in_a_round(const Site* head, const Action& load) {
    if (load_in_a_round(head, load.reg) != nullptr) return;
    locals_.require_thawed();
    round_loads_[{head, load.reg}] = load.site;
    gave_way_ = true;
  }
  /// The line at which a cut-out round from `head` loads `reg`. Null if none does.
  [[nodiscard]] const Site* load_in_a_round(const Site* head, RegisterId reg) const {
    const auto known = round_loads_.find({head, reg});
    return known == round_loads_.end() ? nullptr : known->second;
  }

  void begin_pass();
  /// Whether a prediction of this pass is already known to be wrong, so the pass will not count.
  [[nodiscard]] bool gave_way() const {
    return gave_way_ || stores_now_known() != stores_from_ || locals_.twins() != twins_;
  }
  /// How many different values have been stored.
  [[nodiscard]] int value_count() const { return value_count_; }
  /// At the end of a pass: whether all its predictions were right, so that the pass counts.
  [[nodiscard]] bool stood();

 private:
  using Pair = std::pair<LocalId, LocalId>;

  /// By operation: what it, or a later one of its thread, has asked to store to.
  [[nodiscard]] std::vector<RegisterSet> stores_now_known() const;

  void note_value(RegisterId reg, ValueId value);
  [[nodiscard]] bool behave_alike(Pair pair);

  LocalStates& locals_;
  /// `stores_now_known()` and the twins, as they were when the pass began.
  std::vector<RegisterSet> stores_from_;
  ThreadGroups twins_;
  /// By register.
  std::vector<std::vector<ValueId>> stored_;
  std::vector<std::vector<bool>> is_stored_;
  int value_count_ = 0;
  /// For each pair, `value_count_` when it was last found alike. `undefined` if it is not alike.
  absl::flat_hash_map<Pair, int> verdicts_;
  absl::flat_hash_map<std::pair<const Site*, RegisterId>, const Site*> round_loads_;

  bool gave_way_ = false;
};

}  // namespace snapcheck

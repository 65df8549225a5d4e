// Two things that the search of RC11 executions needs to know ahead of time: which registers a
// thread may still write, and whether a loop has come back to where it was.
//
// Neither can be known before the search is over, so it goes by what it has met so far. At the end
// it asks whether all that it relied on still stands, and if not it starts again. Only a pass in
// which nothing gave way counts. For suppose that some execution does what was not foreseen. Up to
// the first such step, all was as foreseen, so the pass came to that step too, and noticed.
#pragma once

#include "harness/threads/local_states.hpp"

namespace snapcheck {

class Foresight {
 public:
  explicit Foresight(LocalStates& locals);

  /// Each store that a real execution makes must come through here.
  void note_store(OpId op, RegisterId reg, ValueId value) {
    if (!stores_from_[op][reg]) note_register(op, reg);
    if (value >= std::ssize(is_stored_[reg]) || !is_stored_[reg][value]) note_value(reg, value);
  }
  /// In this operation or a later one of its thread.
  [[nodiscard]] bool may_store(OpId op, RegisterId reg) const { return stores_from_[op][reg]; }

  /// Whether two states of a thread are known to do the same, given any values that are ever
  /// stored. Their images can differ in variables that will not be read again.
  [[nodiscard]] bool alike(LocalId x, LocalId y);

  void begin_pass();
  /// Whether the pass is already known not to count.
  [[nodiscard]] bool gave_way() const { return gave_way_; }
  /// At the end of a pass: whether it counts.
  [[nodiscard]] bool stood();

 private:
  using Pair = std::pair<LocalId, LocalId>;

  void note_register(OpId op, RegisterId reg);
  void note_value(RegisterId reg, ValueId value);
  [[nodiscard]] bool behave_alike(Pair pair);

  LocalStates& locals_;
  std::vector<std::bitset<max_registers>> stores_from_;
  /// By register.
  std::vector<std::vector<ValueId>> stored_;
  std::vector<std::vector<bool>> is_stored_;
  int value_count_ = 0;
  /// How many values there were when a pair was last found alike. `undefined` if it was not.
  absl::flat_hash_map<Pair, int> verdicts_;
  bool gave_way_ = false;
};

}  // namespace snapcheck

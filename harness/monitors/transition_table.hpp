// Where each event takes each state of a monitor, as far as that is known.
//
// A search asks this at nearly every step. The states that it is busy with have numbers that are
// close together, and each has few transitions. So each state has a cache line for its first few,
// and only the rest are scattered over a hash table.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <array>
#include <vector>

#include "checks/history/id.hpp"

namespace snapcheck {

class TransitionTable {
 public:
  /// `undefined` if it is not known.
  [[nodiscard, gnu::always_inline]] int find(int state, int event) const {
    if (state >= std::ssize(rows_)) return undefined;
    const Row& row = rows_[state];
    for (unsigned k = 0, at = home(event); k < row_slots; ++k, at = (at + 1) % row_slots) {
      const Slot slot = row.slots[at];
      if (slot.event == event || !defined(slot.event)) return slot.to;
    }
    return find_elsewhere(state, event);
  }

  void prefetch(int state) const {
    if (state < std::ssize(rows_)) __builtin_prefetch(&rows_[state]);
  }

  void add(int state, int event, int to) {
    if (defined(find(state, event))) return;
    if (state >= std::ssize(rows_)) rows_.resize(state + 1);
    for (unsigned k = 0, at = home(event); k < row_slots; ++k, at = (at + 1) % row_slots) {
      if (defined(rows_[state].slots[at].event)) continue;
      rows_[state].slots[at] = {event, to};
      return;
    }
    others_.emplace(std::pair{state, event}, to);
  }

  /// Calls `visit(state, event, to)`.
  template <class Visit>
  void for_each(Visit visit) const {
    for (int state = 0; state < std::ssize(rows_); ++state) {
      for (const Slot& slot : rows_[state].slots) {
        if (defined(slot.event)) visit(state, slot.event, slot.to);
      }
    }
    for (const auto& [from, to] : others_) visit(from.first, from.second, to);
  }

 private:
  static constexpr unsigned row_slots = 8;

  struct Slot {
    int event = undefined;
    int to = undefined;
  };

  struct alignas(64) Row {
    std::array<Slot, row_slots> slots;
  };

  [[nodiscard, gnu::noinline]] int find_elsewhere(int state, int event) const {
    const auto known = others_.find({state, event});
    return known == others_.end() ? undefined : known->second;
  }

  [[nodiscard]] static unsigned home(int event) {
    return static_cast<unsigned>(event) * 0x9e3779b1 >> 29;
  }

  std::vector<Row> rows_;
  absl::flat_hash_map<std::pair<int, int>, int> others_;
};

}  // namespace snapcheck

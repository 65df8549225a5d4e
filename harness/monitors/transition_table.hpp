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
  [[nodiscard]] int find(int state, int event) const {
    if (state >= std::ssize(rows_)) return undefined;
    const Row& row = rows_[state];
    const unsigned at = home(event);
    if (row.slots[at].event == event) return row.slots[at].to;
    if (row.slots[at ^ 1].event == event) return row.slots[at ^ 1].to;
    if (!defined(row.slots[at ^ 1].event)) return undefined;
    const auto known = others_.find({state, event});
    return known == others_.end() ? undefined : known->second;
  }

  void add(int state, int event, int to) {
    if (defined(find(state, event))) return;
    if (state >= std::ssize(rows_)) rows_.resize(state + 1);
    for (const unsigned at : {home(event), home(event) ^ 1}) {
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
  struct Slot {
    int event = undefined;
    int to = undefined;
  };

  struct alignas(64) Row {
    std::array<Slot, 8> slots;
  };

  [[nodiscard]] static unsigned home(int event) {
    return static_cast<unsigned>(event) * 0x9e3779b1 >> 29;
  }

  std::vector<Row> rows_;
  absl::flat_hash_map<std::pair<int, int>, int> others_;
};

}  // namespace snapcheck

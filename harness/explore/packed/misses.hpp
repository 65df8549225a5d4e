// The entries that one worker has found missing from the tables.
//
// Many states miss the same entry. One thread has to sort all the workers' misses, so each worker
// leaves out most of its repeats.
#pragma once

#include <algorithm>
#include <vector>

#include "harness/explore/packed/transition_system.hpp"

namespace snapcheck {

class Misses {
 public:
  void add(TransitionSystem::Miss miss) {
    const Word packed = miss.packed();
    std::uint32_t& place = places_[packed * 0x9e3779b97f4a7c15 >> (64 - place_bits)];
    if (place < list_.size() && list_[place] == packed) return;
    place = static_cast<std::uint32_t>(list_.size());
    list_.push_back(packed);
  }

  /// Appends them, packed, and forgets them.
  void move_to(Words& all) {
    all.insert(all.end(), list_.begin(), list_.end());
    list_.clear();
  }

 private:
  static constexpr int place_bits = 15;

  Words list_;
  /// By hash: where in `list_` such a miss may be.
  std::vector<std::uint32_t> places_ = std::vector<std::uint32_t>(1 << place_bits);
};

}  // namespace snapcheck

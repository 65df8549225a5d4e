// A set of packed states, numbered in order of arrival and compared exactly.
#pragma once

#include <bit>
#include <cstring>

#include "harness/explore/packed/transition_system.hpp"

namespace snapcheck {

[[nodiscard]] inline Word hash_of(const Word* state, int words) {
  Word hash = 0;
  for (int k = 0; k < words; ++k) {
    hash = (hash ^ state[k]) * 0x9e3779b97f4a7c15;
    hash ^= hash >> 32;
  }
  return hash * 0xd6e8feb86659fd93;
}

/// Each record is `key_words` of state and then whatever its user keeps with it.
class StateSet {
 public:
  using Index = std::uint32_t;

  StateSet(int key_words, int record_words) : key_words_(key_words), stride_(record_words) {
    reset(0);
  }

  /// Empties it, with room for `count` records.
  void reset(std::size_t count) {
    size_ = 0;
    make_room(std::max<std::size_t>(count, 16));
  }

  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] Word* operator[](Index index) { return &records_[std::size_t{index} * stride_]; }

  [[nodiscard]] const Word* operator[](Index index) const {
    return &records_[std::size_t{index} * stride_];
  }
  /// Says that `state` will soon be looked up or inserted.
  void prefetch(const Word* state) const { __builtin_prefetch(&slots_[home(state)]); }
  /// Some time after `prefetch`, fetches the record that is likeliest to be `state`.
  void prefetch_record(const Word* state) const {
    if (const Index slot = slots_[home(state)]; slot != 0) __builtin_prefetch((*this)[slot - 1]);
  }

  /// `state` must be in the set.
  [[nodiscard]] Index index_of(const Word* state) const { return slots_[place_of(state)] - 1; }

  /// The index of the state, and whether the record was added.
  std::pair<Index, bool> insert(const Word* record) {
    if (size_ == capacity_) make_room(2 * capacity_);
    Index& slot = slots_[place_of(record)];
    if (slot != 0) return {slot - 1, false};
    copy_words(record, stride_, (*this)[size_]);
    slot = ++size_;
    return {slot - 1, true};
  }

 private:
  /// The top bits of the hash are left for choosing among sets.
  [[nodiscard]] std::size_t home(const Word* record) const {
    return hash_of(record, key_words_) >> 24 & (slots_.size() - 1);
  }

  [[nodiscard]] std::size_t place_of(const Word* record) const {
    for (std::size_t at = home(record);; ++at) {
      at &= slots_.size() - 1;
      const Index slot = slots_[at];
      if (slot == 0) return at;
      const Word* other = (*this)[slot - 1];
      Word difference = 0;
      for (int k = 0; k < key_words_; ++k) difference |= other[k] ^ record[k];
      if (difference == 0) return at;
    }
  }

  void make_room(std::size_t count) {
    if (count > std::numeric_limits<Index>::max() / 2) throw std::bad_alloc();
    capacity_ = count;
    if (records_.size() < count * stride_) records_.resize(count * stride_);
    slots_.assign(std::bit_ceil(count + count / 2), 0);
    for (Index index = 0; index < size_; ++index) slots_[place_of((*this)[index])] = index + 1;
  }

  int key_words_;
  int stride_;
  Index size_ = 0;
  std::size_t capacity_ = 0;
  std::vector<Word> records_;
  std::vector<Index> slots_;
};

/// How each state was first reached, for reading a schedule back.
class Trail {
 public:
  /// A state that has been entered, and the step from it, as an entry of a `Schedule`.
  using Link = Word;
  static constexpr Link none = ~Link{0};

  /// Enters a state that was reached by `from`. The links out of it are the result `| entry`.
  Link enter(Link from) {
    links_.push_back(from);
    return (links_.size() - 1) * entries;
  }

  [[nodiscard]] static Turn last_turn(Link link) {
    return Turn::of(static_cast<ThreadId>(link % entries));
  }

  [[nodiscard]] Path path(Link link) const {
    Path turns;
    for (; link != none; link = links_[link / entries]) turns.push_back(last_turn(link));
    std::ranges::reverse(turns);
    return turns;
  }

 private:
  static constexpr Link entries = std::bit_ceil(unsigned{spuriously + max_threads});

  std::deque<Link> links_;
};

}  // namespace snapcheck

// The states that a search has met, less those that it need not have followed.
//
// Take states x and y with the same threads and memory. If x's monitor state is stricter, whatever
// takes y to a violation takes x there too. So only the strictest are kept: an antichain. States
// are hashed without the monitor, so that comparable ones lie side by side.
#pragma once

#include "harness/explore/packed/state_set.hpp"

namespace snapcheck {

/// How one worker hashes and compares states.
class Strictness {
 public:
  enum class Order : std::uint8_t { unrelated, stricter, looser, equal };

  /// Without `by_inclusion`, states are equal or unrelated.
  Strictness(const TransitionSystem& system, bool by_inclusion)
      : system_(system),
        mask_(by_inclusion ? system.mask_without_monitor()
                           : std::vector<Word>(system.words(), ~Word{0})),
        kinships_(by_inclusion && !system.monitor().kinships().empty()
                      ? &system.monitor().kinships()
                      : nullptr),
        answers_(by_inclusion ? std::size_t{1} << answer_bits : 0) {}

  [[nodiscard, gnu::always_inline]] Word hash(const Word* state) const {
    Word hash = mixed(*state & first_mask_);
    for (std::size_t k = 1; k < words_; ++k) hash = mixed(hash ^ (state[k] & mask_[k]));
    if (kinships_ != nullptr) hash ^= (*kinships_)[system_.monitor_state(state)];
    return hash * 0xd6e8feb86659fd93;
  }

  /// States that differ in these bits of their first word are unrelated.
  [[nodiscard]] Word first_mask() const { return first_mask_; }

  /// How `x` stands to `y`, with which it agrees in the bits of `first_mask`.
  [[nodiscard]] Order compare(const Word* x, const Word* y) {
    Word anywhere = *x ^ *y;
    for (std::size_t k = 1; k < words_; ++k) {
      if (((x[k] ^ y[k]) & mask_[k]) != 0) return Order::unrelated;
      anywhere |= x[k] ^ y[k];
    }
    return anywhere == 0 ? Order::equal : ask(system_.monitor_state(x), system_.monitor_state(y));
  }

 private:
  static constexpr int answer_bits = 15;

  static Word mixed(Word word) {
    word *= 0x9e3779b97f4a7c15;
    return word ^ word >> 32;
  }

  Order ask(Monitor::StateId x, Monitor::StateId y) {
    const Word question = static_cast<Word>(x) << 33 | static_cast<Word>(y) << 2;
    Word& answer = answers_[question * 0x9e3779b97f4a7c15 >> (64 - answer_bits)];
    if ((answer & ~Word{3}) != question) {
      const Monitor& monitor = system_.monitor();
      const Order order = monitor.is_stricter(x, y)   ? Order::stricter
                          : monitor.is_stricter(y, x) ? Order::looser
                                                      : Order::unrelated;
      answer = question | static_cast<Word>(order);
    }
    return static_cast<Order>(answer & 3);
  }

  const TransitionSystem& system_;
  std::vector<Word> mask_;
  /// Most states have one word, which is then handled with no loop.
  Word first_mask_ = mask_[0];
  std::size_t words_ = mask_.size();
  const std::vector<std::uint32_t>* kinships_;
  /// Recent questions to the monitor, each with its answer in the lowest two bits.
  std::vector<Word> answers_;
};

/// An open-addressed table that holds the states themselves, and nothing else.
class StrictestStates {
 public:
  explicit StrictestStates(int words) : words_(words) {}

  /// Call this before `more` calls of `insert`.
  void make_room(std::size_t more, const Strictness& strictness) {
    if (4 * (size_ + more) < 3 * capacity_) return;
    capacity_ = std::max<std::size_t>(16, 2 * (size_ + more));
    const std::vector<Word> old = std::exchange(slots_, std::vector<Word>(capacity_ * words_));
    for (std::size_t from = 0; from < old.size(); from += words_) {
      if (old[from] == 0) continue;
      std::size_t at = home(strictness.hash(&old[from]));
      while (*slot(at) != 0) at = after(at);
      copy_words(&old[from], words_, slot(at));
    }
  }

  void prefetch(Word hash) {
    const Word* first = slot(home(hash));
    __builtin_prefetch(first);
    __builtin_prefetch(first + 8);
  }

  /// False if `state` or a stricter one is in the table. Otherwise it replaces all looser states.
  bool insert(const Word* state, Word hash, Strictness& strictness) {
    const Word mask = strictness.first_mask();
    Word* at = seek(slot(home(hash)), *state, mask);
    for (; *at != 0; at = seek(at, *state, mask)) {
      const Strictness::Order order = strictness.compare(state, at);
      if (order == Strictness::Order::stricter) {
        erase((at - slots_.data()) / words_, strictness);
      } else if (order == Strictness::Order::unrelated) {
        at += words_;
      } else {
        return false;
      }
    }
    copy_words(state, words_, at);
    ++size_;
    return true;
  }

  [[nodiscard]] bool contains(const Word* state, Word hash) {
    for (Word* at = slot(home(hash)); *(at = seek(at, *state, ~Word{0})) != 0; at += words_) {
      if (words_ == 1 || std::equal(state, state + words_, at)) return true;
    }
    return false;
  }

  /// All the states, end to end.
  [[nodiscard]] Words all() const {
    Words states;
    for (std::size_t at = 0; at < slots_.size(); at += words_) {
      if (slots_[at] != 0) states.insert(states.end(), &slots_[at], &slots_[at] + words_);
    }
    return states;
  }

  /// How many states a stricter one has replaced so far.
  [[nodiscard]] std::uint64_t replaced() const { return replaced_; }

 private:
  /// The top bits of the hash are left for choosing among tables.
  [[nodiscard]] std::size_t home(Word hash) const {
    return (hash >> 22 & 0xffff'ffff) * capacity_ >> 32;
  }
  [[nodiscard]] std::size_t after(std::size_t at) const { return at + 1 == capacity_ ? 0 : at + 1; }
  [[nodiscard]] Word* slot(std::size_t at) { return &slots_[at * words_]; }

  /// The next slot that is empty, or whose first word agrees with `first` in the bits of `mask`.
  [[nodiscard]] Word* seek(Word* at, Word first, Word mask) {
    const Word* end = slots_.data() + slots_.size();
    for (const std::size_t stride = words_;; at = slots_.data()) {
      for (; at != end; at += stride) {
        if (*at == 0 || ((*at ^ first) & mask) == 0) return at;
      }
    }
  }

  /// Later states move back into the hole, so that no empty slot hides them from their home.
  void erase(std::size_t hole, const Strictness& strictness) {
    for (std::size_t at = after(hole); *slot(at) != 0; at = after(at)) {
      const std::size_t wanted = home(strictness.hash(slot(at)));
      const bool stays = hole < at ? hole < wanted && wanted <= at : hole < wanted || wanted <= at;
      if (!stays) copy_words(slot(at), words_, slot(std::exchange(hole, at)));
    }
    *slot(hole) = 0;
    --size_;
    ++replaced_;
  }

  int words_;
  std::size_t size_ = 0;
  std::size_t capacity_ = 0;
  std::uint64_t replaced_ = 0;
  std::vector<Word> slots_;
};

}  // namespace snapcheck

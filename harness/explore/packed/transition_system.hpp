// The threads, the registers and a monitor side by side: a global state, and the step to the next.
//
// A state is packed into a few words, with a field for each part. The tables grow during a search,
// so a number can outgrow its field. A step then fails, and every search is a loop of this form:
//
//   do search(system); while (system.widen());
//
// The lowest bit of a state is always set, so that a table can take zero for an empty slot.
#pragma once

#include <algorithm>

#include "harness/explore/packed/path.hpp"
#include "harness/explore/packed/reductions.hpp"
#include "harness/threads/closure.hpp"
#include "harness/threads/dead_values.hpp"
#include "harness/threads/renaming.hpp"

namespace snapcheck {

/// How many steps each thread has taken in its current operation: 15 bits each, four to a word.
/// Always handled as whole words, because reading a word just after writing a part of it stalls.
struct Lengths {
  static constexpr int per_word = 4;

  [[nodiscard]] int operator[](ThreadId t) const {
    return static_cast<int>(words[t / per_word] >> shift(t) & 0xffff);
  }
  void set(ThreadId t, int length) {
    Word& word = words[t / per_word];
    word = (word & ~(Word{0xffff} << shift(t))) | static_cast<Word>(length) << shift(t);
  }
  /// The greater of each pair.
  [[nodiscard]] static Word greater(Word x, Word y) {
    constexpr Word tops = 0x8000'8000'8000'8000;
    const Word keep = ((((x | tops) - y) & tops) >> 15) * 0xffff;
    return (x & keep) | (y & ~keep);
  }
  bool operator==(const Lengths&) const = default;

  std::array<Word, max_threads / per_word> words{};

 private:
  static int shift(ThreadId t) { return 16 * (t % per_word); }
};

/// Enough for the most threads and registers, at their widest.
inline constexpr int max_state_words = max_registers / 2 + 12;

/// Records are a few words long, for which a call of memcpy costs more than the copy.
inline void copy_words(const Word* from, int count, Word* to) {
  switch (count) {
    case 4: to[3] = from[3]; [[fallthrough]];
    case 3: to[2] = from[2]; [[fallthrough]];
    case 2: to[1] = from[1]; [[fallthrough]];
    case 1: to[0] = from[0]; break;
    default: std::copy_n(from, count, to);
  }
}

/// A state is a node for each thread, a value for each register, and the monitor's state.
class TransitionSystem {
 public:
  /// What a step needs that the tables do not have yet.
  struct Miss {
    enum Kind : std::uint8_t { move, link, monitor } kind = move;
    int from = 0;
    int by = 0;

    /// In this form they sort by kind, and then by where they start.
    [[nodiscard]] Word packed() const {
      return Word{kind} << 62 | static_cast<Word>(from) << 31 | static_cast<Word>(by);
    }
    [[nodiscard]] static Miss unpacked(Word word) {
      return {static_cast<Kind>(word >> 62), static_cast<int>(word >> 31 & 0x7fff'ffff),
              static_cast<int>(word & 0x7fff'ffff)};
    }
  };

  /// What a step did besides change the state.
  struct Effects {
    /// Take idle steps along with the step that leads to them.
    bool skip_idle = false;
    /// End each step by sorting the twins, so that states which differ only in their order are one.
    bool sort_twins = false;
    /// Raised by each step taken, and cleared by a return.
    Lengths lengths = {};
    StepBounds longest = {0, 0};
    /// Whether the latest step ended its operation.
    bool returned = false;
    /// If set, it receives each step taken.
    Path* path = nullptr;
    /// For `path`: by seat, the thread that the sorting of twins has brought there.
    Seats seats = own_seats;
  };

  /// Whether a step keeps its `Effects` up to date.
  enum class Record : std::uint8_t { nothing, everything };

  /// The system starts where `prefix` leads. `closed` is set if the tables in `locals` are closed.
  TransitionSystem(LocalStates& locals, const std::optional<Domains>& closed, Monitor& monitor,
                   const Reductions& reductions, const Schedule& prefix, const Poll& poll);

  [[nodiscard]] int words() const { return words_; }
  [[nodiscard]] int threads() const { return threads_; }
  [[nodiscard]] Monitor& monitor() const { return monitor_; }
  [[nodiscard]] LocalStates& locals() const { return graph_.locals(); }
  [[nodiscard]] const ThreadTables& tables() const { return *tables_; }
  /// Whether a thread may hold a link on `reg`.
  [[nodiscard]] bool is_linkable(RegisterId reg) const { return linkable_[reg]; }
  /// Why a thread cannot go on, in some state reached so far. Empty if there is no such state.
  [[nodiscard]] const std::string& fault() const { return fault_; }
  /// Set if some state reached so far has a thread that ran out of steps, in a loop at this line.
  [[nodiscard]] const Site* long_loop() const { return long_loop_; }

  /// The state after the prefix and then these steps. It means nothing if `outgrown`.
  [[nodiscard]] std::vector<Word> follow(const Path& steps, Effects& effects);
  /// The prefix and then `steps`, which were taken as `how` says, as steps of the real threads. Any
  /// idle steps that were skipped are put back in.
  [[nodiscard]] Path spell_out(const Path& steps, Effects how);
  [[nodiscard]] const Node& node(const Word* state, ThreadId t) const {
    return tables_->nodes[thread_fields_[t].get(state)];
  }
  [[nodiscard]] ValueId value(const Word* state, RegisterId reg) const {
    return register_fields_[reg].get(state);
  }
  [[nodiscard]] Monitor::StateId monitor_state(const Word* state) const {
    return monitor_field_.get(state);
  }
  /// Has every bit set but those of the monitor's state.
  [[nodiscard]] std::vector<Word> mask_without_monitor() const;
  /// Calls `visit` with each step that can be taken from a state.
  template <class Visit>
  void for_each_turn(const Word* state, Visit visit) const {
    for (ThreadId t = 0; t < threads_; ++t) {
      const Node& here = node(state, t);
      const bool chooses = here.kind == Node::Kind::choice;
      for (int k = 0, options = here.options; k < options; ++k)
        visit(Turn{t, chooses ? k : undefined, !chooses && k == 1});
    }
  }
  [[nodiscard]] bool has_idle_steps() const {
    return std::ranges::count(tables_->nodes, Node::Kind::idle, &Node::kind) != 0;
  }
  [[nodiscard]] bool any(const Word* state, Node::Kind kind) const;
  /// Whether no operation is under way or still has to be done.
  [[nodiscard]] bool finished(const Word* state) const;
  /// Every step raises it, unless some thread loops.
  [[nodiscard]] int rank(const Word* state) const {
    int sum = 0;
    for (ThreadId t = 0; t < threads_; ++t) sum += (*ranks_)[node(state, t).local];
    return sum;
  }

  /// Turns `state` into its successor, or spoils it and says what is missing. Any number of
  /// threads may call it between calls of `step`.
  template <Record record = Record::everything>
  [[gnu::always_inline]] bool try_step(Word* state, Turn turn, Effects& effects, Miss& miss) const;
  /// The threads that `sort_twins` exchanges. If some turn out to differ, the system is `outgrown`.
  [[nodiscard]] const ThreadGroups& twins() const { return twins_; }
  /// By thread: a twin before it that nothing tells it from, so that their steps lead to the same
  /// sorted states. Otherwise the thread itself.
  [[nodiscard]] Seats first_alike(const Word* state) const;
  /// What `Effects::sort_twins` adds to `try_step`.
  bool sort_twins(Word* state, Effects& effects, Miss& miss,
                  Record record = Record::everything) const;
  /// As `try_step`, but learns what is missing. False if the system is `outgrown`.
  [[nodiscard]] bool step(const Word* from, Turn turn, Word* to, Effects& effects);

  /// Learns some packed misses, in order, and stops early only at a fault.
  void learn(std::span<const Word> misses, int jobs, const Poll& poll);
  /// Two systems with equal digests give a packed state the same meaning.
  [[nodiscard]] Word digest() const {
    return (Digest(digest_) << monitor_.digest().value()).value();
  }

  [[nodiscard]] bool outgrown() const { return outgrown_; }
  /// If a field was outgrown, or twins were found to differ, makes room and returns true. All
  /// packed states are then void.
  bool widen();

 private:
  struct Field {
    int word = 0;
    int shift = 0;
    Word mask = 0;
    /// The least value that it holds.
    int base = 0;

    [[nodiscard]] int get(const Word* state) const {
      return static_cast<int>(state[word] >> shift & mask) + base;
    }
    [[gnu::always_inline]] void set(Word* state, int value) const {
      state[word] = (state[word] & ~(mask << shift)) | static_cast<Word>(value - base) << shift;
    }
  };

  void lay_out();
  void learn_of_a_thread(const Miss& miss);
  void make_room(int& bits, int value);
  /// The number of the first node of the k-th thread of a group of twins. They count alike from
  /// there.
  [[nodiscard]] int first_node(const ThreadGroup& group, int k) const {
    return tables_ == &minimized_ ? thread_fields_[group[k]].base : k;
  }
  void digest_tables();
  void find_twins(const Poll& poll);
  [[nodiscard]] bool have_one_table(const ThreadGroup& group) const;
  /// Adds a thread to a group, if a renaming exchanges it with each member.
  bool joins_by_renaming(ThreadId thread, ThreadGroup& group);
  /// Whether what was just learned has shown some twins to differ.
  bool drop_false_twins();
  void sort_identical(const ThreadGroup& group, Word* state, Sorting& sorting, Seats& from) const;
  [[nodiscard]] bool is_lowered_by(const Renaming& renaming, const Word* state) const;
  /// Has the monitor and `effects` follow threads that have changed places. False at a `miss`.
  bool reseat(Word* state, Sorting sorting, Seats from, Effects& effects, Miss& miss,
              Record record) const;
  void rename(const Renaming& renaming, Word* state) const;
  template <Record record>
  [[gnu::always_inline]] void settle(Word* state, ThreadId t, NodeId id, Effects& effects) const;

  Monitor& monitor_;
  ThreadGraph graph_;
  ThreadTables minimized_;
  const ThreadTables* tables_;
  const std::vector<int>* ranks_;
  int threads_;
  Path prefix_;
  RegisterSet linkable_;
  ThreadGroups twins_;
  /// The groups of `twins_` that have one table. Each pair in the others has one of `renamings_`.
  ThreadGroups identical_;
  std::vector<Renaming> renamings_;
  bool outgrown_ = false;
  std::string fault_;
  const Site* long_loop_ = nullptr;

  /// For tables that are still growing.
  int node_bits_ = 18;
  int monitor_bits_ = 0;
  std::vector<int> register_bits_;
  int words_ = 0;
  std::array<Field, max_threads> thread_fields_;
  std::vector<Field> register_fields_;
  Field monitor_field_;
  Digest digest_;

  DeadValues dead_;
  /// For each entry of `dead_`, the words of a mask that clears those registers.
  std::vector<Word> keep_;
  int guard_values_ = 0;
};

template <TransitionSystem::Record record>
inline void TransitionSystem::settle(Word* state, ThreadId t, NodeId id, Effects& effects) const {
  while (effects.skip_idle && tables_->nodes[id].kind == Node::Kind::idle) {
    id = tables_->moves[tables_->nodes[id].first_move].to;
    if (record == Record::nothing) continue;
    effects.lengths.set(t, effects.lengths[t] + 1);
    if (effects.path != nullptr) effects.path->push_back({effects.seats[t]});
  }
  thread_fields_[t].set(state, id);
}

template <TransitionSystem::Record record>
inline bool TransitionSystem::try_step(Word* state, Turn turn, Effects& effects, Miss& miss) const {
  const auto missing = [&](Miss what) {
    miss = what;
    return false;
  };
  const auto show_monitor = [&](Monitor::EventKind event) __attribute__((always_inline)) {
    const Monitor::StateId next = monitor_.next(monitor_state(state), event);
    if (!defined(next)) return missing({Miss::monitor, monitor_state(state), event});
    monitor_field_.set(state, next);
    return true;
  };
  const ThreadId t = turn.thread;
  NodeId from = thread_fields_[t].get(state);
  if (record == Record::everything && effects.path != nullptr)
    effects.path->push_back({effects.seats[t], turn.option, turn.spurious});
  if (defined(turn.option)) {
    const Move* start = tables_->known_move(tables_->nodes[from], turn.option);
    if (start == nullptr) return missing({Miss::move, from, turn.option});
    from = start->to;
    // The operation may be faulty before its first step.
    if (!tables_->nodes[from].can_step()) {
      thread_fields_[t].set(state, from);
      return true;
    }
  }
  const Node& mover = tables_->nodes[from];
  const ValueId value =
      (mover.kind == Node::Kind::by_value ? register_fields_[mover.reg].get(state) : 0) +
      (turn.spurious ? ThreadTables::spurious_key : 0);
  const Move* known = tables_->known_move(mover, value);
  if (known == nullptr) return missing({Miss::move, from, value});
  const Move& move = *known;
  if (record == Record::everything) {
    int& longest = mover.op == OpKind::write ? effects.longest.write : effects.longest.scan;
    const int length = effects.lengths[t] + 1;
    longest = std::max(longest, length);
    effects.lengths.set(t, move.ends ? 0 : length);
    effects.returned = move.ends;
  }
  settle<record>(state, t, move.to, effects);

  if (defined(move.written)) {
    register_fields_[mover.reg].set(state, move.written);
    for (ThreadId other = 0; other < threads_ && linkable_[mover.reg]; ++other) {
      const NodeId id = thread_fields_[other].get(state);
      const Node& linked = tables_->nodes[id];
      for (int k = 0; k < linked.break_count && other != t; ++k) {
        const Break& link = tables_->breaks[linked.first_break + k];
        if (link.reg != mover.reg) continue;
        if (!defined(link.to)) return missing({Miss::link, id, link.reg});
        if (defined(link.event) && !show_monitor(link.event)) return false;
        settle<record>(state, other, link.to, effects);
      }
    }
  }

  if (guard_values_ != 0) {
    const int guard = register_fields_[dead_.guard].get(state);
    // Unless something was written, what the other threads show to be dead is reset already.
    const bool all = defined(move.written);
    for (ThreadId u = all ? 0 : t; u < (all ? threads_ : t + 1); ++u) {
      const Word* keep = &keep_[(thread_fields_[u].get(state) * guard_values_ + guard) * words_];
      for (int word = 0; word < words_; ++word) state[word] &= keep[word];
    }
  }

  return (!defined(move.event) || show_monitor(move.event)) &&
         (!effects.sort_twins || twins_.empty() || sort_twins(state, effects, miss, record));
}

}  // namespace snapcheck

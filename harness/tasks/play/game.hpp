// All that a page needs to let someone schedule a model, with no checker at hand.
//
//   threads    each thread's table: what it asks for next, and where each reply takes it
//   referees   the monitors, whose states are marked with what the oracles say of the run so far
//
// The checker searches every interleaving first, so no entry that a player can need is missing. The
// page itself knows only what a register is: it holds no algorithm and no axiom.
#pragma once

#include "checks/summaries/queries.hpp"
#include "harness/tasks/check.hpp"
#include "harness/tasks/play/automaton.hpp"

namespace snapcheck {

/// What the oracles say of a run so far.
struct Ruling {
  enum class Standing : std::uint8_t { untested, upheld, broken };

  struct Entry {
    std::string_view property;
    Standing standing = Standing::upheld;
    /// Only what is true of every run with this ruling, and so no step numbers.
    std::string why = {};

    bool operator==(const Entry&) const = default;
    template <class Hash>
    friend Hash AbslHashValue(Hash hash, const Entry& entry) {
      return Hash::combine(std::move(hash), entry.standing, entry.why);
    }
  };

  std::vector<Entry> entries = {};
  /// A linearization, from the referee that has one.
  std::vector<int> order = {};
  /// From the referee of a query: whether it has happened.
  bool happened = false;

  bool operator==(const Ruling&) const = default;
  template <class Hash>
  friend Hash AbslHashValue(Hash hash, const Ruling& ruling) {
    return Hash::combine(std::move(hash), ruling.entries, ruling.order, ruling.happened);
  }
};

struct Game {
  /// A thread's next step. A thread that has finished has no operation.
  struct Prompt {
    OpId op = undefined;
    Action action = {};
  };

  /// What comes of a prompt, given one reply.
  struct Move {
    Step step;
    Reply reply = 0;
    /// Set if the step ends its operation. Empty if that has no result.
    std::optional<Cells> result = {};
    /// By referee: its symbol for this step, or `undefined`. None under weak memory.
    std::vector<int> symbols = {};
  };

  Problem problem;
  std::shared_ptr<const Layout> layout = {};
  /// The properties that the game judges. `wait-free` is only a count of steps, and has no referee.
  Properties properties = {};
  /// The properties that were asked for, but that only a whole search can decide.
  Properties left_out = {};
  std::vector<Prompt> prompts = {};
  std::vector<Move> moves = {};
  /// An automaton for each thread. Its outputs index `prompts`, and its symbols index `moves`.
  std::vector<Automaton> threads = {};
  std::vector<Ruling> rulings = {};
  /// A referee's outputs index `rulings`. Under weak memory there is one referee, which reads
  /// `weak_symbol`s and has no edge for a step that RC11 forbids.
  std::vector<Automaton> referees = {};
  /// The checker's own counterexample, if it was asked for and there is one.
  std::optional<Script> bug = {};

  /// Whether some run breaks `property`, or if that is null any property, by the referees.
  [[nodiscard]] bool can_break(const Property* property = nullptr) const;
};

/// A step of a thread that passes over `back` stores.
[[nodiscard]] constexpr int weak_symbol(ThreadId thread, int back) {
  return thread + max_threads * back;
}

struct GameOptions {
  CheckOptions check = {};
  /// Something for the player to bring about.
  std::optional<Query> query = {};
  bool with_bug = false;
  /// The most states that one referee may have before it is minimized.
  int most_states = 250'000;
};

class TooLargeToPlay : public BadInput {
  using BadInput::BadInput;
};

/// Throws `TooLargeToPlay`, `Stopped` and `Fault`.
[[nodiscard]] Game game_of(const Problem& problem, const GameOptions& options, Budget& budget);

}  // namespace snapcheck

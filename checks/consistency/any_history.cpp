#include "checks/consistency/any_history.hpp"

#include <algorithm>
#include <unordered_map>

namespace snapcheck {
namespace {

class JustInTime {
 public:
  JustInTime(Operations ops, Specification& specification, const Shortcuts& shortcuts,
             Pending pending = Pending::once)
      : ops_(ops),
        specification_(specification),
        shortcuts_(shortcuts),
        pending_(pending),
        boundaries_(ops, shortcuts.needed_until) {}

  Linearization run(const Poll& poll) {
    arrive({.spare = spares_.number_of({})});
    while (!queue_.empty() && !finished_) {
      std::ranges::pop_heap(queue_, {}, &Choice::rank);
      const Choice choice = std::move(queue_.back());
      queue_.pop_back();
      take(choice.at, choice.among);
      for (; work_ >= 1024; work_ -= 1024) {
        if (poll) poll();
      }
    }
    if (!finished_) return failure();
    std::vector<OpId> order;
    for (int p = *finished_; defined(p); p = trail_[p].previous) order.push_back(trail_[p].op);
    std::ranges::reverse(order);
    return {order};
  }

  [[nodiscard]] Linearization failure() const { return {{}, boundaries_[furthest_].op}; }

  /// The results that `watched` gets are gathered in `results`.
  OpId watched = undefined;
  std::set<Cells> results;

 private:
  struct Placed {
    OpId op;
    int previous;
  };

  struct Position {
    int next = 0;  ///< the first boundary not yet passed
    Specification::State state = 0;
    std::vector<OpId> open = {};  ///< begun, not placed, and not pending
    int spare = 0;                ///< the pending operations that are open, in `spares_`
    int used = 0;                 ///< how many pending operations are placed
    int last = undefined;         ///< in `trail_`
  };

  /// What may be placed next, in the order in which it is tried.
  enum class Among : std::uint8_t { due, open, pending };

  struct Choice {
    /// The highest goes first.
    std::pair<std::int64_t, std::uint64_t> rank;
    Position at;
    Among among;
  };

  /// The furthest position goes first. But a pending operation can be used only once, so the search
  /// would sooner go back some way than use one.
  void offer(Position at, Among among) {
    constexpr std::int64_t price = 32;
    const int used = at.used + (among == Among::pending ? 1 : 0);
    queue_.push_back({{at.next - price * used, ++offers_}, std::move(at), among});
    std::ranges::push_heap(queue_, {}, &Choice::rank);
  }

  void take(const Position& at, Among among) {
    const OpId due = boundaries_[at.next].op;
    if (among == Among::due) {
      if (!spares_[at.spare].empty()) offer(at, Among::pending);
      if (at.open.size() > 1) offer(at, Among::open);
      return try_to_place(at, due);
    }
    for (const OpId id : among == Among::open ? at.open : spares_[at.spare]) {
      if (id != due && !(among == Among::open && shortcuts_.only_reads(ops_[id])))
        try_to_place(at, id);
    }
  }

  [[nodiscard]] std::optional<Specification::State> after(const Position& at, OpId id) {
    ++work_;
    if (id == watched)
      results.insert(specification_.result(specification_.apply(at.state, ops_[id]).result));
    return specification_.after(at.state, ops_[id]);
  }

  void try_to_place(const Position& from, OpId id) {
    const std::optional<Specification::State> state = after(from, id);
    const bool pending = !ops_[id].span.terminated();
    if (!state || (pending && *state == from.state)) return;
    if (shortcuts_.is_dead_end(
            {id, from.state, *state, boundaries_[from.next].time, from.open, spares_[from.spare]}))
      return;
    Position at = from;
    at.state = *state;
    record(at, id);
    if (pending && pending_ == Pending::once) {
      ++at.used;
      close_alike(at, id);
      if (const OpId next = boundaries_.understudy(id, boundaries_[at.next].time); defined(next))
        open_pending(at, next);
    }
    std::erase_if(at.open, [&](OpId open) { return open == id || reads_now(at, open); });
    arrive(std::move(at));
  }

  void record(Position& at, OpId id) {
    trail_.push_back({id, at.last});
    at.last = static_cast<int>(trail_.size()) - 1;
  }

  /// Places an operation that only reads, if it fits. That can never hurt.
  bool reads_now(Position& at, OpId id) {
    if (!shortcuts_.only_reads(ops_[id]) || !after(at, id)) return false;
    record(at, id);
    return true;
  }

  void open_pending(Position& at, OpId id) {
    std::vector<OpId> spare = spares_[at.spare];
    if (std::ranges::any_of(spare, [&](OpId other) { return boundaries_.are_alike(id, other); }))
      return;
    spare.insert(std::ranges::upper_bound(spare, id), id);
    at.spare = spares_.number_of(spare);
  }

  void close_alike(Position& at, OpId id) {
    std::vector<OpId> spare = spares_[at.spare];
    std::erase_if(spare, [&](OpId other) { return boundaries_.are_alike(id, other); });
    at.spare = spares_.number_of(spare);
  }

  /// Passes the boundaries that need no choice, and offers the choice at the next.
  void arrive(Position at) {
    for (; at.next < static_cast<int>(boundaries_.size()); ++at.next) {
      const auto [time, kind, id] = boundaries_[at.next];
      if (kind == Boundary::Kind::expiry) {
        close_alike(at, id);
      } else if (kind == Boundary::Kind::end) {
        if (std::ranges::count(at.open, id) == 0) continue;
        furthest_ = std::max(furthest_, at.next);
        if (is_new(at)) offer(std::move(at), Among::due);
        return;
      } else if (!ops_[id].span.terminated()) {
        open_pending(at, id);
      } else if (!reads_now(at, id)) {
        at.open.push_back(id);
      }
    }
    finished_ = at.last;
  }

  /// Whether the pending operations `some` can stand in for all of `others`.
  [[nodiscard]] bool covers(int some, int others) {
    work_ += some == others ? 0 : 1;
    return some == others || std::ranges::all_of(spares_[others], [&](OpId other) {
             return std::ranges::binary_search(spares_[some], other) ||
                    std::ranges::any_of(spares_[some], [&](OpId id) {
                      return id < other && boundaries_.are_alike(id, other);
                    });
           });
  }

  bool is_new(const Position& at) {
    std::vector<int> place(at.open.begin(), at.open.end());
    place.insert(place.end(), {at.next, at.state});
    std::vector<int>& visits = visits_[place];
    if (std::ranges::any_of(visits, [&](int spare) { return covers(spare, at.spare); }))
      return false;
    std::erase_if(visits, [&](int spare) { return covers(at.spare, spare); });
    visits.push_back(at.spare);
    return true;
  }

  Operations ops_;
  Specification& specification_;
  const Shortcuts& shortcuts_;
  Pending pending_;
  Boundaries boundaries_;
  /// Each is sorted.
  Numbering<std::vector<OpId>> spares_;
  std::vector<Choice> queue_;
  std::uint64_t offers_ = 0;
  std::vector<Placed> trail_;
  /// By place: the pending operations that were open on each visit.
  std::unordered_map<std::vector<int>, std::vector<int>, absl::Hash<std::vector<int>>> visits_;
  int furthest_ = 0;
  /// The end of a trail that passed every boundary.
  std::optional<int> finished_;
  /// Since the last poll.
  std::size_t work_ = 0;
};

}  // namespace

Linearization linearize(Operations ops, Specification& specification, const Shortcuts& shortcuts,
                        const Poll& poll) {
  JustInTime search(ops, specification, shortcuts);
  if (!shortcuts.is_finite) return search.run(poll);
  const auto with_repeats = [&](const Poll& turn) {
    return JustInTime(ops, specification, shortcuts, Pending::repeating).run(turn).exists();
  };
  try {
    return search.run(with_second_opinion(ops, with_repeats, poll));
  } catch (const RefutedWithRepeats&) {
    return search.failure();
  }
}

std::set<Cells> results_tried(Operations ops, OpId op, Specification& specification,
                              const Shortcuts& shortcuts, const Poll& poll) {
  // The other shortcuts look ahead, to the result that `op` has now.
  const Shortcuts blind{.only_reads = shortcuts.only_reads};
  JustInTime search(ops, specification, blind);
  search.watched = op;
  search.run(poll);
  return search.results;
}

}  // namespace snapcheck

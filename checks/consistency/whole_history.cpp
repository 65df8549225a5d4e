// A depth-first search along real time that places each operation as late as it can.
//
//   w0=1  |-----------|             Nothing is placed until some operation returns unplaced.
//   w1=2     |----------------|     Then there are two kinds of move: place that write, or pick an
//   scan        |--(0,2)--|         open scan and place just the writes that make it true.
//
// Two rules spare it every subset of the open writes. An open scan that matches memory is placed
// at once, which can never hurt. And an open write whose cell gets written becomes `hidden`: it
// could have gone just before that write, unseen, so it may return without being placed.
//
// Given a `Demand` to look ahead with, it has two more rules. It never overwrites a value that some
// scan still needs and that no write can bring back in time. And it places a write at once if the
// write must be its cell's next and no scan can need the old value first. With one writer a cell
// and distinct values, every move is ruled out or made at once, so the search never branches.
#include "checks/consistency/whole_history.hpp"

#include <algorithm>
#include <bit>
#include <optional>
#include <unordered_set>

#include "checks/consistency/boundaries.hpp"
#include "checks/consistency/demand.hpp"

namespace snapcheck {
namespace {

/// An index into the search's trail of placed operations.
using Placement = int;

struct Open {
  OpId op;
  Placement hidden_by = undefined;
};

struct Configuration {
  std::size_t next = 0;  ///< the first boundary not yet passed
  Cells memory;
  std::vector<Open> open = {};  ///< begun and not placed
  Placement last = undefined;
};

class Search {
 public:
  /// The search looks ahead unless `demand` is null.
  Search(Operations ops, const Poll& poll, const Demand* demand, Pending pending = Pending::once)
      : ops_(ops),
        poll_(poll),
        demand_(demand),
        pending_(pending),
        boundaries_(ops, [&](const Operation& op) {
          if (op.is_scan()) return initially;
          return demand == nullptr ? never : demand->of(op.cell, op.value).scans.last_end();
        }) {}

  Linearization run(const Cells& initial) {
    stack_.push_back({.memory = initial});
    for (unsigned count = 1; !stack_.empty(); ++count) {
      if (poll_ && count % 1024 == 0) poll_();
      Configuration at = std::move(stack_.back());
      stack_.pop_back();
      const bool alive = advance(at);
      if (at.next == boundaries_.size()) return {order_of(at.last)};
      furthest_ = std::max(furthest_, at.next);
      if (alive && seen_.insert(key_of(at)).second) branch(at);
    }
    return failure();
  }

  /// The verdict "no order", stuck at the furthest boundary that the search has reached.
  [[nodiscard]] Linearization failure() const { return {{}, boundaries_[furthest_].op}; }

 private:
  struct Placed {
    OpId op;
    Placement previous;
    Placement hidden_by;
  };

  /// Passes the boundaries that need no choice. False if a write that was placed turns out failed.
  bool advance(Configuration& at) {
    for (; at.next < boundaries_.size(); ++at.next) {
      const Boundary boundary = boundaries_[at.next];
      const Operation& op = ops_[boundary.op];
      const auto is_alike = [&](const Open& open) {
        return boundaries_.are_alike(boundary.op, open.op);
      };
      if (boundary.kind == Boundary::Kind::expiry) {
        std::erase_if(at.open, is_alike);
        continue;
      }
      if (op.is_scan() && op.failed) continue;
      if (boundary.kind == Boundary::Kind::start) {
        if (op.span.terminated() || std::ranges::none_of(at.open, is_alike))
          at.open.push_back({boundary.op});
        if (op.is_scan() && op.result == at.memory) place(at, boundary.op);
        continue;
      }
      const auto open = std::ranges::find(at.open, boundary.op, &Open::op);
      if (op.failed) {
        if (open == at.open.end()) return false;
        at.open.erase(open);
      } else if (open != at.open.end()) {
        if (demand_ != nullptr) place_forced_writes(at);
        if (std::ranges::count(at.open, boundary.op, &Open::op) != 0) break;
      }
    }
    return true;
  }

  /// The stack is tried from its top, so the moves that commit to the least go on last.
  void branch(const Configuration& at) {
    const OpId due = boundaries_[at.next].op;
    for (const Open& open : at.open) {
      if (open.op != due && ops_[open.op].is_scan()) serve(at, open.op);
    }
    if (ops_[due].is_scan()) {
      serve(at, due);
      return;
    }
    const Placement hidden_by = std::ranges::find(at.open, due, &Open::op)->hidden_by;
    if (defined(hidden_by)) place(stack_.emplace_back(at), due, hidden_by);
    if (is_dead_end(at, due)) return;
    Configuration& next = stack_.emplace_back(at);
    write(next, due);
    place_matching_scans(next);
  }

  [[nodiscard]] Time now(const Configuration& at) const { return boundaries_[at.next].time; }

  [[nodiscard]] bool repeats(const Operation& op) const {
    return pending_ == Pending::repeating && !op.span.terminated();
  }
  /// Whether the open write `op`, or its understudy, would still be open once `w` has been placed.
  [[nodiscard]] bool outlasts(const Configuration& at, const Operation& op, OpId w) const {
    return &op != &ops_[w] || repeats(op) || defined(boundaries_.understudy(w, now(at)));
  }

  template <class Test>
  [[nodiscard]] bool any_open(const Configuration& at, Test test) const {
    return std::ranges::any_of(at.open, [&](const Open& open) { return test(ops_[open.op]); });
  }

  /// Whether an open write must come next in its cell, with no scan of the old value first.
  [[nodiscard]] bool is_forced(const Configuration& at, OpId id) const {
    const Operation& w = ops_[id];
    const Value old = at.memory[w.cell];
    const auto in_the_way = [&](const Operation& op) {
      return op.is_write() ? op.cell == w.cell && outlasts(at, op, id) : op.result[w.cell] == old;
    };
    return demand_->writes_to(w.cell).first_start_after(now(at)) >= w.span.end &&
           demand_->of(w.cell, old).scans.first_start_after(now(at)) >= w.span.end &&
           !any_open(at, in_the_way);
  }

  void place_forced_writes(Configuration& at) {
    for (bool placed = true; std::exchange(placed, false);) {
      for (std::size_t k = at.open.size(); k-- > 0;) {
        const Open open = at.open[k];
        // A hidden write is never forced: it can return without replacing the old value.
        if (ops_[open.op].is_scan() || defined(open.hidden_by) || !is_forced(at, open.op)) continue;
        write(at, open.op);
        placed = true;
      }
      if (placed) place_matching_scans(at);
    }
  }

  /// Whether placing an open write now leaves some scan with no way to get its value.
  [[nodiscard]] bool is_dead_end(const Configuration& at, OpId id) const {
    const Operation& w = ops_[id];
    if (demand_ == nullptr || at.memory[w.cell] == w.value) return false;
    const auto is_on_offer = [&](Value value) {
      return any_open(at, [&](const Operation& op) {
        return op.is_write() && op.cell == w.cell && op.value == value && outlasts(at, op, id);
      });
    };
    // The scans that need the old value must get it back by the time that the first of them ends.
    const Value old = at.memory[w.cell];
    const Demand::OfValue& lost = demand_->of(w.cell, old);
    Time needed_by = lost.scans.first_end_after(now(at));
    Time leave_by = never;
    for (const Open& open : at.open) {
      const Operation& op = ops_[open.op];
      if (op.is_write() || op.result[w.cell] == w.value) continue;
      leave_by = std::min(leave_by, op.span.end);
      if (op.result[w.cell] == old) needed_by = std::min(needed_by, op.span.end);
    }
    if (needed_by != never && lost.writes.first_start_after(now(at)) > needed_by &&
        !is_on_offer(old))
      return true;
    // If nothing will write the new value again, it has to stay until its last scan has begun.
    const Demand::OfValue& gained = demand_->of(w.cell, w.value);
    return leave_by < gained.scans.last_start() &&
           gained.writes.first_start_after(now(at)) == never && !is_on_offer(w.value);
  }

  /// Places the open writes that turn memory into a scan's result, if they all exist.
  void serve(const Configuration& at, OpId scan) {
    std::vector<OpId> writes;
    for (Cell i = 0; i < static_cast<Cell>(at.memory.size()); ++i) {
      if (at.memory[i] == ops_[scan].result[i]) continue;
      writes.push_back(supplier(at, i, ops_[scan].result[i]));
      if (!defined(writes.back()) || is_dead_end(at, writes.back())) return;
    }
    Configuration& next = stack_.emplace_back(at);
    for (const OpId id : writes) write(next, id);
    place_matching_scans(next);
  }

  /// Of the open writes of `value` to `cell`, the first to end, so that the others stay free to
  /// move. A write that will fail is the last resort: it only puts off the dead end.
  [[nodiscard]] OpId supplier(const Configuration& at, Cell cell, Value value) const {
    const auto rank = [&](OpId id) {
      const Operation& op = ops_[id];
      return std::pair{op.failed, op.failed ? -op.span.end : op.span.end};
    };
    OpId best = undefined;
    for (const Open& open : at.open) {
      const Operation& op = ops_[open.op];
      if (!op.is_write() || op.cell != cell || op.value != value) continue;
      if (!defined(best) || rank(open.op) < rank(best)) best = open.op;
    }
    return best;
  }

  void write(Configuration& at, OpId id) {
    place(at, id);
    at.memory[ops_[id].cell] = ops_[id].value;
    for (Open& open : at.open) {
      const Operation& op = ops_[open.op];
      if (op.is_write() && op.cell == ops_[id].cell && op.span.terminated())
        open.hidden_by = at.last;
    }
  }

  void place_matching_scans(Configuration& at) {
    for (std::size_t k = at.open.size(); k-- > 0;) {
      const OpId id = at.open[k].op;
      if (ops_[id].is_scan() && ops_[id].result == at.memory) place(at, id);
    }
  }

  void place(Configuration& at, OpId id, Placement hidden_by = undefined) {
    if (!repeats(ops_[id])) at.open.erase(std::ranges::find(at.open, id, &Open::op));
    if (const OpId next = boundaries_.understudy(id, now(at));
        defined(next) && !repeats(ops_[id])) {
      const auto start = [&](const Open& open) { return ops_[open.op].span.start; };
      at.open.insert(std::ranges::upper_bound(at.open, ops_[next].span.start, {}, start), {next});
    }
    trail_.push_back({id, at.last, hidden_by});
    at.last = static_cast<Placement>(trail_.size()) - 1;
  }

  static std::vector<Value> key_of(const Configuration& at) {
    std::vector<Value> key = at.memory;
    key.push_back(static_cast<Value>(at.next));
    for (const Open& open : at.open)
      key.push_back(defined(open.hidden_by) ? ~open.op : int{open.op});
    return key;
  }

  [[nodiscard]] std::vector<OpId> order_of(Placement last) const {
    // A hidden write goes just before the write that hid it.
    std::vector<std::tuple<Placement, bool, OpId>> places;
    for (Placement p = last; defined(p); p = trail_[p].previous) {
      const bool hidden = defined(trail_[p].hidden_by);
      places.emplace_back(hidden ? trail_[p].hidden_by : p, !hidden, trail_[p].op);
    }
    std::ranges::sort(places);
    std::vector<OpId> order;
    order.reserve(places.size());
    for (const auto& place : places) order.push_back(std::get<2>(place));
    return order;
  }

  Operations ops_;
  const Poll& poll_;
  const Demand* demand_;
  Pending pending_;
  Boundaries boundaries_;
  std::size_t furthest_ = 0;
  std::vector<Configuration> stack_;
  std::vector<Placed> trail_;
  /// Not Abseil's set, which does not survive running out of memory.
  std::unordered_set<std::vector<Value>, absl::Hash<std::vector<Value>>> seen_;
};

}  // namespace

Linearization linearize(Operations ops, const Cells& initial, const Poll& poll) {
  return Search(ops, poll, nullptr).run(initial);
}

bool fits_with_repeats(Operations ops, const Cells& initial, const Poll& poll) {
  const Demand demand(ops, static_cast<int>(initial.size()));
  return Search(ops, poll, &demand, Pending::repeating).run(initial).exists();
}

Poll with_second_opinion(Operations ops, std::function<bool(const Poll&)> fits, const Poll& poll) {
  struct OutOfTurn {};
  const bool any_pending =
      std::ranges::any_of(ops, [](auto& op) { return !op.is_scan() && !op.span.terminated(); });
  return [fits = std::move(fits), poll, may_help = any_pending, polls = 0U]() mutable {
    if (poll) poll();
    if (!may_help || ++polls < 16 || !std::has_single_bit(polls)) return;
    try {
      if (!fits(rationed<OutOfTurn>(polls, poll))) throw RefutedWithRepeats{};
      may_help = false;
    } catch (const OutOfTurn&) {
      // It gets twice as many polls next time.
    }
  };
}

Linearization linearize_looking_ahead(Operations ops, const Cells& initial, const Poll& poll) {
  const Poll polled = with_second_opinion(
      ops, [&](const Poll& turn) { return fits_with_repeats(ops, initial, turn); }, poll);
  const Demand demand(ops, static_cast<int>(initial.size()));
  Search search(ops, polled, &demand);
  try {
    return search.run(initial);
  } catch (const RefutedWithRepeats&) {
    return search.failure();
  }
}

}  // namespace snapcheck

#include "checks/summaries/punctuality.hpp"

#include <algorithm>

#include "checks/summaries/open_ends.hpp"

namespace snapcheck {
namespace {

class Timing {
 public:
  explicit Timing(const Subject& s)
      : h_(s.h),
        e_(s.events),
        main_array_(s.witness->main_array),
        relay_(s.events.relay),
        principles_(s.witness->signature == Signature::forwarding && !relay_) {}

  [[nodiscard]] bool is_punctual() const {
    for (const Write& w : e_.writes) {
      if (w.span.terminated() && !w.effectful()) return false;
    }
    for (OpId op = 0; op < h_.op_count(); ++op) {
      if (!returns_its_virtual_scan(op)) return false;
    }
    return std::ranges::all_of(e_.scans, [&](const VirtualScan& scan) {
      // Whoever joins at such an `on` drops the `off`, and with it a floor that the summary needs.
      if (relay_ && h_.before(scan.off, scan.on)) return false;
      return !scan.exists || (!is_out_of_turn(scan) && reads_in_time(scan));
    });
  }

  void write(const OpenEnds& ends, Key& key) const {
    for (OpId id = 0; id < h_.op_count(); ++id) {
      const Interval span = h_.ops[id].span;
      key << static_cast<int>(span.begun()) + static_cast<int>(span.terminated());
      if (!span.begun() || span.terminated()) continue;
      key << defined(e_.scan_of[id]);
      if (!defined(e_.scan_of[id])) continue;
      const VirtualScan& scan = e_.scans[e_.scan_of[id]];
      if (relay_) {
        write_result(scan, key);
      } else {
        write_progress(scan, false, ends, key);
      }
    }
    for (const Write& w : e_.writes) {
      if (!defined(w.op)) continue;
      key << place(w.cell, w.a);
      if (!w.span.terminated()) key << write_read_by(h_, e_, w.latest_read) << defined(w.b);
    }
    for (RegisterId reg = 0; reg < std::ssize(h_.layout->registers); ++reg) {
      const StepId store = ends.last_write(reg);
      const VirtualId carried = ends.carried_by(reg);
      const int at_first =
          h_.layout->registers[reg].array == main_array_ ? initially : int{undefined};
      key << (store == initially ? at_first : int{e_.delivers[store]}) << defined(carried);
      if (!defined(carried)) continue;
      const Role role = h_.steps[store].role();
      key << static_cast<int>(role);
      write_relayed(e_.scans[carried], true, ends, key);
      if (role != Role::publish) continue;
      write_result(e_.scans[carried], key);
      write_enclosing_scans(e_.scans[carried], key);
    }
    for (ThreadId t = 0; t < h_.threads() && relay_; ++t) {
      const Draft* draft = ends.draft(t);
      key << (draft != nullptr);
      if (draft != nullptr)
        write_relayed(draft->scan, !defined(draft->scan.on) || !defined(draft->scan.off), ends,
                      key);
    }
  }

 private:
  /// How many writes had reached A[i] before a step. For a write's own `wa`, that is its place.
  [[nodiscard]] int place(Cell i, StepId step) const {
    if (!defined(step)) return undefined;
    return static_cast<int>(std::ranges::count_if(
        e_.writes, [&](const Write& w) { return w.cell == i && h_.before(w.a, step); }));
  }

  [[nodiscard]] bool returned_before_off(const Write& w, const VirtualScan& scan) const {
    return defined(scan.off) && w.span.end < h_.time_of(scan.off);
  }

  [[nodiscard]] int floor(const VirtualScan& scan, Cell i) const {
    int highest = 0;
    for (const Write& w : e_.writes) {
      if (w.cell == i && (h_.before(w.a, scan.r[i]) || returned_before_off(w, scan)))
        highest = std::max(highest, place(i, w.a));
    }
    return highest;
  }

  /// The write that a virtual scan saw for a cell, if it has seen one and that was in time.
  [[nodiscard]] const Write* seen_in_time(const VirtualScan& scan, Cell i) const {
    const StepId b = scan.b[i];
    if (!h_.before(scan.r[i], b) || !h_.before(scan.a[i], b) || !h_.before(scan.off, b))
      return nullptr;
    const StepId source = h_.source_of(b);
    const bool direct = source == scan.r[i];
    const EventId event = direct ? write_read_by(h_, e_, scan.a[i])
                                 : (source < 0 ? EventId(undefined) : e_.delivers[source]);
    if (!defined(event)) return nullptr;
    const Write& w = e_.write(event);
    const bool overlaps = direct || !principles_ || !w.span.returns_before(scan.span);
    return w.cell == i && overlaps && h_.before(w.a, scan.off) && place(i, w.a) >= floor(scan, i)
               ? &w
               : nullptr;
  }

  /// For J.1, which speaks of the steps themselves, and does not follow from floor and ceiling.
  [[nodiscard]] bool owes_a_forward(const Write& w, const VirtualScan& scan) const {
    return principles_ && h_.before(scan.a[w.cell], w.a) && !defined(w.b);
  }

  [[nodiscard]] bool reads_in_time(const VirtualScan& scan) const {
    for (Cell i = 0; i < h_.cells; ++i) {
      if ((defined(scan.b[i]) || scan.span.terminated()) && seen_in_time(scan, i) == nullptr)
        return false;
    }
    return std::ranges::none_of(e_.writes, [&](const Write& w) {
      return owes_a_forward(w, scan) && returned_before_off(w, scan);
    });
  }

  /// Whether `scan` began before an earlier one was over. In a relay, it then cannot be published.
  [[nodiscard]] bool is_out_of_turn(const VirtualScan& scan) const {
    return std::ranges::any_of(e_.scans, [&](const VirtualScan& other) {
      if (!relay_) return &other < &scan && !other.span.returns_before(scan.span);
      const bool earlier = other.exists && (!scan.exists || other.published < scan.published);
      return earlier && scan.span.start <= h_.time_of(other.published);
    });
  }

  [[nodiscard]] bool returns_its_virtual_scan(OpId id) const {
    const Operation& op = h_.ops[id];
    if (!defined(e_.scan_of[id])) return op.is_write() || !op.returned();
    const VirtualScan& scan = e_.scans[e_.scan_of[id]];
    for (Cell i = 0; i < std::ssize(op.result); ++i) {
      const Write* w = seen_in_time(scan, i);
      if (w == nullptr || w->value != op.result[i]) return false;
    }
    return op.is_scan() && op.span.contains(scan.span);
  }

  void write_result(const VirtualScan& scan, Key& key) const {
    for (Cell i = 0; i < h_.cells; ++i) {
      const Write* w = seen_in_time(scan, i);
      key << (w != nullptr) << (w == nullptr ? 0 : w->value);
      // Which of two writes of one value it was decides whether S.6 is exercised.
      key << (w == nullptr ? 0 : place(i, w->a));
    }
  }

  void write_enclosing_scans(const VirtualScan& scan, Key& key) const {
    for (const Operation& op : h_.ops) {
      if (op.is_scan() && op.span.begun() && !op.span.terminated())
        key << (op.span.start <= scan.span.start);
    }
  }

  /// Summarizes a virtual scan that a thread may carry on with. If that can only lead to a second
  /// publication, or one out of turn, all that matters is which of its steps can still hand it on.
  void write_relayed(const VirtualScan& scan, bool passes_on, const OpenEnds& ends,
                     Key& key) const {
    const bool doomed = scan.exists || is_out_of_turn(scan);
    key << doomed << defined(scan.on) << defined(scan.off);
    if (doomed) return;
    write_enclosing_scans(scan, key);
    write_progress(scan, passes_on, ends, key);
  }

  /// If `passes_on`, another thread may take `scan` over and read B again. So `key` then keeps the
  /// earlier steps even of a cell whose b has been taken.
  void write_progress(const VirtualScan& scan, bool passes_on, const OpenEnds& ends,
                      Key& key) const {
    key << defined(scan.off);
    write_result(scan, key);
    for (Cell i = 0; i < h_.cells; ++i) {
      key << defined(scan.b[i]);
      if (defined(scan.b[i]) && !passes_on) continue;
      key << defined(scan.r[i]) << defined(scan.a[i]) << floor(scan, i) << place(i, scan.off)
          << write_read_by(h_, e_, scan.a[i])
          << (ends.still_stands(scan.r[i]) ? h_.steps[scan.r[i]].reg : undefined);
    }
    for (const Write& w : e_.writes) {
      if (!principles_ || !defined(w.op)) continue;
      if (!defined(scan.b[w.cell])) key << w.span.returns_before(scan.span);
      if (!defined(scan.off)) key << owes_a_forward(w, scan);
    }
  }

  const History& h_;
  const Events& e_;
  const std::string& main_array_;
  bool relay_;
  /// J.1 and J.2a apply.
  bool principles_;
};

}  // namespace

const Property& punctuality() {
  static constexpr Property property{
      "punctual", "each virtual scan sees a write that was current at its off", Scope::order,
      Trait::forwarding, [](const Subject& s, Finding& f) {
        f.require(Timing(s).is_punctual(), [] { return Violation{"The run is not punctual."}; });
      }};
  return property;
}

bool can_be_punctual(const Witness& witness, const Layout& layout) {
  // With one X, a virtual scan cannot change while X still hands it out.
  return witness.signature != Signature::double_collect &&
         std::ranges::count(layout.registers, witness.flag, &RegisterInfo::array) <= 1;
}

Summary punctuality_summary(const Witness& witness) {
  return {order_summary(witness, {}).depends_on,
          [](const Subject& s, ThreadSet abandoned, Key& key) {
            const Timing timing(s);
            const bool punctual = timing.is_punctual();
            key << punctual;
            if (punctual) timing.write(OpenEnds(s, abandoned), key);
          }};
}

bool might_be_exercised(const Property& property, const Witness& witness, Operations ops) {
  const auto writes = std::ranges::count_if(ops, &Operation::is_write);
  const auto scans = std::ssize(ops) - writes;
  const auto is_among = [&](std::initializer_list<std::string_view> ids) {
    return std::ranges::count(ids, property.id) != 0;
  };
  // "Had to see" takes one write that returned before another began.
  if (is_among({"F.6", "F.7b", "L1.2", "L2.3"})) return writes >= 2;
  if (property.id == "J.2b") {
    return std::ranges::any_of(ops, [&](const Operation& op) {
      return op.is_write() && std::ranges::count_if(ops, [&](const Operation& other) {
                                return other.is_write() && other.cell == op.cell;
                              }) >= 2;
    });
  }
  if (property.id == "S.6") return writes >= 1 && scans >= 2;
  if (property.id == "F.4a") return is_relay(witness) || scans >= 2;
  return writes >= 1 ||
         !is_among({"F.5a", "F.5b", "F.5c", "F.7a", "J.1", "J.2a", "S.0", "S.4", "S.5"});
}

}  // namespace snapcheck

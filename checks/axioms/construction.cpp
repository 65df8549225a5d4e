#include "checks/axioms/construction.hpp"

#include <algorithm>

namespace snapcheck {
namespace {

class Construction {
 public:
  explicit Construction(const Subject& s)
      : s_(s), reads_from_(s.relations().snapshot.reads_from), before_(reads_from_.size()) {
    for (const Write& w : s.events.writes) {
      if (w.effectful()) unordered_.push_back(&w);
    }
    for (OpId op = 0; op < s.h.op_count(); ++op) {
      if (s.h.ops[op].is_scan() && s.h.ops[op].returned()) scans_.push_back(event_of(s.h, op));
    }
    left_ = scans_;
    for (const Write* w : unordered_) left_.push_back(w->event);
    // Happens-before among the chosen events alone.
    const Order& order = s.relations().snapshot;
    for (const EventId x : left_) {
      for (const EventId y : left_) {
        if (order.returns_before(x, y) || order.visible(x, y)) before_.add(x, y);
      }
    }
    before_ = before_.transitive_closure();
  }

  std::optional<std::vector<OpId>> run() {
    if (!order_writes()) return std::nullopt;
    std::vector<OpId> order;
    order.reserve(left_.size());
    while (!left_.empty()) {
      auto* const last = std::ranges::find_if(left_, [&](EventId e) { return is_candidate(e); });
      if (last == left_.end()) return std::nullopt;
      if (*last >= s_.h.cells) order.emplace_back(*last - s_.h.cells);
      if (!writes_.empty() && writes_.back()->event == *last) writes_.pop_back();
      left_.erase(last);
    }
    std::ranges::reverse(order);
    return order;
  }

 private:
  /// A write that a scan saw goes before every write that replaces another that the scan saw.
  [[nodiscard]] Relation write_order() const {
    Relation order = before_;
    for (const EventId scan : scans_) {
      for (const Write* w : unordered_) {
        if (!reads_from_(w->event, scan)) continue;
        for (const Write* later : unordered_) {
          const auto replaced = [&](const Write* seen) {
            return seen->cell == later->cell && reads_from_(seen->event, scan) &&
                   before_(seen->event, later->event);
          };
          if (later->cell != w->cell && std::ranges::any_of(unordered_, replaced)) {
            order.add(w->event, later->event);
          }
        }
      }
    }
    return order.transitive_closure();
  }

  /// Any total order that extends the write order will do.
  bool order_writes() {
    const Relation order = write_order();
    while (!unordered_.empty()) {
      auto* const first = std::ranges::find_if(unordered_, [&](const Write* w) {
        return std::ranges::none_of(unordered_,
                                    [&](const Write* v) { return order(v->event, w->event); });
      });
      if (first == unordered_.end()) return false;
      writes_.push_back(*first);
      unordered_.erase(first);
    }
    return true;
  }

  /// Maximal, and either the greatest write or a scan that saw each cell's greatest write. A write
  /// that a remaining scan saw is before that scan, and so not maximal.
  [[nodiscard]] bool is_candidate(EventId event) const {
    if (std::ranges::any_of(left_, [&](EventId later) { return before_(event, later); })) {
      return false;
    }
    if (std::ranges::count(scans_, event) == 0) return writes_.back()->event == event;
    for (Cell i = 0; i < s_.h.cells; ++i) {
      const auto greatest = std::find_if(writes_.rbegin(), writes_.rend(),
                                         [&](const Write* w) { return w->cell == i; });
      if (greatest == writes_.rend() || !reads_from_((*greatest)->event, event)) return false;
    }
    return true;
  }

  const Subject& s_;
  const Relation& reads_from_;
  Relation before_;
  absl::InlinedVector<EventId, 16> scans_;
  absl::InlinedVector<EventId, 16> left_;
  absl::InlinedVector<const Write*, 16> unordered_;
  absl::InlinedVector<const Write*, 16> writes_;
};

}  // namespace

std::optional<std::vector<OpId>> construct_linearization(const Subject& subject) {
  return Construction(subject).run();
}

}  // namespace snapcheck

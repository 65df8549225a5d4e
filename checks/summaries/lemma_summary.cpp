#include "checks/summaries/lemma_summary.hpp"

#include <algorithm>

#include "checks/lemmas/forwarding_lemmas.hpp"

namespace snapcheck {
namespace {

class LemmaSummary {
 public:
  LemmaSummary(const Subject& s, const OpenEnds& ends, const OpenScans& open, Key& key)
      : s_(s), h_(s.h), ends_(ends), open_(open), key_(key), relay_(s.events.relay) {}

  void write() {
    for (const VirtualScan* scan : open_) {
      for (Cell i = 0; i < h_.cells; ++i) key_ << axioms::reads_a_stray_forward(s_, *scan, i);
      // A write that has yet to look at X may still find the `on` of `scan` there.
      if (ends_.still_stands(scan->on)) {
        const auto first = std::ranges::find(s_.events.scans, scan->on, &VirtualScan::on);
        for (Cell i = 0; i < h_.cells; ++i) addressee(*first, i);
      }
    }
    // L2.2: whom the forward in each register was meant for.
    for (RegisterId reg = 0; reg < std::ssize(h_.layout->registers); ++reg) {
      const Forward* forward = axioms::forward_storing(s_, ends_.last_write(reg));
      key_ << (forward == nullptr ? undefined : holder_of(axioms::validated_on(s_, *forward)));
    }
    for (const Write& w : s_.events.writes) {
      if (defined(w.op) && !w.span.terminated()) running_write(w);
    }
  }

 private:
  /// The first open virtual scan with this `on`, or one past the last.
  [[nodiscard]] std::int64_t holder_of(StepId on) const {
    const auto has_it = [&](const VirtualScan* scan) { return defined(on) && scan->on == on; };
    return std::ranges::find_if(open_, has_it) - open_.begin();
  }

  /// What a write to cell i must know of the virtual scan that it found in X.
  void addressee(const VirtualScan& scan, Cell i) {
    key_ << std::ranges::find(open_, &scan) - open_.begin() << defined(scan.r[i])
         << defined(axioms::closing_step(scan, i));
    if (relay_) return;
    key_ << scan.span.terminated() << axioms::is_reset_later(s_, scan, i, h_.size());
    for (const VirtualScan* other : open_) key_ << scan.span.returns_before(other->span);
  }

  void running_write(const Write& w) {
    const VirtualScan* scan = s_.events.addressee(h_, w.op);
    if (scan != nullptr) {
      key_ << holder_of(scan->on);
      addressee(*scan, w.cell);
    }
    for (const Forward& forward : s_.events.forwards) {
      if (forward.op != w.op) continue;
      key_ << defined(axioms::validated_on(s_, forward));
      if (!defined(forward.link)) continue;
      // L2.4: whether `forward` is covered already, and if not, which open forwards could cover it.
      const bool covered = scan != nullptr && axioms::is_covered(s_, forward, *scan, h_.size());
      key_ << covered;
      for (const Write& other : s_.events.writes) {
        if (covered || !defined(other.op) || other.span.terminated()) continue;
        for (const Forward& open : s_.events.forwards) {
          if (open.op == other.op && !defined(open.store)) key_ << (open.link >= forward.link);
        }
      }
    }
  }

  const Subject& s_;
  const History& h_;
  const OpenEnds& ends_;
  const OpenScans& open_;
  Key& key_;
  bool relay_;
};

}  // namespace

void write_for_lemmas(const Subject& s, const OpenEnds& ends, const OpenScans& open, Key& key) {
  // L1.1 needs only what F+.3d does.
  if (s.witness->signature == Signature::multi_writer_forwarding)
    LemmaSummary(s, ends, open, key).write();
}

}  // namespace snapcheck

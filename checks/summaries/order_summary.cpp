// The summary behind V.1, S, A, J and the ordering half of F.
//
// Those properties compare times in only a few ways, and the summary keeps each such comparison:
//
//   operation with operation        returns-before
//   wa with wa, r_i and a_i         where each fell among the writes to A[i]
//   virtual scan with the rest      its end against the starts of writes and of other virtual
//                                   scans; its start against the starts of scans (F.1)
//
// and, for each value that a step read or a register holds, the write that it came from.
//
// For example, after `wa(w0=1)  a_0  wa(w0=2)` it keeps that a_0 fell between the two writes to
// A[0]. It does not keep where steps on A[1] fell among these three.
//
// docs/internals/reductions.md argues for the lean summary, under "inclusion".
#include <algorithm>

#include "checks/lemmas/forwarding_lemmas.hpp"
#include "checks/summaries/open_ends.hpp"

namespace snapcheck {
namespace {

struct Needs {
  /// L1.2 or L2.3 is to be decided.
  bool lemmas;
  bool lean;
};

class OrderSummary {
 public:
  OrderSummary(const Subject& s, ThreadSet abandoned, Needs needs, Key& key)
      : h_(s.h),
        e_(s.events),
        signature_(s.witness->signature),
        relay_(s.events.relay),
        lean_(needs.lean),
        ends_(s, abandoned),
        key_(key) {
    if (!needs.lemmas) return;
    lateness_.emplace(s);
    for (OpId next = 0; next < h_.op_count(); ++next) {
      if (h_.ops[next].is_write())
        followed_ |= h_.ops[next].span.begun() ? h_.returned_before[next] : ~Ops().set(next);
    }
  }

  void write(const Witness& witness) {
    operations();
    registers(witness);
    key_ << e_.scan_count();
    for (VirtualId id = 0; id < e_.scan_count(); ++id) {
      const bool matters = e_.scans[id].exists || ends_.reachable(id);
      key_ << matters;
      if (matters) virtual_scan(e_.scans[id], ends_.reachable(id));
    }
    for (ThreadId t = 0; t < h_.threads(); ++t) {
      const Draft* draft = ends_.draft(t);
      key_ << (draft != nullptr);
      if (draft == nullptr) continue;
      key_ << draft->origin << e_.extends_origin(*draft);
      ends_.write_changes(*draft, key_);
      virtual_scan(draft->scan, true);
    }
    if (signature_ != Signature::double_collect) {
      for (const Interval& span : spans_) {
        for (const Interval& other : spans_) key_ << span.returns_before(other);
      }
    }
    real_time();
  }

 private:
  using Ops = std::bitset<max_operations>;

  void operations() {
    for (OpId id = 0; id < h_.op_count(); ++id) {
      const Operation& op = h_.ops[id];
      key_ << static_cast<int>(op.span.begun()) + static_cast<int>(op.span.terminated());
      if (!op.span.begun()) continue;
      key_ << e_.scan_of[id];
      for (const Value value : op.result) key_ << value;
      if (defined(e_.scan_of[id])) key_ << op.span.contains(e_.scans[e_.scan_of[id]].span);
    }
    for (const Write& w : e_.writes) {
      if (!defined(w.op)) continue;
      key_ << place(w.cell, w.a);
      if (!w.span.terminated()) key_ << write_read_by(h_, e_, w.latest_read) << defined(w.b);
    }
  }

  /// What returned before what. The more of this there is, the more a scan is bound to see.
  void real_time() {
    for (OpId id = 0; id < h_.op_count(); ++id)
      key_.add_grounds(h_.returned_before[id].to_ullong(), h_.op_count());
    // Elsewhere a virtual scan has the span of its scan, or A does not ask.
    for (std::size_t k = 0; k < spans_.size() && relay_; ++k) {
      const auto is_later_write = [&](const Operation& op) {
        return op.is_write() && op.span.start > spans_[k].end;
      };
      key_.add_grounds(ops_where(is_later_write), h_.op_count());
    }
  }

  void registers(const Witness& witness) {
    const auto& all = h_.layout->registers;
    for (RegisterId reg = 0; reg < static_cast<RegisterId>(all.size()); ++reg) {
      const StepId write = ends_.last_write(reg);
      const VirtualId carried = ends_.carried_by(reg);
      if (write == initially) {
        key_ << (all[reg].array == witness.main_array ? initially : undefined);
      } else {
        key_ << e_.delivers[write];
      }
      key_ << carried;
      if (defined(carried)) key_ << static_cast<int>(h_.steps[write].role());
    }
  }

  void virtual_scan(const VirtualScan& scan, bool current) {
    spans_.push_back(scan.span);
    const bool forgotten = lean_ && is_settled(scan);
    key_ << scan.exists << scan.span.terminated() << forgotten;
    if (forgotten) return writes_seen(scan);
    for (Cell i = 0; i < h_.cells; ++i) {
      if (signature_ == Signature::double_collect) {
        collected(scan, i);
      } else {
        read_or_forwarded(scan, i, current);
      }
    }
    if (current) {
      key_ << ops_where([&](const Operation& op) {
        const bool scans = op.is_scan() || signature_ == Signature::double_collect;
        return scans && !op.span.terminated() && op.span.start <= scan.span.start;
      });
    }
    if (signature_ == Signature::double_collect) return;
    if (current) key_ << defined(scan.off) << defined(scan.published);
    if (current && relay_)
      key_ << defined(scan.on) << defined(scan.on_seen) << defined(scan.off_seen);
    if (signature_ == Signature::forwarding && !relay_ && current) open_principles(scan);
    for (const Write& w : e_.writes) {
      if (!lateness_ || !defined(w.op)) continue;
      // A write that is still running can matter only to a virtual scan that has not ended.
      const bool late = followed_[w.op] && defined(lateness_->late_step(w, scan));
      key_ << (late && w.span.end < scan.span.end ? 2 : static_cast<int>(late && current));
      if (!relay_ || !current) continue;
      // Whoever joins at an `off` drops any b from before it, and only a late look at X then
      // counts.
      const bool drops_b = followed_[w.op] && h_.before(scan.b[w.cell], scan.off);
      key_ << drops_b << (drops_b && lateness_->looks_late(w, scan));
    }
  }

  /// Whether no later step can change what F.5 to F.7 and the lemmas say of `scan`. They ask what
  /// happened before the writes that it saw, and that is fixed once those have reached A.
  [[nodiscard]] bool is_settled(const VirtualScan& scan) const {
    if (relay_ || !scan.span.terminated()) return false;
    return std::ranges::all_of(e_.forwarded, [&](const Observation& received) {
      const Write& w = e_.write(received.write);
      return h_.time_of(e_.scans[received.scan].b[w.cell]) > scan.span.end ||
             (w.effectful() && h_.time_of(w.a) <= scan.span.end);
    });
  }

  /// All that S and V.1 ask of a scan's steps. J.2b also asks whether a write was received.
  void writes_seen(const VirtualScan& scan) {
    for (Cell i = 0; i < h_.cells; ++i) {
      const StepId source = h_.source_of(scan.b[i]);
      const bool direct = h_.observes(scan.r[i], scan.b[i]);
      if (signature_ == Signature::forwarding) key_ << direct;
      if (direct) {
        key_ << write_read_by(h_, e_, scan.a[i]);
      } else {
        const EventId write = source < 0 ? EventId(undefined) : e_.delivers[source];
        key_ << (defined(write) && e_.write(write).cell == i ? write : EventId(undefined));
      }
    }
  }

  /// What J.1 and J.2b may still ask of a running scan. For finished scans, their verdicts do.
  void open_principles(const VirtualScan& scan) {
    for (const Write& w : e_.writes) {
      if (!defined(w.op) || !w.span.terminated()) continue;
      if (!defined(scan.off)) {
        key_ << (h_.before(scan.a[w.cell], w.a) && !defined(w.b));
      } else {
        key_ << (!defined(scan.b[w.cell]) && w.span.end < h_.time_of(scan.off));
      }
    }
  }

  void collected(const VirtualScan& scan, Cell i) {
    const bool late = std::any_of(scan.b.begin(), scan.b.end(),
                                  [&](StepId b) { return h_.before(b, scan.a[i]); });
    key_ << defined(scan.a[i]) << write_read_by(h_, e_, scan.a[i]) << late << defined(scan.b[i])
         << write_read_by(h_, e_, scan.b[i]);
  }

  void read_or_forwarded(const VirtualScan& scan, Cell i, bool current) {
    const StepId source = h_.source_of(scan.b[i]);
    const bool direct = h_.observes(scan.r[i], scan.b[i]);
    const bool forwarded = defined(source) && !direct;
    key_ << defined(source) << direct << current;
    const EventId write = forwarded && source != initially ? e_.delivers[source] : undefined;
    // Nothing makes a writer put its value in A before it forwards it, so F.5c needs its own bit.
    key_ << write << (defined(write) && h_.before(e_.write(write).a, scan.b[i]));
    // Once b_i is read, only one of r_i (F.7a) and a_i (F.6) matters, unless another thread can
    // still take them over, or J.1 is still open.
    const bool settled = !current || (!relay_ && defined(source) && defined(scan.off));
    if (!settled || !direct) key_ << place(i, scan.r[i]);
    if (!settled || !forwarded) {
      key_ << place(i, scan.a[i]) << write_read_by(h_, e_, scan.a[i]);
    }
    if (!settled) key_ << (ends_.still_stands(scan.r[i]) ? h_.steps[scan.r[i]].reg : undefined);
  }

  /// How many writes had reached A[i] before a step.
  [[nodiscard]] std::int64_t place(Cell i, StepId step) const {
    if (!defined(step)) return undefined;
    return std::ranges::count_if(
        e_.writes, [&](const Write& w) { return w.cell == i && h_.before(w.a, step); });
  }

  template <class Test>
  [[nodiscard]] std::int64_t ops_where(Test test) const {
    std::uint64_t set = 0;
    for (OpId id = 0; id < h_.op_count(); ++id) {
      if (test(h_.ops[id])) set |= std::uint64_t{1} << id;
    }
    return static_cast<std::int64_t>(set);
  }

  const History& h_;
  const Events& e_;
  Signature signature_;
  bool relay_;
  bool lean_;
  OpenEnds ends_;
  Key& key_;
  absl::InlinedVector<Interval, 16> spans_;
  /// Set if L1.2 or L2.3 is to be decided.
  std::optional<axioms::Lateness> lateness_;
  /// The operations that have returned before some write began, or still may. No other write can
  /// come to be one that a scan had to see, so it does not matter whether it is late.
  Ops followed_;
};

Summary summary_of_order(const Witness& witness, const Properties& properties, bool lean) {
  const bool lemmas = std::ranges::any_of(properties, &Property::is_lemma);
  const auto depends_on = [&witness, lemmas](const RegisterInfo& reg, const Step& step) {
    switch (step.role()) {
      case Role::f_read:
      case Role::a:
      case Role::b:
      case Role::join:
      case Role::fetch: return true;
      case Role::wx:
      case Role::f_validate:
      case Role::f_store: return lemmas || step.writes();
      default: return step.writes() && witnessed(witness, reg);
    }
  };
  const bool own_scans = witness.signature == Signature::forwarding && !is_relay(witness);
  return {depends_on,
          [principles = own_scans ? named("J") : Properties{}, needs = Needs{lemmas, lean}](
              const Subject& s, ThreadSet abandoned, Key& key) {
            for (const Property* principle : principles) {
              const Finding finding = judge(*principle, s);
              key << finding.violated << finding.exercised;
            }
            OrderSummary(s, abandoned, needs, key).write(*s.witness);
          },
          lean};
}

}  // namespace

Summary order_summary(const Witness& witness, const Properties& properties) {
  return summary_of_order(witness, properties, false);
}

/// Under A, only real time orders the writes to a cell, so with less of it S.4 can break.
Summary lean_order_summary(const Witness& witness, const Properties& properties) {
  return summary_of_order(witness, properties, witness.signature != Signature::double_collect);
}

bool has_all_grounds_of(std::string_view key, std::string_view other, std::size_t grounds) {
  const std::size_t rest = key.size() - grounds;
  return key.size() == other.size() && key.starts_with(other.substr(0, rest)) &&
         std::ranges::equal(key.substr(rest), other.substr(rest),
                            [](char all, char some) { return (some & ~all) == 0; });
}

bool can_change_order_verdicts(const Subject& subject) {
  const History& h = subject.h;
  if (h.steps.empty() || subject.witness->signature == Signature::double_collect) return true;
  const Step& step = h.steps.back();
  const Operation& op = h.ops[step.op];
  const Role role = step.role();
  if (op.span.start == step.time || op.span.end == step.time || role == Role::wa) return true;
  if (subject.events.relay) return role == Role::publish || role == Role::fetch;
  if (op.is_write()) return false;
  // J.1 is settled at the `off`.
  const CellSteps& b = subject.events.scans[subject.events.scan_of[step.op]].b;
  return role == Role::off || std::any_of(b.begin(), b.begin() + h.cells, defined);
}

}  // namespace snapcheck

// F: the forwarding signature. F.6, F.7a and F.7b are Jayanti's principles, made general.
#include "checks/axioms/forwarding.hpp"

#include <algorithm>

#include "checks/axioms/axioms.hpp"

namespace snapcheck::axioms {
namespace {

/// Calls `visit(id, scan, i)` for each cell of each virtual scan that the paper counts.
template <class Visit>
void for_each_cell(const Subject& s, Visit visit) {
  for (VirtualId id = 0; id < s.events.scan_count(); ++id) {
    const VirtualScan& scan = s.events.scans[id];
    for (Cell i = 0; i < s.h.cells && scan.exists; ++i) visit(id, scan, i);
  }
}

// F.1: ∀s ∈ dom [-]. [s] ⊑ s. Under A each write begins with a scan, which is in that domain too.
void inside_its_scan(const Subject& s, Finding& f) {
  for (OpId op = 0; op < s.h.op_count(); ++op) {
    const VirtualId id = s.events.scan_of[op];
    if (!defined(id)) continue;
    const Interval outer = s.h.ops[op].span;
    const Interval inner = s.events.scans[id].span;
    f.require(outer.contains(inner), [&] {
      return Violation{
          fmt::format("{} began at step {} and took the result of {}, which is not inside it: that "
                      "began at step {}.",
                      name_of(s.h.ops, op), outer.start + 1, s.scan_name(id), inner.start + 1),
          {inner.start, outer.start},
          {event_of(s.h, op), s.event(id)}};
    });
  }
}

// F.2: ∀i, terminated s. ∃w_i. w_i → [s] ∧ w_i.in = s.out[i].
void returns_what_it_saw(const Subject& s, Finding& f) {
  for (OpId op = 0; op < s.h.op_count(); ++op) {
    if (!s.h.ops[op].is_scan() || !s.h.ops[op].returned()) continue;
    const VirtualId id = s.events.scan_of[op];
    for (Cell i = 0; i < s.h.cells; ++i) {
      const Value value = s.h.ops[op].result[i];
      const auto seen = [&](const Write& w) {
        return w.cell == i && w.value == value &&
               s.relations().forwarding.reads_from(w.event, s.event(id));
      };
      f.require(defined(id) && std::ranges::any_of(s.events.writes, seen), [&] {
        return Violation{
            fmt::format("{} returned {} for cell {}, but {}.", name_of(s.h.ops, op), value, i,
                        defined(id) ? "its virtual scan saw no write of that value"
                                    : "it has no virtual scan"),
            {},
            {event_of(s.h, op)}};
      });
    }
  }
}

// F.3a: ∀e ∈ A[i].W. ∃w_i. w_i.a = e.
void only_writes_write_a(const Subject& s, Finding& f) {
  for (StepId e = 0; e < s.h.size(); ++e) {
    const RegisterInfo& reg = s.h.register_of(e);
    if (!s.h.steps[e].writes() || reg.array != s.witness->main_array) continue;
    const auto owns = [&](const Write& w) { return w.a == e && w.cell == reg.cell; };
    f.require(std::ranges::any_of(s.events.writes, owns), [&] {
      return Violation{
          fmt::format("{} wrote {} and is not the one such step of a write to cell {}.",
                      s.h.step_name(e), reg.name, reg.cell),
          {e}};
    });
  }
}

// F.3b: ∀σ, e ∈ σ.B[i].W. e.in = ⊥ ⟺ ∃σ'. σ'.r_i = e. Read as: for each e inside σ's interval.
void only_resets_write_bottom(const Subject& s, Finding& f) {
  for (VirtualId id = 0; id < s.events.scan_count(); ++id) {
    const VirtualScan& scan = s.events.scans[id];
    for (Cell i = 0; i < s.h.cells; ++i) {
      if (!defined(scan.r[i])) continue;
      f.require(s.h.writes_bottom(scan.r[i]), [&] {
        return Violation{fmt::format("{} did not write ⊥.", s.h.step_name(scan.r[i])), {scan.r[i]}};
      });
    }
    for (const StrayReset stray : stray_resets(s, scan, scan.reach(s.h))) {
      if (!defined(scan.forwarding_register(s.h, s.h.register_of(stray.step).cell))) continue;
      f.require(defined(stray.draft_of), [&] {
        return Violation{fmt::format("{} wrote ⊥ to {} while {} was using it, and is no virtual "
                                     "scan's reset.",
                                     s.h.step_name(stray.step), s.h.register_of(stray.step).name,
                                     s.scan_name(id)),
                         {stray.step},
                         {s.event(id)}};
      });
    }
  }
}

// F.4a: σ ≠ σ' ⟹ σ ≺ σ' ∨ σ' ≺ σ.
void scans_do_not_overlap(const Subject& s, Finding& f) {
  for (VirtualId x = 0; x < s.events.scan_count(); ++x) {
    for (VirtualId y = 0; y < x; ++y) {
      const VirtualScan& one = s.events.scans[x];
      const VirtualScan& other = s.events.scans[y];
      if (!one.exists || !other.exists) continue;
      f.require(one.span.returns_before(other.span) || other.span.returns_before(one.span), [&] {
        return Violation{fmt::format("{} and {} overlap.", s.scan_name(y), s.scan_name(x)),
                         {},
                         {s.event(y), s.event(x)}};
      });
    }
  }
}

// F.4b: σ.r_i ≺ σ.a_i ≺ σ.b_i.
void reset_read_read(const Subject& s, Finding& f) {
  for_each_cell(s, [&](VirtualId, const VirtualScan& scan, Cell i) {
    require_in_order(s, f, {scan.r[i], scan.a[i], scan.b[i]});
  });
}

// F.5a: w_i ⇝ σ ∧ w_i' ⇝ σ ⟹ w_i = w_i'.
void one_forwarded(const Subject& s, Finding& f) {
  for (const Observation& x : s.events.forwarded) {
    for (const Observation& y : s.events.forwarded) {
      if (x.scan != y.scan || s.events.write(x.write).cell != s.events.write(y.write).cell)
        continue;
      f.require(x.write == y.write, [&] {
        return Violation{fmt::format("Both {} and {} were received by {}.", s.name(x.write),
                                     s.name(y.write), s.scan_name(x.scan)),
                         {},
                         {x.write, y.write, s.event(x.scan)}};
      });
    }
  }
}

// F.5b: σ.b_i is taken ∧ ¬(σ.r_i → σ.b_i) ⟹ ∃w_i. w_i ⇝ σ.
void not_reset_means_forwarded(const Subject& s, Finding& f) {
  for_each_cell(s, [&](VirtualId id, const VirtualScan& scan, Cell i) {
    if (!defined(scan.b[i]) || s.h.observes(scan.r[i], scan.b[i])) return;
    const auto arrived = [&](const Observation& o) {
      return o.scan == id && s.events.write(o.write).cell == i;
    };
    f.require(std::ranges::any_of(s.events.forwarded, arrived), [&] {
      const StepId source = s.h.source_of(scan.b[i]);
      return Violation{
          fmt::format("{} read from {}, which is neither the reset of {} nor the "
                      "forwarding of a write.",
                      s.h.step_name(scan.b[i]), s.h.step_name(source), s.scan_name(id)),
          {source, scan.b[i]},
          {s.event(id)}};
    });
  });
}

// F.5c: w_i ⇝ σ ⟹ w_i.a < σ.b_i ∧ ¬(σ.r_i → σ.b_i).
void forwarded_means_written(const Subject& s, Finding& f) {
  for (const Observation& o : s.events.forwarded) {
    const Write& w = s.events.write(o.write);
    const VirtualScan& scan = s.events.scans[o.scan];
    const StepId b = scan.b[w.cell];
    f.require(s.h.before(w.a, b) && !s.h.observes(scan.r[w.cell], b), [&] {
      return Violation{fmt::format("{} counts as received by {}, but {} cannot have found it.",
                                   s.name(w.event), s.scan_name(o.scan), s.h.step_name(b)),
                       {w.a, b},
                       {w.event, s.event(o.scan)}};
    });
  }
}

// An initial write is before every step and after no write, so it cannot break F.6 or be the w_i'
// of F.7. It is left out there, lest every history seem to exercise them.

// F.6: σ.r_i → σ.b_i ∧ w_i ≺·≤·→ σ ⟹ w_i.a < σ.a_i.
void nothing_forwarded_nothing_missed(const Subject& s, Finding& f) {
  for_each_cell(s, [&](VirtualId id, const VirtualScan& scan, Cell i) {
    if (!s.h.observes(scan.r[i], scan.b[i])) return;
    for (const Write& w : s.events.writes) {
      if (w.cell != i || !defined(w.op)) continue;
      const EventId next = s.relations().finished_in_time(w.event, id);
      if (!defined(next)) continue;
      f.require(s.h.before(w.a, scan.a[i]), [&] {
        std::string missed =
            fmt::format("{} came before {}", s.h.step_name(scan.a[i]), s.h.step_name(w.a));
        if (!defined(scan.a[i])) missed = fmt::format("it has not read cell {} of A", i);
        if (!defined(w.a)) missed = "that write never reached A";
        return Violation{
            fmt::format("{} had to see {}, because {}. But {}, and the scan "
                        "received nothing: {} found the scan's own reset.",
                        s.scan_name(id), s.name(w.event), s.relations().why_in_time(w.event, id),
                        missed, s.h.step_name(scan.b[i])),
            {scan.r[i], scan.a[i], w.a, scan.b[i]},
            {w.event, next, s.event(id)}};
      });
    }
  });
}

/// The shape of F.7a and F.7b: w_i ⇝ σ ∧ due(w_i', σ) ⟹ ¬(w_i < w_i').
template <class Due, class Why>
void no_older_than(const Subject& s, Finding& f, Due due, Why why) {
  for (const Observation& o : s.events.forwarded) {
    const Write& w = s.events.write(o.write);
    const VirtualScan& scan = s.events.scans[o.scan];
    const Order& order = s.relations().forwarding;
    for (const Write& newer : s.events.writes) {
      if (newer.cell != w.cell || !defined(newer.op) || !due(newer, o.scan)) continue;
      f.require(!order.happens_before(w.event, newer.event), [&] {
        const StepId b = scan.b[w.cell];
        return Violation{
            fmt::format("{1} received {0}, forwarded by {2}, but it was out of date: {3}; {4}.",
                        s.name(w.event), s.scan_name(o.scan), s.h.step_name(s.h.source_of(b)),
                        s.relations().why(order, w.event, newer.event), why(newer, o.scan)),
            {w.a, newer.a, scan.r[w.cell], s.h.source_of(b), b},
            {w.event, newer.event, s.event(o.scan)}};
      });
    }
  }
}

// F.7a: w_i ⇝ σ ∧ w_i'.a < σ.r_i ⟹ ¬(w_i < w_i').
void current_at_the_reset(const Subject& s, Finding& f) {
  const auto reset = [&](const Write& w, VirtualId id) { return s.events.scans[id].r[w.cell]; };
  no_older_than(
      s, f, [&](const Write& newer, VirtualId id) { return s.h.before(newer.a, reset(newer, id)); },
      [&](const Write& newer, VirtualId id) {
        return fmt::format("{} came before the reset, {}", s.h.step_name(newer.a),
                           s.h.step_name(reset(newer, id)));
      });
}

// F.7b: w_i ⇝ σ ∧ w_i' ≺·≤·→ σ ⟹ ¬(w_i < w_i').
void current_with_what_was_seen(const Subject& s, Finding& f) {
  no_older_than(
      s, f,
      [&](const Write& newer, VirtualId id) {
        return defined(s.relations().finished_in_time(newer.event, id));
      },
      [&](const Write& newer, VirtualId id) { return s.relations().why_in_time(newer.event, id); });
}

}  // namespace

std::vector<StrayReset> stray_resets(const Subject& s, const VirtualScan& scan, Time end) {
  std::vector<StrayReset> strays;
  for (StepId e = scan.span.start; e < s.h.size() && e <= end; ++e) {
    const Cell i = s.h.register_of(e).cell;
    if (!s.h.writes_bottom(e) || i >= s.h.cells || scan.r[i] == e) continue;
    const RegisterId reg = scan.forwarding_register(s.h, i);
    if ((defined(reg) ? s.h.steps[e].reg != reg
                      : s.h.register_of(e).array != s.witness->forwarding_array) ||
        std::ranges::any_of(s.events.scans, [&](const VirtualScan& v) { return v.r[i] == e; })) {
      continue;
    }
    const ThreadId t = s.h.thread_of(e);
    strays.push_back({e, s.events.drafts[t].scan.r[i] == e ? t : undefined});
  }
  return strays;
}

std::vector<Property> forwarding() {
  using enum Scope;
  constexpr Trait all = Trait::forwarding;
  return {
      {"F.1", "a scan's virtual scan lies inside it", order, Trait::witnessed, inside_its_scan},
      {"F.2", "a scan returns what its virtual scan saw", order, all, returns_what_it_saw},
      {"F.3a", "only a write to cell i writes A[i]", structure, all, only_writes_write_a},
      {"F.3b", "only a reset writes ⊥ to B", structure, all, only_resets_write_bottom},
      {"F.4a", "virtual scans do not overlap", order, all, scans_do_not_overlap},
      {"F.4b", "reset B[i], read A[i], read B[i], in that order", structure, all, reset_read_read},
      {"F.5a", "at most one write per cell is received", order, all, one_forwarded},
      {"F.5b", "what is not the reset is a received write", order, all, not_reset_means_forwarded},
      {"F.5c", "a received write reached A first", order, all, forwarded_means_written},
      {"F.6", "a write that had to be seen is read or received", order, all,
       nothing_forwarded_nothing_missed},
      {"F.7a", "nothing older than A at the reset is received", order, all, current_at_the_reset},
      {"F.7b", "nothing older than a write that had to be seen is received", order, all,
       current_with_what_was_seen},
  };
}

}  // namespace snapcheck::axioms

// RB, V and ES: what the paper assumes of events, visibility and event signatures.
#include <algorithm>

#include "checks/axioms/axioms.hpp"

namespace snapcheck::axioms {
namespace {

// RB.1: e1 ≺ e2 ∧ e1' ≺ e2' ⟹ e1 ≺ e2' ∨ e1' ≺ e2. So any two sets of predecessors are nested.
void interval_order(const Subject& s, Finding& f) {
  const auto& before = s.h.returned_before;
  for (OpId x = 0; x < s.h.op_count(); ++x) {
    for (OpId y = 0; y < x; ++y) {
      if (before[x].none() || before[y].none()) continue;
      f.require((before[x] & ~before[y]).none() || (before[y] & ~before[x]).none(), [&] {
        return Violation{fmt::format("{} and {} each began after a return that the other did not.",
                                     name_of(s.h.ops, x), name_of(s.h.ops, y)),
                         {},
                         {event_of(s.h, x), event_of(s.h, y)}};
      });
    }
  }
}

// RB.2: e1 ⊑ e1' ∧ e2 ⊑ e2' ∧ e1' ≺ e2' ⟹ e1 ≺ e2.
void subevent_order(const Subject& s, Finding& f) {
  for (StepId x = 0; x < s.h.size(); ++x) {
    for (StepId y = 0; y < s.h.size(); ++y) {
      if (!s.h.returned_before[s.h.steps[y].op][s.h.steps[x].op]) continue;
      f.require(s.h.before(x, y), [&] {
        return Violation{fmt::format("{} is not before {}, though its operation returned first.",
                                     s.h.step_name(x), s.h.step_name(y)),
                         {x, y}};
      });
    }
  }
}

// ES.1: an event's steps lie inside it, and a write's steps are its own.
void steps_inside(const Subject& s, Finding& f) {
  const auto inside = [&](StepId step, Interval span, bool own, const auto& name) {
    if (step < 0) return;
    f.require(own && span.contains(s.h.time_of(step)), [&] {
      return Violation{fmt::format("{} is not within {}.", s.h.step_name(step), name()), {step}};
    });
  };
  for (const Write& w : s.events.writes) {
    for (const StepId step : {w.a, w.x, w.b}) {
      inside(step, w.span, step >= 0 && s.h.steps[step].op == w.op,
             [&] { return s.name(w.event); });
    }
  }
  for (VirtualId id = 0; id < s.events.scan_count(); ++id) {
    const VirtualScan& scan = s.events.scans[id];
    for (const StepId step : scan.steps(s.h.cells)) {
      inside(step, scan.span, true, [&] { return s.scan_name(id); });
    }
  }
}

// ES.2: e.a = e'.a ⟹ e = e'.
void steps_unshared(const Subject& s, Finding& f) {
  for (const Write& w : s.events.writes) {
    for (const Write& other : s.events.writes) {
      if (w.a < 0 || w.a != other.a) continue;
      f.require(w.event == other.event, [&] {
        return Violation{fmt::format("{} belongs to two writes.", s.h.step_name(w.a)), {w.a}};
      });
    }
  }
  absl::InlinedVector<VirtualId, 64> owner(s.h.steps.size(), undefined);
  for (VirtualId id = 0; id < s.events.scan_count(); ++id) {
    if (!s.events.scans[id].exists) continue;
    for (const StepId step : s.events.scans[id].steps(s.h.cells)) {
      if (step < 0) continue;
      f.require(!defined(owner[step]) || owner[step] == id, [&] {
        return Violation{fmt::format("{} belongs to both {} and {}.", s.h.step_name(step),
                                     s.scan_name(owner[step]), s.scan_name(id)),
                         {step},
                         {s.event(owner[step]), s.event(id)}};
      });
      owner[step] = id;
    }
  }
}

/// The first part that a returned write lacks, or nothing.
std::string_view missing_part(const Subject& s, const Write& w) {
  if (!defined(w.a)) return "its write to A";
  if (s.witness->signature != Signature::multi_writer_forwarding) return {};
  if (!defined(w.x)) return "its LL of X";
  int forwards = 0;
  for (const Forward& forward : s.events.forwards) {
    if (forward.op != w.op) continue;
    ++forwards;
    if (!defined(forward.link)) return "a forward's LL of B";
    if (!defined(forward.read)) return "a forward's read of A";
    if (!defined(forward.validate)) return "a forward's VL of X";
    if (s.h.steps[forward.validate].succeeded && !defined(forward.store)) return "a forward's SC";
  }
  const bool saw_scan = std::ranges::any_of(
      s.events.scans, [&](const VirtualScan& scan) { return s.h.observes(scan.on, w.x); });
  return saw_scan && forwards < 2 ? "two forwards, though it saw a scan" : "";
}

std::string_view missing_part(const Subject& s, const VirtualScan& scan) {
  const Signature signature = s.witness->signature;
  for (Cell i = 0; i < s.h.cells; ++i) {
    if (signature != Signature::double_collect && !defined(scan.r[i])) return "a reset r of a cell";
    if (!defined(scan.a[i])) return "a read a of a cell";
    if (!defined(scan.b[i])) return "a read b of a cell";
  }
  if (signature != Signature::multi_writer_forwarding) return {};
  if (!defined(scan.on) || !defined(scan.on_seen)) return "its step on";
  return defined(scan.off) && defined(scan.off_seen) ? "" : "its step off";
}

// ES.3: a terminated event has all its steps. Read as: all that its own branches call for. A write
// that saw no scan has no forwards, and a forward whose VL failed has no SC.
void steps_present(const Subject& s, Finding& f) {
  const auto whole = [&](std::string_view missing, const auto& event) {
    f.require(missing.empty(), [&] {
      return Violation{
          fmt::format("{} ended without {}.", s.name(event()), missing), {}, {event()}};
    });
  };
  for (const Write& w : s.events.writes) {
    if (defined(w.op) && w.span.terminated()) whole(missing_part(s, w), [&] { return w.event; });
  }
  for (VirtualId id = 0; id < s.events.scan_count(); ++id) {
    const VirtualScan& scan = s.events.scans[id];
    if (scan.span.terminated()) whole(missing_part(s, scan), [&] { return s.event(id); });
  }
}

}  // namespace

// V.1: e ⊲⁺ e' ⟹ ¬(e' ⪯ e), for steps and for operations.
void well_founded(const Subject& s, Finding& f) {
  const auto forwards_in_time = [&](StepId seen, StepId seer) {
    f.require(s.h.before(seen, seer), [&] {
      return Violation{fmt::format("{} observes {}, which is not before it.", s.h.step_name(seer),
                                   s.h.step_name(seen)),
                       {seen, seer}};
    });
  };
  for (const auto edge : s.h.reads_from) forwards_in_time(edge.write, edge.read);
  for (StepId id = 0; id < s.h.size(); ++id) {
    if (defined(s.h.steps[id].link)) forwards_in_time(s.h.steps[id].link, id);
  }
  const Order& order = s.relations().snapshot;
  order.visible.transitive_closure().for_each([&](EventId e, EventId later) {
    f.require(e != later && !order.returns_before(later, e), [&] {
      return Violation{fmt::format("{} is visible to {}, which does not come after it.", s.name(e),
                                   s.name(later)),
                       {},
                       {e, later}};
    });
  });
}

void require_in_order(const Subject& s, Finding& f, absl::Span<const StepId> steps) {
  StepId previous = undefined;
  for (const StepId step : steps) {
    if (!defined(step)) continue;
    if (defined(previous)) {
      f.require(s.h.before(previous, step), [&] {
        return Violation{fmt::format("{} should have come before {}.", s.h.step_name(previous),
                                     s.h.step_name(step)),
                         {previous, step}};
      });
    }
    previous = step;
  }
}

std::vector<Property> events() {
  using enum Scope;
  constexpr Trait all = Trait::witnessed;
  return {
      {"RB.1", "returns-before is an interval order", memory, all, interval_order},
      {"RB.2", "steps inherit the order of their operations", memory, all, subevent_order},
      {"V.1", "nothing observes its own future", order, all, well_founded},
      {"ES.1", "an event's steps lie inside it", structure, all, steps_inside},
      {"ES.2", "no step belongs to two events", structure, all, steps_unshared},
      {"ES.3", "a finished event has all its steps", structure, all, steps_present},
  };
}

}  // namespace snapcheck::axioms

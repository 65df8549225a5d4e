#include "checks/lemmas/forwarding_lemmas.hpp"

#include <algorithm>

#include "checks/axioms/axioms.hpp"

namespace snapcheck::axioms {
namespace {

// L1.1: σ.on → w.x ⟺ σ.on < w.x ∧ ¬(σ.off < w.x).
void looks_see_the_running_scan(const Subject& s, Finding& f) {
  for (VirtualId id = 0; id < s.events.scan_count(); ++id) {
    const VirtualScan& scan = s.events.scans[id];
    for (const Write& w : s.events.writes) {
      if (!s.h.before(scan.on, w.x)) continue;
      const bool between = !s.h.before(scan.off, w.x);
      f.require(s.h.observes(scan.on, w.x) == between, [&] {
        return Violation{fmt::format("{} is {} the on and off of {}, yet it read from {}.",
                                     s.h.step_name(w.x), between ? "between" : "not between",
                                     s.scan_name(id), s.h.step_name(s.h.source_of(w.x))),
                         {scan.on, w.x, scan.off},
                         {w.event, s.event(id)}};
      });
    }
  }
}

// L1.2 and L2.3: w_i ≺·≤·→ σ ⟹ ¬(σ.off < w_i.x) ∧ ¬(σ.off < f.validate) ∧ ¬(σ.b_i < f.store), for
// each forward f of w_i. In Algorithm 1 the store is w_i.b. The premise implies that w_i returned
// before σ ended, unless F.5c is broken, so the oracle adds that to the premise.
void writes_in_time_are_done_in_time(const Subject& s, Finding& f) {
  const Lateness lateness(s);
  for (VirtualId id = 0; id < s.events.scan_count(); ++id) {
    const VirtualScan& scan = s.events.scans[id];
    for (const Write& w : s.events.writes) {
      if (!scan.exists || !defined(w.op) || w.span.end >= scan.span.end ||
          !defined(s.relations().finished_in_time(w.event, id))) {
        continue;
      }
      const StepId late = lateness.late_step(w, scan);
      f.require(!defined(late), [&] {
        const bool looks = s.h.register_of(late).array == s.witness->flag;
        const StepId deadline = looks ? scan.off : scan.b[w.cell];
        return Violation{
            fmt::format("{} had to see {}, because {}. But {} came after {}.", s.scan_name(id),
                        s.name(w.event), s.relations().why_in_time(w.event, id),
                        s.h.step_name(late), s.h.step_name(deadline)),
            {deadline, late},
            {w.event, s.event(id)}};
      });
    }
  }
}

// L2.1: s' ≺ s ∧ s'.on → w_i.x ∧ s'.on → f.validate ∧ s.r_i < f.store ⟹ f.store fails.
void old_forwards_fail_after_a_reset(const Subject& s, Finding& f) {
  for (const Forward& forward : s.events.forwards) {
    const VirtualScan* scan = s.events.addressee(s.h, forward.op);
    if (!defined(forward.store) || !defined(validated_on(s, forward)) ||
        !is_reset_later(s, *scan, s.h.ops[forward.op].cell, forward.store)) {
      continue;
    }
    f.require(!s.h.steps[forward.store].writes(), [&] {
      return Violation{
          fmt::format(
              "{} was meant for the scan of {}, and wrote after a later scan had reset the cell.",
              s.h.step_name(forward.store), s.h.step_name(scan->on)),
          {scan->on, forward.validate, forward.store},
          {event_of(s.h, forward.op)}};
    });
  }
}

// L2.2: f.store → σ.b_i ⟹ σ.on → w_i.x ∧ σ.on → f.validate.
void forwards_reach_their_own_scan(const Subject& s, Finding& f) {
  for (VirtualId id = 0; id < s.events.scan_count(); ++id) {
    const VirtualScan& scan = s.events.scans[id];
    for (Cell i = 0; i < s.h.cells && scan.exists; ++i) {
      const StepId source = s.h.source_of(scan.b[i]);
      if (forward_storing(s, source) == nullptr) continue;
      f.require(!reads_a_stray_forward(s, scan, i), [&] {
        return Violation{
            fmt::format("{} read from {}, whose forward had not made sure that {} was on.",
                        s.h.step_name(scan.b[i]), s.h.step_name(source), s.scan_name(id)),
            {source, scan.b[i]},
            {s.event(id)}};
      });
    }
  }
}

// L2.4: w_i ran f ≺ f', both validated on σ.on, and f'.store < σ.b_i ⟹ ∃f''. f''.store wrote ∧
// σ.r_i < f''.store ∧ ¬(f''.link < f.link) ∧ f''.store ≤ f'.store.
void two_forwards_contain_a_success(const Subject& s, Finding& f) {
  for (const Forward& second : s.events.forwards) {
    const VirtualScan* scan = s.events.addressee(s.h, second.op);
    if (!defined(second.store) || !defined(validated_on(s, second)) ||
        s.h.before(closing_step(*scan, s.h.ops[second.op].cell), second.store)) {
      continue;
    }
    for (const Forward* first = s.events.forwards.data(); first != &second; ++first) {
      if (first->op != second.op || !defined(first->link) || !defined(validated_on(s, *first)))
        continue;
      f.require(is_covered(s, *first, *scan, second.store), [&] {
        return Violation{
            fmt::format(
                "No forward both linked and stored between {} and {}, after its scan's reset.",
                s.h.step_name(first->link), s.h.step_name(second.store)),
            {first->link, second.store},
            {event_of(s.h, second.op)}};
      });
    }
  }
}

}  // namespace

Lateness::Lateness(const Subject& s) : h_(s.h), latest_(s.h.ops.size()) {
  for (StepId id = 0; id < h_.size(); ++id) {
    const Role role = s.events.roles[id];
    if (role == Role::wx || role == Role::f_validate) latest_[h_.steps[id].op].look = id;
    if (role == Role::wb || role == Role::f_store) latest_[h_.steps[id].op].store = id;
  }
}

StepId Lateness::late_step(const Write& w, const VirtualScan& scan) const {
  const Latest& latest = latest_[w.op];
  if (looks_late(w, scan)) return latest.look;
  return h_.before(scan.b[w.cell], latest.store) ? latest.store : undefined;
}

StepId validated_on(const Subject& s, const Forward& forward) {
  const VirtualScan* scan = s.events.addressee(s.h, forward.op);
  const bool valid = scan != nullptr && s.h.observes(scan->on, forward.validate) &&
                     s.h.before(s.events.write(event_of(s.h, forward.op)).x, forward.validate);
  return valid ? scan->on : undefined;
}

const Forward* forward_storing(const Subject& s, StepId store) {
  const auto found = std::ranges::find(s.events.forwards, store, &Forward::store);
  return store < 0 || found == s.events.forwards.end() ? nullptr : &*found;
}

bool is_reset_later(const Subject& s, const VirtualScan& scan, Cell i, StepId end) {
  return std::ranges::any_of(s.events.scans, [&](const VirtualScan& later) {
    return scan.span.returns_before(later.span) && defined(later.r[i]) && later.r[i] < end;
  });
}

bool reads_a_stray_forward(const Subject& s, const VirtualScan& scan, Cell i) {
  const Forward* forward = forward_storing(s, s.h.source_of(scan.b[i]));
  return forward != nullptr && (!defined(scan.on) || validated_on(s, *forward) != scan.on);
}

/// Which thread's b_i counts in a relay is not known until one of them publishes.
StepId closing_step(const VirtualScan& scan, Cell i) {
  return scan.on == scan.on_seen ? scan.b[i] : scan.published;
}

bool is_covered(const Subject& s, const Forward& forward, const VirtualScan& scan, StepId last) {
  return std::ranges::any_of(s.events.forwards, [&](const Forward& other) {
    return defined(other.store) && other.store <= last && s.h.steps[other.store].writes() &&
           s.h.steps[other.store].reg == s.h.steps[forward.link].reg && defined(other.link) &&
           other.link >= forward.link && s.h.before(scan.r[s.h.ops[forward.op].cell], other.store);
  });
}

std::vector<Property> forwarding_lemmas() {
  using enum Scope;
  return {
      {"L1.1", "a write finds a scan's on just if that scan is on", structure,
       Trait::own_forwarding, looks_see_the_running_scan},
      {"L1.2", "a write that had to be seen is done in time", order, Trait::own_forwarding,
       writes_in_time_are_done_in_time},
      {"L2.1", "a forward for an earlier scan fails after a reset", structure,
       Trait::own_multi_writer, old_forwards_fail_after_a_reset},
      {"L2.2", "a scan finds only forwards that were meant for it", structure, Trait::multi_writer,
       forwards_reach_their_own_scan},
      {"L2.3", "a write that had to be seen has forwarded in time", order, Trait::multi_writer,
       writes_in_time_are_done_in_time},
      {"L2.4", "two forwards in a row contain a successful one", structure, Trait::multi_writer,
       two_forwards_contain_a_success},
  };
}

}  // namespace snapcheck::axioms

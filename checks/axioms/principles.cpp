// J: Jayanti's forwarding principles as he gave them. They speak of Algorithm 1's own steps.
#include "checks/axioms/axioms.hpp"

namespace snapcheck::axioms {
namespace {

bool completes_before_off(const Subject& s, const Write& w, const VirtualScan& scan) {
  return defined(scan.off) && w.span.end < s.h.time_of(scan.off);
}

// J.1: σ.a_i < w_i.a ∧ w_i ≺ σ.off ⟹ w_i wrote to B[i].
void missed_writes_forward(const Subject& s, Finding& f) {
  for (VirtualId id = 0; id < s.events.scan_count(); ++id) {
    const VirtualScan& scan = s.events.scans[id];
    for (const Write& w : s.events.writes) {
      if (!s.h.before(scan.a[w.cell], w.a) || !completes_before_off(s, w, scan)) continue;
      f.require(defined(w.b), [&] {
        return Violation{fmt::format("{} missed {} at {}. The write returned before {}, and yet it "
                                     "forwarded nothing.",
                                     s.scan_name(id), s.name(w.event),
                                     s.h.step_name(scan.a[w.cell]), s.h.step_name(scan.off)),
                         {scan.a[w.cell], w.a, scan.off},
                         {w.event, s.event(id)}};
      });
    }
  }
}

// J.2a: w_i ⇝ σ ⟹ w_i overlaps σ.
void forwarded_writes_overlap(const Subject& s, Finding& f) {
  for (const Observation& o : s.events.forwarded) {
    const Write& w = s.events.write(o.write);
    const VirtualScan& scan = s.events.scans[o.scan];
    f.require(!w.span.returns_before(scan.span) && !scan.span.returns_before(w.span), [&] {
      return Violation{fmt::format("{} received {} in B, though the two do not overlap.",
                                   s.scan_name(o.scan), s.name(w.event)),
                       {w.b, scan.b[w.cell]},
                       {w.event, s.event(o.scan)}};
    });
  }
}

// J.2b: w_i ⇝ σ ∧ w_i ≺ w_i' ⟹ ¬(w_i' ≺ σ.off).
void later_writes_outlast_off(const Subject& s, Finding& f) {
  for (const Observation& o : s.events.forwarded) {
    const Write& w = s.events.write(o.write);
    const VirtualScan& scan = s.events.scans[o.scan];
    for (const Write& later : s.events.writes) {
      if (later.cell != w.cell || !w.span.returns_before(later.span)) continue;
      f.require(!completes_before_off(s, later, scan), [&] {
        return Violation{
            fmt::format("{} received {} in B, but {} came after that write and returned "
                        "before {}.",
                        s.scan_name(o.scan), s.name(w.event), s.name(later.event),
                        s.h.step_name(scan.off)),
            {w.b, later.a, scan.off, scan.b[w.cell]},
            {w.event, later.event, s.event(o.scan)}};
      });
    }
  }
}

}  // namespace

std::vector<Property> principles() {
  constexpr Scope order = Scope::order;
  constexpr Trait all = Trait::own_forwarding;
  return {
      {"J.1", "a write missed in A that ends before off forwards", order, all,
       missed_writes_forward},
      {"J.2a", "a received write overlaps the scan", order, all, forwarded_writes_overlap},
      {"J.2b", "the write after it ends only after off", order, all, later_writes_outlast_off},
  };
}

}  // namespace snapcheck::axioms

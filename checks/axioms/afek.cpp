// A: what makes two collects a virtual scan in the algorithm of Afek et al.
#include "checks/axioms/axioms.hpp"

namespace snapcheck::axioms {
namespace {

// A.1: ∀σ, i. ∃w_i. w_i.a → σ.a_i ∧ w_i.a → σ.b_i.
void collects_agree(const Subject& s, Finding& f) {
  for (VirtualId id = 0; id < s.events.scan_count(); ++id) {
    const VirtualScan& scan = s.events.scans[id];
    for (Cell i = 0; i < s.h.cells; ++i) {
      const EventId first = write_read_by(s.h, s.events, scan.a[i]);
      const EventId second = write_read_by(s.h, s.events, scan.b[i]);
      f.require(defined(first) && first == second, [&] {
        if (!defined(scan.a[i]) || !defined(scan.b[i])) {
          return Violation{
              fmt::format(
                  "{} has no {} collect of cell {}, so nothing shows that the cell was still.",
                  s.scan_name(id), defined(scan.a[i]) ? "second" : "first", i),
              {scan.a[i], scan.b[i]},
              {s.event(id)}};
        }
        return Violation{
            fmt::format("In {}, cell {} was not still: {} read from {}, and {} from {}.",
                        s.scan_name(id), i, s.h.step_name(scan.a[i]),
                        s.h.step_name(s.h.source_of(scan.a[i])), s.h.step_name(scan.b[i]),
                        s.h.step_name(s.h.source_of(scan.b[i]))),
            {scan.a[i], s.h.source_of(scan.b[i]), scan.b[i]},
            {s.event(id)}};
      });
    }
  }
}

// A.2: ∀σ, i, j. σ.a_i ≺ σ.b_j.
void one_collect_after_the_other(const Subject& s, Finding& f) {
  for (const VirtualScan& scan : s.events.scans) {
    for (Cell i = 0; i < s.h.cells; ++i) {
      for (Cell j = 0; j < s.h.cells; ++j) require_in_order(s, f, {scan.a[i], scan.b[j]});
    }
  }
}

}  // namespace

std::vector<Property> afek() {
  constexpr Scope order = Scope::order;
  constexpr Trait all = Trait::double_collect;
  return {
      {"A.1", "both collects read the same writes", order, all, collects_agree},
      {"A.2", "the first collect ends before the second", order, all, one_collect_after_the_other},
  };
}

}  // namespace snapcheck::axioms

// S: the snapshot signature, from which the paper derives linearizability.
#include <algorithm>

#include "checks/axioms/axioms.hpp"
#include "checks/axioms/construction.hpp"
#include "checks/consistency/array_specification.hpp"

namespace snapcheck::axioms {
namespace {

/// A pair w → s.
struct Read {
  const Write& w;
  EventId scan;
};

using Reads = absl::InlinedVector<Read, 16>;

Reads reads(const Subject& s) {
  const Relation& reads_from = s.relations().snapshot.reads_from;
  Reads found;
  for (OpId op = 0; op < s.h.op_count(); ++op) {
    if (!s.h.ops[op].is_scan()) continue;
    for (const Write& w : s.events.writes) {
      if (reads_from(w.event, event_of(s.h, op))) found.push_back({w, event_of(s.h, op)});
    }
  }
  return found;
}

// S.0: w → s ⟹ w is effectful. The signature says this in the type of →, and gives it no number.
void reads_what_took_effect(const Subject& s, Finding& f) {
  for (const Read& r : reads(s)) {
    if (!defined(r.w.op)) continue;
    f.require(r.w.effectful(), [&] {
      return Violation{
          fmt::format("{} saw {}, which has not written A.", s.name(r.scan), s.name(r.w.event)),
          {r.w.b},
          {r.w.event, r.scan}};
    });
  }
}

// S.1: ∀i, terminated s. ∃w_i. w_i → s ∧ w_i.in = s.out[i].
void returns_what_it_read(const Subject& s, Finding& f) {
  const Reads all = reads(s);
  for (OpId op = 0; op < s.h.op_count(); ++op) {
    const Cells& result = s.h.ops[op].result;
    const EventId scan = event_of(s.h, op);
    for (Cell i = 0; i < static_cast<Cell>(result.size()); ++i) {
      const auto gives = [&](const Read& r) {
        return r.scan == scan && r.w.cell == i && r.w.value == result[i];
      };
      f.require(std::ranges::any_of(all, gives), [&] {
        return Violation{fmt::format("{} returned {} for cell {} and saw no write of that value.",
                                     s.name(scan), result[i], i),
                         {},
                         {scan}};
      });
    }
  }
}

// S.2: w_i → s ⟹ ∄w_i'. w_i < w_i' < s.
void reads_the_latest(const Subject& s, Finding& f) {
  const Order& order = s.relations().snapshot;
  for (const Read& r : reads(s)) {
    for (const Write& newer : s.events.writes) {
      if (newer.cell != r.w.cell) continue;
      const bool between =
          order.happens_before(r.w.event, newer.event) && order.happens_before(newer.event, r.scan);
      f.require(!between, [&] {
        return Violation{fmt::format("{} saw {}, but {} lies between them: {}; and {}.",
                                     s.name(r.scan), s.name(r.w.event), s.name(newer.event),
                                     s.relations().why(order, r.w.event, newer.event),
                                     s.relations().why(order, newer.event, r.scan)),
                         {r.w.a, newer.a},
                         {r.w.event, newer.event, r.scan}};
      });
    }
  }
}

// S.3: w_i → s ∧ w_i' → s ⟹ w_i = w_i'.
void one_write_per_cell(const Subject& s, Finding& f) {
  const Reads all = reads(s);
  for (const Read& x : all) {
    for (const Read& y : all) {
      if (x.scan != y.scan || x.w.cell != y.w.cell) continue;
      f.require(x.w.event == y.w.event, [&] {
        return Violation{fmt::format("{} saw both {} and {}.", s.name(x.scan), s.name(x.w.event),
                                     s.name(y.w.event)),
                         {},
                         {x.w.event, y.w.event, x.scan}};
      });
    }
  }
}

// S.4: for effectful writes, w_i ≠ w_i' ⟹ w_i < w_i' ∨ w_i' < w_i.
void writes_ordered(const Subject& s, Finding& f) {
  const Relation& before = s.relations().snapshot.happens_before;
  for (const Write& w : s.events.writes) {
    for (const Write& other : s.events.writes) {
      if (w.event >= other.event || w.cell != other.cell || !w.effectful() || !other.effectful()) {
        continue;
      }
      f.require(before(w.event, other.event) || before(other.event, w.event), [&] {
        return Violation{fmt::format("Neither of {} and {} happens before the other.",
                                     s.name(w.event), s.name(other.event)),
                         {w.a, other.a},
                         {w.event, other.event}};
      });
    }
  }
}

// S.5: every terminated write is effectful.
void finished_writes_took_effect(const Subject& s, Finding& f) {
  for (const Write& w : s.events.writes) {
    if (!defined(w.op) || !w.span.terminated()) continue;
    f.require(w.effectful(), [&] {
      return Violation{
          fmt::format("{} returned without writing A.", s.name(w.event)), {}, {w.event}};
    });
  }
}

// S.6: w_i, w_j → s ∧ w_i', w_j' → s' ∧ w_i < w_i' ⟹ ¬(w_j' < w_j).
void scans_agree(const Subject& s, Finding& f) {
  const Order& order = s.relations().snapshot;
  const Reads all = reads(s);
  absl::InlinedVector<std::pair<Read, Read>, 8> rising;
  for (const Read& x : all) {
    for (const Read& y : all) {
      if (x.w.cell == y.w.cell && order.happens_before(x.w.event, y.w.event)) {
        rising.emplace_back(x, y);
      }
    }
  }
  for (const auto& i : rising) {
    for (const auto& j : rising) {
      f.require(i.first.scan != j.second.scan || i.second.scan != j.first.scan, [&] {
        const auto ahead = [&](const std::pair<Read, Read>& p) {
          return fmt::format("{} saw {} where {} saw the older {}", s.name(p.second.scan),
                             s.name(p.second.w.event), s.name(p.first.scan),
                             s.name(p.first.w.event));
        };
        return Violation{fmt::format("{}, but {}.", ahead(i), ahead(j)),
                         {},
                         {i.first.w.event, i.second.w.event, j.first.w.event, j.second.w.event,
                          i.first.scan, i.second.scan}};
      });
    }
  }
}

// The paper's lemma that S implies linearizability, run and not just cited.
void construction_works(const Subject& s, Finding& f) {
  Finding premise;
  for (const auto check :
       {reads_what_took_effect, returns_what_it_read, reads_the_latest, one_write_per_cell,
        writes_ordered, finished_writes_took_effect, scans_agree}) {
    check(s, premise);
  }
  if (premise.violated || !premise.exercised) return;
  well_founded(s, premise);
  if (premise.violated) return;
  const auto order = construct_linearization(s);
  f.require(order && is_linearization(s.h.ops, Cells(s.h.cells), *order), [&] {
    return Violation{order ? "The order built from S fails when run one operation at a time."
                           : "S holds, yet no event is a maximal candidate."};
  });
}

}  // namespace

std::vector<Property> snapshot() {
  constexpr Scope order = Scope::order;
  constexpr Trait all = Trait::witnessed;
  return {
      {"S.0", "a scan sees only writes that have taken effect", order, all, reads_what_took_effect},
      {"S.1", "a scan returns the writes that it saw", order, all, returns_what_it_read},
      {"S.2", "no write lies between a scan and the one it saw", order, all, reads_the_latest},
      {"S.3", "a scan sees one write per cell", order, all, one_write_per_cell},
      {"S.4", "the writes to a cell are in one order", order, all, writes_ordered},
      {"S.5", "a write that returned took effect", order, all, finished_writes_took_effect},
      {"S.6", "two scans agree on which is newer", order, all, scans_agree},
      {"construction", "the order built from S is a linearization", order, all, construction_works},
  };
}

}  // namespace snapcheck::axioms

// F+: what the multi-writer forwarding signature adds. It shares F.1 to F.4a with F.
#include <algorithm>

#include "checks/axioms/axioms.hpp"

namespace snapcheck::axioms {
namespace {

// F+.3c: ∀σ, e ∈ σ.B[i].Wc. e.in ≠ ⊥ ⟺ ∃f. f.store = e.
void only_forwards_write_values(const Subject& s, Finding& f) {
  for (StepId e = 0; e < s.h.size(); ++e) {
    if (!s.h.steps[e].writes()) continue;
    const Cell i = s.h.register_of(e).cell;
    const auto uses = [&](const VirtualScan& scan) {
      return scan.forwarding_register(s.h, i) == s.h.steps[e].reg;
    };
    if (i >= s.h.cells || std::ranges::none_of(s.events.scans, uses)) continue;
    const bool forwards = std::ranges::count(s.events.forwards, e, &Forward::store) != 0;
    f.require(s.h.writes_bottom(e) != forwards, [&] {
      return Violation{fmt::format("{} wrote {} to {}.", s.h.step_name(e),
                                   forwards ? "⊥ in a forward" : "a value outside a forward",
                                   s.h.register_of(e).name),
                       {e}};
    });
  }
}

// F+.3d: ∀σ, e ∈ X.Rc. σ.on → e ⟺ σ.on < e ∧ ¬(σ.off < e).
void on_until_off(const Subject& s, Finding& f) {
  for (VirtualId id = 0; id < s.events.scan_count(); ++id) {
    const VirtualScan& scan = s.events.scans[id];
    if (!defined(scan.on)) continue;
    for (const ReadsFrom edge : s.h.reads_from) {
      if (s.h.steps[edge.read].reg != s.h.steps[scan.on].reg) continue;
      const bool between = s.h.before(scan.on, edge.read) && !s.h.before(scan.off, edge.read);
      f.require((edge.write == scan.on) == between, [&] {
        return Violation{fmt::format("{} is {} the on and off of {}, yet it read from {}.",
                                     s.h.step_name(edge.read), between ? "between" : "not between",
                                     s.scan_name(id), s.h.step_name(edge.write)),
                         {scan.on, edge.write, edge.read, scan.off},
                         {s.event(id)}};
      });
    }
  }
}

// F+.4b: r_i ≺ on →= on_seen ≺ a_i ≺ off →= off_seen ≺ b_i.
void scan_structure(const Subject& s, Finding& f) {
  for (const VirtualScan& scan : s.events.scans) {
    const auto seen = [&](StepId write, StepId seer) -> StepId {
      if (!defined(seer) || seer == write) return undefined;
      f.require(s.h.observes(write, seer), [&] {
        return Violation{
            fmt::format("{} did not read from {}.", s.h.step_name(seer), s.h.step_name(write)),
            {write, seer}};
      });
      return seer;
    };
    const StepId on_seen = seen(scan.on, scan.on_seen);
    const StepId off_seen = seen(scan.off, scan.off_seen);
    for (Cell i = 0; i < s.h.cells; ++i) {
      require_in_order(s, f,
                       {scan.r[i], scan.on, on_seen, scan.a[i], scan.off, off_seen, scan.b[i]});
    }
  }
}

// F+.4c: w.a ≺ w.x ≺ w.f1 ≺ w.f2.
void write_structure(const Subject& s, Finding& f) {
  for (const Write& w : s.events.writes) {
    StepList steps{w.a, w.x};
    for (const Forward& forward : s.events.forwards) {
      if (forward.op != w.op) continue;
      steps.push_back(forward.first);
      if (forward.last != forward.first) steps.push_back(forward.last);
    }
    require_in_order(s, f, steps);
  }
}

// F+.4d: f.link ≺ f.read ≺ f.validate ≺ f.store ∧ f.link ⋖ f.store.
void forward_structure(const Subject& s, Finding& f) {
  for (const Forward& forward : s.events.forwards) {
    require_in_order(s, f, {forward.link, forward.read, forward.validate, forward.store});
    if (!defined(forward.store)) continue;
    f.require(defined(forward.link) && s.h.steps[forward.store].link == forward.link, [&] {
      return Violation{fmt::format("{} is not an SC on the link of its forward's LL.",
                                   s.h.step_name(forward.store)),
                       {forward.link, forward.store}};
    });
  }
}

// F+.5a: w_i = [f]w ∧ σ = [f]σ ⟹ σ.on → w_i.x ≺ f ∧ f.Bcell = σ.B[i].
void forwards_to_the_scan_it_saw(const Subject& s, Finding& f) {
  for (const Forward& forward : s.events.forwards) {
    const Write& w = s.events.write(event_of(s.h, forward.op));
    const VirtualScan* scan = s.events.addressee(s.h, forward.op);
    f.require(scan != nullptr && s.h.before(w.x, forward.first), [&] {
      return Violation{
          fmt::format("{} began a forward at {} without having found a scan's on in X.",
                      s.name(w.event), s.h.step_name(forward.first)),
          {w.x, forward.first},
          {w.event}};
    });
    if (scan == nullptr) continue;
    const RegisterId target = scan->forwarding_register(s.h, w.cell);
    for (const StepId step : {forward.link, forward.store}) {
      if (!defined(step) || !defined(target)) continue;
      f.require(s.h.steps[step].reg == target, [&] {
        return Violation{fmt::format("{} used {}, but the scan that its write saw reads {}.",
                                     s.h.step_name(step), s.h.register_of(step).name,
                                     s.h.layout->registers[target].name),
                         {w.x, step},
                         {w.event}};
      });
    }
  }
}

// F+.5b: f.store is taken ⟹ ∃σ. σ = [f]σ ∧ σ.on → f.validate.
void stores_only_when_validated(const Subject& s, Finding& f) {
  for (const Forward& forward : s.events.forwards) {
    if (!defined(forward.store)) continue;
    const VirtualScan* scan = s.events.addressee(s.h, forward.op);
    f.require(scan != nullptr && s.h.observes(scan->on, forward.validate), [&] {
      return Violation{fmt::format("{} was taken with no VL showing that the scan was still on.",
                                   s.h.step_name(forward.store)),
                       {forward.validate, forward.store},
                       {event_of(s.h, forward.op)}};
    });
  }
}

}  // namespace

std::vector<Property> multi_writer() {
  constexpr Scope scope = Scope::structure;
  constexpr Trait all = Trait::multi_writer;
  return {
      {"F+.3c", "only a forward writes a value to B", scope, all, only_forwards_write_values},
      {"F+.3d", "X shows a scan's on until its off", scope, all, on_until_off},
      {"F+.4b", "reset, on, read A, off, read B, in that order", scope, all, scan_structure},
      {"F+.4c", "write A, link X, forward, forward, in that order", scope, all, write_structure},
      {"F+.4d", "link B, read A, validate X, SC, in that order", scope, all, forward_structure},
      {"F+.5a", "a forward goes to the scan that its write saw", scope, all,
       forwards_to_the_scan_it_saw},
      {"F+.5b", "a forward stores only if that scan is still on", scope, all,
       stores_only_when_validated},
  };
}

}  // namespace snapcheck::axioms

// The three lemmas about LL/SC that open the paper's section on multi-writer algorithms.
#include <algorithm>

#include "checks/axioms/axioms.hpp"

namespace snapcheck::axioms {
namespace {

/// An SC and its LL.
struct Pair {
  StepId l;
  StepId c;
  RegisterId reg;
  bool succeeded;
};

std::vector<Pair> pairs(const History& h) {
  std::vector<Pair> found;
  for (StepId c = 0; c < h.size(); ++c) {
    const Step& step = h.steps[c];
    if (step.access == Access::store_conditional && step.link >= 0) {
      found.push_back({step.link, c, step.reg, step.succeeded});
    }
  }
  return found;
}

template <class Test>
bool any_step(const History& h, StepId first, StepId last, RegisterId reg, Test test) {
  return std::any_of(h.steps.begin() + first, h.steps.begin() + last + 1,
                     [&](const Step& step) { return step.reg == reg && test(step); });
}

// L.1: l ⋖ c ∧ l' ⋖ c' ∧ both succeed ∧ c < c' ⟹ c < l'.
void successes_do_not_overlap(const Subject& s, Finding& f) {
  const std::vector<Pair> all = pairs(s.h);
  for (const Pair& p : all) {
    for (const Pair& q : all) {
      if (p.reg != q.reg || !p.succeeded || !q.succeeded || !s.h.before(p.c, q.c)) continue;
      f.require(s.h.before(p.c, q.l), [&] {
        return Violation{fmt::format("{} succeeded between {} and its successful SC.",
                                     s.h.step_name(p.c), s.h.step_name(q.l)),
                         {p.c, q.l, q.c}};
      });
    }
  }
}

// L.2: l ⋖ c ∧ c is an SC or a failed VL ⟹ ∃w. ¬(w < l) ∧ w ≤ c.
void a_write_lies_between(const Subject& s, Finding& f) {
  for (StepId c = 0; c < s.h.size(); ++c) {
    const Step& step = s.h.steps[c];
    if (step.link < 0 || (step.access == Access::validate && step.succeeded)) continue;
    f.require(any_step(s.h, step.link, c, step.reg, [](const Step& w) { return w.writes(); }), [&] {
      return Violation{fmt::format("Nothing was written from {} to {}.", s.h.step_name(step.link),
                                   s.h.step_name(c)),
                       {step.link, c}};
    });
  }
}

// L.3: l ⋖ c ≺ l' ⋖ c' with only SCs writing ⟹ ∃l'' ⋖ c''. ¬(l'' < l) ∧ c'' ≤ c' ∧ c'' succeeds.
void two_tries_contain_a_success(const Subject& s, Finding& f) {
  const std::vector<Pair> all = pairs(s.h);
  const auto plain_write = [](const Step& step) { return step.access == Access::write; };
  for (const Pair& p : all) {
    for (const Pair& q : all) {
      if (p.reg != q.reg || !s.h.before(p.c, q.l) || any_step(s.h, p.l, q.c, p.reg, plain_write)) {
        continue;
      }
      const auto inside = [&](const Pair& r) {
        return r.reg == p.reg && r.succeeded && !s.h.before(r.l, p.l) && !s.h.before(q.c, r.c);
      };
      f.require(std::ranges::any_of(all, inside), [&] {
        return Violation{fmt::format("No successful LL and SC lie between {} and {}.",
                                     s.h.step_name(p.l), s.h.step_name(q.c)),
                         {p.l, p.c, q.l, q.c}};
      });
    }
  }
}

}  // namespace

std::vector<Property> llsc_lemmas() {
  constexpr Scope memory = Scope::memory;
  constexpr Trait llsc = Trait::llsc;
  return {
      {"L.1", "successful LL/SC pairs do not overlap", memory, llsc, successes_do_not_overlap},
      {"L.2", "every LL/SC pair contains a write", memory, llsc, a_write_lies_between},
      {"L.3", "two pairs in a row contain a successful one", memory, llsc,
       two_tries_contain_a_success},
  };
}

}  // namespace snapcheck::axioms

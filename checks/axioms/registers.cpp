// M and M+: atomic registers and LL/SC registers. They hold the shim to the paper's memory model.
#include <algorithm>

#include "checks/axioms/axioms.hpp"

namespace snapcheck::axioms {
namespace {

/// Which signature a register answers to.
enum class Family : std::uint8_t { atomic, llsc };

bool in(Family family, const History& h, StepId id) {
  return (h.register_of(id).kind == RegisterKind::llsc) == (family == Family::llsc);
}

bool is_write_to(const History& h, StepId write, RegisterId reg) {
  return write == initially ||
         (defined(write) && h.steps[write].writes() && h.steps[write].reg == reg);
}

auto blame(const History& h, StepId id, std::string_view what) {
  return [&h, id, what] { return Violation{fmt::format("{} {}.", h.step_name(id), what), {id}}; };
}

// M+.1a: ∀r. ∃w. w → r.
template <Family family>
void has_source(const Subject& s, Finding& f) {
  for (StepId r = 0; r < s.h.size(); ++r) {
    if (!in(family, s.h, r) || !s.h.steps[r].reads()) continue;
    f.require(is_write_to(s.h, s.h.source_of(r), s.h.steps[r].reg),
              blame(s.h, r, "reads from no write to its register"));
  }
}

// M+.1b: w → r ⟹ w.in = r.out, for a read or an LL.
template <Family family>
void returns_its_source(const Subject& s, Finding& f) {
  for (const auto [w, r] : s.h.reads_from) {
    if (!in(family, s.h, r) || !returns_value(s.h.steps[r].access)) continue;
    f.require(s.h.steps[r].read == s.h.written_by(w),
              blame(s.h, r, "returned a value other than that of the write it read from"));
  }
}

// M.1: ∀r. ∃w. w → r ∧ w.in = r.out.
void reads_a_write(const Subject& s, Finding& f) {
  has_source<Family::atomic>(s, f);
  returns_its_source<Family::atomic>(s, f);
}

// M+.1c: an SC returns true just if it is among the successful ones, which are those that wrote.
void reports_success(const Subject& s, Finding& f) {
  for (StepId c = 0; c < s.h.size(); ++c) {
    const Step& step = s.h.steps[c];
    if (!step.conditional()) continue;
    f.require(step.writes() == (step.succeeded && step.access == Access::store_conditional),
              blame(s.h, c, "reported something other than what it did"));
  }
}

// M.2, M+.2: w → r ⟹ ∄w'. w < w' < r.
template <Family family>
void reads_the_latest(const Subject& s, Finding& f) {
  for (const auto edge : s.h.reads_from) {
    if (!in(family, s.h, edge.read)) continue;
    f.require(
        !defined(edge.write) || s.h.last_write(s.h.steps[edge.read].reg, edge.read) <= edge.write,
        blame(s.h, edge.read, "read from a write that had been overwritten"));
  }
}

// M.3, M+.3: w → r ∧ w' → r ⟹ w = w'.
template <Family family>
void one_source(const Subject& s, Finding& f) {
  for (const auto [w, r] : s.h.reads_from) {
    if (in(family, s.h, r)) f.require(w == s.h.source_of(r), blame(s.h, r, "read from two writes"));
  }
}

// M.4, M+.4: w ≠ w' ⟹ w < w' ∨ w' < w.
template <Family family>
void writes_ordered(const Subject& s, Finding& f) {
  for (StepId w = 0; w < s.h.size(); ++w) {
    if (!in(family, s.h, w) || !s.h.steps[w].writes()) continue;
    for (StepId other = initially; other < w; ++other) {
      if (!is_write_to(s.h, other, s.h.steps[w].reg)) continue;
      f.require(s.h.before(w, other) || s.h.before(other, w),
                blame(s.h, w, "is neither before nor after another write to its register"));
    }
  }
}

// M+.5: ∀c ∈ SC ∪ VL. ∃l ∈ LL. l ⋖ c.
void has_link(const Subject& s, Finding& f) {
  for (StepId c = 0; c < s.h.size(); ++c) {
    const Step& step = s.h.steps[c];
    if (!step.conditional()) continue;
    f.require(step.link >= 0 && s.h.steps[step.link].access == Access::load_link &&
                  s.h.steps[step.link].reg == step.reg,
              blame(s.h, c, "has no LL"));
  }
}

// M+.6: l ⋖ c ⟹ l.parent = c.parent ∧ ∄l'. l < l' < c. Read as: no l' of the same thread.
void latest_own_link(const Subject& s, Finding& f) {
  for (StepId c = 0; c < s.h.size(); ++c) {
    const Step& step = s.h.steps[c];
    if (step.link < 0) continue;
    bool latest = true;
    for (StepId l = step.link + 1; l < c; ++l) {
      latest = latest && (s.h.steps[l].access != Access::load_link ||
                          s.h.steps[l].reg != step.reg || s.h.thread_of(l) != s.h.thread_of(c));
    }
    f.require(s.h.steps[step.link].op == step.op && latest,
              blame(s.h, c, "is not paired with its operation's latest LL"));
  }
}

// M+.7: l ⋖ c ∧ w → l ∧ w' → c ⟹ (w = w' ⟺ c succeeds).
void succeeds_if_undisturbed(const Subject& s, Finding& f) {
  for (StepId c = 0; c < s.h.size(); ++c) {
    const Step& step = s.h.steps[c];
    if (step.link < 0) continue;
    f.require((s.h.source_of(step.link) == s.h.source_of(c)) == step.succeeded,
              blame(s.h, c, step.succeeded ? "succeeded after a write" : "failed with no write"));
  }
}

}  // namespace

std::vector<Property> registers() {
  constexpr Scope memory = Scope::memory;
  constexpr Trait all = Trait::witnessed;
  constexpr Trait linked = Trait::llsc;
  using enum Family;
  return {
      {"M.1", "a read returns some write's value", memory, all, reads_a_write},
      {"M.2", "a read sees the latest write", memory, all, reads_the_latest<atomic>},
      {"M.3", "a read sees one write", memory, all, one_source<atomic>},
      {"M.4", "a register's writes are in one order", memory, all, writes_ordered<atomic>},
      {"M+.1a", "every read, LL, SC and VL sees a write", memory, linked, has_source<llsc>},
      {"M+.1b", "a read or LL returns that write's value", memory, linked,
       returns_its_source<llsc>},
      {"M+.1c", "an SC or VL reports its success", memory, linked, reports_success},
      {"M+.2", "an access sees the latest write or SC", memory, linked, reads_the_latest<llsc>},
      {"M+.3", "an access sees one write or SC", memory, linked, one_source<llsc>},
      {"M+.4", "writes and SCs are in one order", memory, linked, writes_ordered<llsc>},
      {"M+.5", "an SC or VL has an LL", memory, linked, has_link},
      {"M+.6", "that LL is its operation's latest", memory, linked, latest_own_link},
      {"M+.7", "it succeeds just if nothing was written since", memory, linked,
       succeeds_if_undisturbed},
  };
}

}  // namespace snapcheck::axioms

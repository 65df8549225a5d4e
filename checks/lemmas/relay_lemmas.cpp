#include "checks/lemmas/relay_lemmas.hpp"

#include "checks/axioms/axioms.hpp"

namespace snapcheck::axioms {
namespace {

constexpr std::array advance_names{"on", "off", "end"};

template <std::size_t lemma>
void phase_lemma(const Subject& s, Finding& f) {
  Phases::Findings findings{};
  findings[lemma - 1] = &f;
  static_cast<void>(Phases(s, findings));
}

}  // namespace

template <class Describe>
void Phases::require(std::size_t lemma, bool conclusion, const Describe& describe) {
  if (Finding* finding = findings_[lemma - 1]) finding->require(conclusion, describe);
}

Phases::Phases(const Subject& s, const Findings& findings) : h_(s.h), findings_(findings) {
  for (StepId id = 0; id < h_.size(); ++id) {
    const Step& step = h_.steps[id];
    const Role role = s.events.roles[id];
    Scanner& scanner = scanners_[h_.thread_of(id)];
    // pushVS has no marker of its own. A run of it begins at the line of the scan's first join.
    if (role == Role::fetch || (role == Role::join && (!defined(scanner.push) ||
                                                       h_.steps[scanner.push].site == step.site))) {
      finish_push(scanner);
      if (role == Role::join) scanner.push = id;
    }
    if (role == Role::publish) publishes_ = std::min(publishes_ + 1, 2);
    if (step.access != Access::fence && h_.register_of(id).array == s.witness->flag) {
      if (step.access == Access::load_link && h_.ops[step.op].is_scan())
        scanner.since_link.emplace();
      if (step.writes() || step.access == Access::store_conditional) attempt(id);
      scanner.latest = id;
      scanner.ended_within = scanner.ended;
    }
    if (h_.ops[step.op].span.end == id) {
      finish_push(scanner);
      scanner = {};
    }
  }
}

void Phases::attempt(StepId id) {
  const Step& step = h_.steps[id];
  const Advance kind = step.role() == Role::on ? on : step.role() == Role::off ? off : end;
  if (step.writes()) {
    // L3.1: the writes to X go on, off, end, on, and so round.
    require(1, kind == (last_ + 1) % 3, [&] {
      return Violation{fmt::format("{} is an {}, but X was last written by {}, so an {} was due.",
                                   h_.step_name(id), advance_names[kind], h_.step_name(last_step_),
                                   advance_names[(last_ + 1) % 3]),
                       {last_step_, id}};
    });
    // L3.2: σ.end wrote ⟹ there is just one σ.ss with σ.off < σ.ss < σ.end.
    if (kind == end && last_ == off) {
      require(2, publishes_ == 1, [&] {
        return Violation{fmt::format("{} result was published between {} and {}.",
                                     publishes_ == 0 ? "No" : "More than one",
                                     h_.step_name(last_step_), h_.step_name(id)),
                         {last_step_, id}};
      });
    }
    last_ = kind;
    last_step_ = id;
    publishes_ = 0;
    for (Scanner& scanner : scanners_) {
      if (scanner.since_link) scanner.since_link->set(kind);
      scanner.ended = scanner.ended || (kind == end && defined(scanner.push));
    }
  }
  const auto& since_link = scanners_[h_.thread_of(id)].since_link;
  if (step.access != Access::store_conditional || !since_link) return;
  // L3.3: from a phase's LL to its SC, some scanner's SC for that same phase succeeds.
  require(3, (*since_link)[kind], [&] {
    return Violation{fmt::format("{} failed, though no other {} had succeeded since its LL.",
                                 h_.step_name(id), advance_names[kind]),
                     {step.link, id}};
  });
}

// L3.4: during each run of pushVS, some scanner's end succeeds.
void Phases::finish_push(Scanner& scanner) {
  if (!defined(scanner.push)) return;
  require(4, scanner.ended_within, [&] {
    return Violation{fmt::format("No virtual scan ended during the push that began with {}.",
                                 h_.step_name(scanner.push)),
                     {scanner.push, scanner.latest}};
  });
  scanner = {scanner.since_link};
}

std::vector<std::int64_t> Phases::state() const {
  std::vector<std::int64_t> state{last_, last_ == off ? publishes_ : 0};
  for (OpId op = 0; op < h_.op_count(); ++op) {
    const Operation& what = h_.ops[op];
    if (!what.span.begun() || what.span.terminated()) continue;
    const Scanner& scanner = scanners_[what.thread];
    const Site* first = defined(scanner.push) ? h_.steps[scanner.push].site : nullptr;
    state.insert(state.end(),
                 {static_cast<std::int64_t>(scanner.since_link.value_or(0).to_ulong()),
                  scanner.since_link.has_value(), reinterpret_cast<std::intptr_t>(first),
                  scanner.ended, scanner.ended_within});
  }
  return state;
}

std::vector<Property> relay_lemmas() {
  constexpr Scope scope = Scope::phases;
  constexpr Trait all = Trait::relay;
  return {
      {"L3.1", "the phases follow each other in order", scope, all, phase_lemma<1>},
      {"L3.2", "each virtual scan is published once", scope, all, phase_lemma<2>},
      {"L3.3", "a phase that one scanner loses, another has won", scope, all, phase_lemma<3>},
      {"L3.4", "a virtual scan ends during each push", scope, all, phase_lemma<4>},
  };
}

}  // namespace snapcheck::axioms

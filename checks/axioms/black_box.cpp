// The properties that need no witness.
#include <set>

#include "checks/axioms/axioms.hpp"
#include "checks/axioms/catalog.hpp"
#include "checks/consistency/legal_order.hpp"
#include "checks/consistency/refutation.hpp"
#include "checks/consistency/whole_history.hpp"
#include "checks/weak/diagnosis.hpp"

namespace snapcheck::axioms {
namespace {

/// Of an object. An array has plainer reasons, which refutation.hpp finds.
Violation unexplained(const History& h, const Precedence& precedence) {
  constexpr std::size_t most_named = 8;
  const Misfit misfit = misfit_in(h.ops, *h.specification, precedence);
  const Operation& op = h.ops[misfit.op];
  std::string instead;
  for (std::size_t k = 0; k < std::min(misfit.instead.size(), most_named); ++k)
    instead += (k == 0                           ? ""
                : k + 1 == misfit.instead.size() ? " or "
                                                 : ", ") +
               result_text(op, misfit.instead[k]);
  if (misfit.instead.size() > most_named)
    instead += fmt::format(" or {} more", misfit.instead.size() - most_named);
  return {.sentence = fmt::format(
              "{} returned {}, which no order of the calls explains. It could have returned {}.",
              name_of(h.ops, misfit.op), result_text(op), instead),
          .events = {event_of(h, misfit.op)},
          .misfit = misfit};
}

Violation weakly_refuted(const History& h, const CallOrders& orders) {
  Violation violation =
      h.is_of_an_object() ? unexplained(h, in_program_order(h.ops, orders)) : Violation{};
  violation.sentence.insert(0, call_orders_text(h.ops, orders) + (violation.misfit ? " " : ""));
  violation.orders = orders;
  violation.sentence += reorderings_in(h, violation.steps);
  violation.sentence += ' ' + missing_ordering(h, Ill::the_run, orders);
  for (const auto& [first, second] : orders)
    violation.events.insert(violation.events.end(), {event_of(h, first), event_of(h, second)});
  return violation;
}

void linearizable(const Subject& s, Finding& f) {
  if (s.h.under_rc11) {
    const std::optional<CallOrders> orders = refuting_orders_in(s.h);
    return f.require(!orders, [&] { return weakly_refuted(s.h, orders.value_or(CallOrders{})); });
  }
  f.require(s.h.specification->linearization_of(s.h.ops).has_value(), [&] {
    if (s.h.is_of_an_object()) return unexplained(s.h, in_real_time(s.h.ops));
    const Cells initial(s.h.cells);
    const Refutation refutation = refute(s.h.ops, initial, linearize(s.h.ops, initial).stuck_at);
    Violation violation{refutation.sentence};
    for (const OpId op : refutation.ops) violation.events.push_back(event_of(s.h, op));
    return violation;
  });
}

void sequentially_consistent(const Subject& s, Finding& f) {
  f.require(legal_order(s.h.ops, *s.h.specification, in_program_order(s.h.ops)).has_value(),
            [&] { return weakly_refuted(s.h, {}); });
}

std::string touch_text(const History& h, StepId step, const Touch& touch) {
  constexpr std::array verbs{"reads", "writes", "allocates", "frees"};
  return fmt::format("T{} {} {}{} at {}:{} (step {})", h.thread_of(step), verbs[touch.kind],
                     *touch.name, touch.manner == Touch::plain ? "" : " atomically",
                     touch.line->file, touch.line->number, step + 1);
}

std::string real_race_text(const History& h, const Race& race) {
  const auto [first, second] = race.clash;
  std::string text =
      fmt::format("A data race: {}, and {}, and neither happens before the other.",
                  touch_text(h, race.earlier, *first), touch_text(h, race.later, *second));
  if (first->manner != Touch::plain && second->manner != Touch::plain)
    return text + " The two overlap and differ in size, so C++ does not make them atomic together.";
  if (h.under_rc11) text += ' ' + missing_ordering(h, Ill::its_race);
  if (first->kind == Touch::release || second->kind == Touch::release)
    return text + (first->kind == second->kind ? " So it can be a double free."
                                               : " So it can be a use after free.");
  return text +
         " If the race is meant, as in a seqlock, --allow-races takes such accesses as relaxed "
         "atomics.";
}

void race_free(const Subject& s, Finding& f) {
  if (!has_plain_access(s.h)) return;
  const std::optional<Race> found = race_in(s.h);
  f.require(!found, [&] {
    const Race race = found.value_or(Race{0, 0});
    if (s.h.layout->real) return Violation{real_race_text(s.h, race), {race.earlier, race.later}};
    return Violation{
        fmt::format("{} and {} are a data race on {}: it is not atomic, one of them writes it, and "
                    "neither happens before the other. {}",
                    s.h.step_name(race.earlier), s.h.step_name(race.later),
                    s.h.register_of(race.earlier).name, missing_ordering(s.h, Ill::its_race)),
        {race.earlier, race.later}};
  });
}

/// Who freed the block that the last step came to grief on. A state does not remember that.
std::string freeing_text(const History& h) {
  const Touches* last = h.steps.back().touches;
  for (StepId id = h.size() - 1; id >= 0 && last != nullptr && !last->all().empty(); --id) {
    for (const Touch& touch : h.steps[id].touches->all()) {
      if (&touch != &last->all().back() && touch.kind == Touch::release &&
          touch.overlaps(last->all().back()))
        return fmt::format(" Before that, {}.", touch_text(h, id, touch));
    }
  }
  return {};
}

/// Whoever ran the code has seen the mishap, and has noted it in the history.
template <const std::string_view& property>
void has_no_mishap(const Subject& s, Finding& f) {
  const Mishap mishap = s.h.mishap.value_or(Mishap{});
  f.require(mishap.property != property, [&] {
    return Violation{
        mishap.sentence + (mishap.sentence.ends_with(" free.") ? freeing_text(s.h) : ""),
        {s.h.size() - 1}};
  });
}

/// A step goes the spurious way only now and then, so a loop around one is no lack of progress.
bool has_spurious_step(const History& h, const Cycle& cycle) {
  return std::any_of(h.steps.begin() + cycle.first, h.steps.begin() + cycle.end,
                     std::mem_fn(&Step::spurious));
}

Violation marking(const Cycle& cycle) {
  Violation violation{
      fmt::format("After step {}, the threads and the memory are just as they were before step {}.",
                  int{cycle.end}, cycle.first + 1)};
  for (StepId id = cycle.first; id < cycle.end; ++id) violation.steps.push_back(id);
  return violation;
}

void wait_free(const Subject& s, Finding& f) {
  for (const Cycle& cycle : s.h.endless_cycles) {
    if (has_spurious_step(s.h, cycle)) continue;
    for (StepId id = cycle.first; id < cycle.end; ++id) {
      const OpId op = s.h.steps[id].op;
      const Interval span = s.h.ops[op].span;
      f.require(span.start >= cycle.first || span.end < cycle.end, [&] {
        Violation violation = marking(cycle);
        violation.sentence += fmt::format(
            " So the steps marked * can be repeated for ever, and {} then never returns.",
            name_of(s.h.ops, op));
        violation.events = {event_of(s.h, op)};
        return violation;
      });
    }
  }
  for (OpId op = 0; op < s.h.op_count(); ++op) {
    const int bound = s.h.ops[op].is_write() ? s.bounds.write : s.bounds.scan;
    const int length = s.h.length_of(op);
    const auto is_retried = [&](const Step& step) { return step.op == op && step.spurious; };
    f.require(length <= bound || std::ranges::any_of(s.h.steps, is_retried), [&] {
      return Violation{
          fmt::format("{} has taken {} steps, and {} {}.", name_of(s.h.ops, op), length,
                      bound == StepBounds::undeclared ? "a model that declares no bound is held to"
                      : s.h.is_of_an_object()         ? "a wait-free call is held to"
                                                      : "its declared bound is",
                      bound),
          {},
          {event_of(s.h, op)}};
    });
  }
}

/// A cycle leaves every thread where it was, so no operation returns in it.
template <bool alone>
void has_no_cycle(const Subject& s, Finding& f) {
  f.exercised = true;
  for (const Cycle& cycle : s.h.cycles) {
    if (has_spurious_step(s.h, cycle)) continue;
    std::set<OpId> ops;
    for (StepId id = cycle.first; id < cycle.end; ++id) ops.insert(s.h.steps[id].op);
    f.require(alone && ops.size() > 1, [&] {
      Violation violation = marking(cycle);
      std::vector<std::string> names;
      for (const OpId op : ops) {
        names.push_back(name_of(s.h.ops, op));
        violation.events.push_back(event_of(s.h, op));
      }
      violation.sentence += fmt::format(
          " So {} can repeat the steps marked * for ever, {}.", fmt::join(names, " and "),
          ops.size() > 1 ? "and no operation returns" : "with no other thread in its way");
      return violation;
    });
  }
}

}  // namespace

std::vector<Property> black_box() {
  constexpr Scope scope = Scope::black_box;
  return {
      {linearizable_id, "each operation seems to take effect at one instant", scope, Trait::any,
       linearizable},
      {race_free_id, "plain data is accessed only in an order that synchronization gives", scope,
       Trait::weak_memory, race_free},
      {memory_safe_id, "no block is used out of bounds, used after it is freed, or freed twice",
       scope, Trait::real_code, has_no_mishap<memory_safe_id>},
      {crash_free_id, "no assertion fails, and no call aborts or throws", scope, Trait::real_code,
       has_no_mishap<crash_free_id>},
      {deadlock_free_id, "the threads can always finish: none waits or spins for ever", scope,
       Trait::real_code, has_no_mishap<deadlock_free_id>},
      {sequentially_consistent_id, "the results fit one order that keeps each thread's own", scope,
       Trait::weak_memory, sequentially_consistent},
      {wait_free_id, "each operation stays within its step bound", scope, Trait::any, wait_free},
      {lock_free_id, "while threads take steps, some operation returns", scope, Trait::any,
       has_no_cycle<false>},
      {obstruction_free_id, "an operation that runs alone returns", scope, Trait::any,
       has_no_cycle<true>},
  };
}

}  // namespace snapcheck::axioms

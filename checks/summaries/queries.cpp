#include "checks/summaries/queries.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace snapcheck {
namespace {

using Occurrence = std::optional<Violation>;

std::vector<OpId> returned_scans(const History& h) {
  std::vector<OpId> scans;
  for (OpId op = 0; op < h.op_count(); ++op) {
    if (h.ops[op].is_scan() && h.ops[op].returned()) scans.push_back(op);
  }
  return scans;
}

void write_progress(const History& h, Key& key) {
  for (const Operation& op : h.ops) key << op.span.begun() << op.span.terminated();
}

/// The order summary, and whatever more a query can tell apart.
auto order_and(void (*more)(const Subject&, Key&), Role also = Role::none) {
  return [=](const Witness* witness) {
    const Summary order = order_summary(*witness, {});
    return Summary{[=](const RegisterInfo& reg, const Step& step) {
                     return order.depends_on(reg, step) ||
                            (also != Role::none && step.role() == also);
                   },
                   [=](const Subject& s, ThreadSet abandoned, Key& key) {
                     order.write(s, abandoned, key);
                     if (more != nullptr) more(s, key);
                   }};
  };
}

Occurrence forwarded(const Subject& s) {
  for (const OpId op : returned_scans(s.h)) {
    for (const Observation& o : s.events.forwarded) {
      if (s.events.scan_of[op] != o.scan) continue;
      const Write& w = s.events.write(o.write);
      const StepId b = s.events.scans[o.scan].b[w.cell];
      return Violation{
          fmt::format("{} was forwarded by {}, and {} received it at {}.", s.name(w.event),
                      s.h.step_name(s.h.source_of(b)), name_of(s.h.ops, op), s.h.step_name(b)),
          {w.a, s.h.source_of(b), b},
          {w.event, event_of(s.h, op)}};
    }
  }
  return std::nullopt;
}

bool writes_main_array(const Witness* witness, const RegisterInfo& reg, const Step& step) {
  return step.writes() && reg.array == (witness == nullptr ? "A" : witness->main_array);
}

/// What A held, from the start, until a given time.
std::vector<Cells> contents(const Subject& s, Time until) {
  std::vector<Cells> held{Cells(s.h.cells)};
  for (StepId id = 0; id < s.h.size() && id <= until; ++id) {
    const Operation& op = s.h.ops[s.h.steps[id].op];
    if (!op.is_write() || !writes_main_array(s.witness, s.h.register_of(id), s.h.steps[id]))
      continue;
    held.push_back(held.back());
    held.back()[op.cell] = op.value;
  }
  return held;
}

Occurrence never_held(const Subject& s) {
  for (const OpId op : returned_scans(s.h)) {
    const std::vector<Cells> held = contents(s, s.h.ops[op].span.end);
    if (std::ranges::count(held, s.h.ops[op].result) != 0) continue;
    std::vector<std::string> texts(held.size());
    std::ranges::transform(held, texts.begin(), [](const Cells& cells) { return to_text(cells); });
    return Violation{
        fmt::format("{} returned {}, though A had only ever held {}.", name_of(s.h.ops, op),
                    to_text(s.h.ops[op].result), fmt::join(texts, ", ")),
        {},
        {event_of(s.h, op)}};
  }
  return std::nullopt;
}

Summary contents_summary(const Witness* witness) {
  return {[=](const RegisterInfo& reg, const Step& step) {
            return writes_main_array(witness, reg, step);
          },
          [](const Subject& s, ThreadSet, Key& key) {
            write_progress(s.h, key);
            key << never_held(s).has_value();
            const std::vector<Cells> held = contents(s, never);
            for (const Value value : held.back()) key << value;
            for (const Cells& cells : std::set(held.begin(), held.end())) {
              for (const Value value : cells) key << value;
            }
          }};
}

Occurrence overtaken(const Subject& s) {
  const std::vector<Overtaking> all = overtakings(s);
  return all.empty() ? std::nullopt : std::optional(all[0].told(s));
}

void arrival_order(const Subject& s, Key& key) {
  for (const Overtaking& found : overtakings(s)) key << found.write->op;
  key << undefined;
  for (const Write& w : s.events.writes) {
    key << std::ranges::count_if(s.events.writes,
                                 [&](const Write& v) { return s.h.before(v.a, w.a); });
  }
}

/// The write's SCs that failed, and then the first by another write that delivered its value.
std::pair<std::vector<StepId>, StepId> rescue_of(const Subject& s, const Write& w) {
  std::vector<StepId> failed;
  StepId rescue = undefined;
  for (StepId id = 0; id < s.h.size(); ++id) {
    const Step& step = s.h.steps[id];
    if (step.role() != Role::f_store) continue;
    if (step.op == w.op && !step.succeeded) failed.push_back(id);
    if (step.op != w.op && s.events.delivers[id] == w.event && !defined(rescue)) rescue = id;
  }
  return {failed, rescue};
}

Occurrence helped(const Subject& s) {
  for (const Write& w : s.events.writes) {
    const auto [failed, rescue] = rescue_of(s, w);
    if (failed.size() < 2 || !defined(rescue)) continue;
    return Violation{
        fmt::format("Both SCs of {} failed, at steps {} and {}, but {} forwarded its value.",
                    s.name(w.event), failed[0] + 1, failed[1] + 1, s.h.step_name(rescue)),
        {failed[0], failed[1], rescue},
        {w.event}};
  }
  return std::nullopt;
}

void rescues(const Subject& s, Key& key) {
  for (const Write& w : s.events.writes) {
    const auto [failed, rescue] = rescue_of(s, w);
    key << (failed.size() > 1 ? 2 : static_cast<int>(!failed.empty())) << defined(rescue);
  }
}

/// A scan that has returned with the same virtual scan as another operation of some kind.
Occurrence in_common(const Subject& s, OpKind kind, std::string_view pattern) {
  for (const OpId op : returned_scans(s.h)) {
    const VirtualId id = s.events.scan_of[op];
    for (OpId other = 0; other < s.h.op_count() && defined(id); ++other) {
      if (other == op || s.h.ops[other].kind != kind || s.events.scan_of[other] != id ||
          (kind == OpKind::scan && !s.h.ops[other].returned())) {
        continue;
      }
      return Violation{fmt::format(fmt::runtime(pattern), name_of(s.h.ops, op),
                                   name_of(s.h.ops, other), s.scan_name(id)),
                       {},
                       {event_of(s.h, op), event_of(s.h, other), s.event(id)}};
    }
  }
  return std::nullopt;
}

Occurrence shared_scan(const Subject& s) {
  return in_common(s, OpKind::scan, "{} and {} both returned the result of {}.");
}

Occurrence borrowed(const Subject& s) {
  return in_common(s, OpKind::write, "{} returned the view that {} had stored: that of {}.");
}

}  // namespace

Violation Overtaking::told(const Subject& s) const {
  return {fmt::format("{0} reached A before {1}. But {2} returned {3}: it saw {1} and missed {0}, "
                      "which puts the two the other way round.",
                      s.name(write->event), s.name(later->event), name_of(s.h.ops, scan),
                      to_text(s.h.ops[scan].result)),
          {write->a, later->a},
          {write->event, later->event, event_of(s.h, scan)}};
}

std::vector<Overtaking> overtakings(const Subject& s) {
  std::vector<Overtaking> found;
  for (const Write& w : s.events.writes) {
    for (const OpId op : returned_scans(s.h)) {
      const auto saw = [&](const Write& v) {
        return s.relations().snapshot.reads_from(v.event, event_of(s.h, op));
      };
      const auto older = [&](const Write& v) {
        return v.cell == w.cell && saw(v) && s.h.before(v.a, w.a);
      };
      const auto later = std::ranges::find_if(
          s.events.writes, [&](const Write& v) { return saw(v) && s.h.before(w.a, v.a); });
      if (later == s.events.writes.end() || std::ranges::none_of(s.events.writes, older)) continue;
      found.push_back({&w, &*later, op});
      break;
    }
  }
  return found;
}

const std::vector<Query>& named_queries() {
  static const std::vector<Query> all{
      {"forwarded", "a scan receives a forwarded write", true, forwarded, order_and(nullptr)},
      {"never-held", "a scan returns an array that memory never held", false, never_held,
       contents_summary},
      {"settled-late", "a write's place in the linearization is settled only after it returned",
       true, overtaken, order_and(arrival_order), true},
      {"helped", "both SCs of a writer fail and another forwards for it", true, helped,
       order_and(rescues, Role::f_store)},
      {"shared-scan", "two scans share one virtual scan", true, shared_scan, order_and(nullptr)},
      {"borrowed", "a scan borrows a writer's view", true, borrowed, order_and(nullptr)},
  };
  return all;
}

Query returns(const Cells& snapshot) {
  const auto occurrence = [=](const Subject& s) -> Occurrence {
    for (const OpId op : returned_scans(s.h)) {
      if (s.h.ops[op].result != snapshot) continue;
      return Violation{fmt::format("{} returned {}.", name_of(s.h.ops, op), to_text(snapshot)),
                       {},
                       {event_of(s.h, op)}};
    }
    return std::nullopt;
  };
  Summary summary{[](const RegisterInfo&, const Step&) { return false; },
                  [=](const Subject& s, ThreadSet, Key& key) {
                    write_progress(s.h, key);
                    key << occurrence(s).has_value();
                  }};
  return {"returns " + to_text(snapshot), "a scan returns " + to_text(snapshot), false, occurrence,
          [=](const Witness*) { return summary; }};
}

}  // namespace snapcheck

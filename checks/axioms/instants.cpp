#include "checks/axioms/instants.hpp"

#include "checks/consistency/array_specification.hpp"

namespace snapcheck {
namespace {

/// Whether `w` reached A before the scan's `off`, and the scan returned something older.
bool is_missed(const Subject& s, const Write& w, const Instant& scan) {
  return w.a < scan.step && std::ranges::none_of(s.events.writes, [&](const Write& seen) {
           return seen.cell == w.cell && seen.a >= w.a && seen.a < scan.step &&
                  seen.value == s.h.ops[scan.op].result[w.cell];
         });
}

}  // namespace

std::optional<std::vector<Instant>> instants_by_the_rule(const Subject& s) {
  if (s.witness == nullptr || s.witness->signature == Signature::double_collect)
    return std::nullopt;
  std::vector<Instant> scans;
  for (OpId op = 0; op < s.h.op_count(); ++op) {
    if (!s.h.ops[op].is_scan() || !s.h.ops[op].returned()) continue;
    const VirtualId scan = s.events.scan_of[op];
    if (!defined(scan) || !defined(s.events.scans[scan].off)) return std::nullopt;
    scans.push_back({op, s.events.scans[scan].off});
  }
  std::vector<Instant> instants = scans;
  for (const Write& w : s.events.writes) {
    if (!defined(w.op) || !w.effectful()) continue;
    Instant& instant = instants.emplace_back(Instant{w.op, w.a});
    for (const Instant& scan : scans) {
      if (is_missed(s, w, scan)) instant = {w.op, std::max(instant.step, scan.step), true};
    }
  }
  // The writes that one scan missed keep the order in which they reached A.
  std::ranges::stable_sort(instants, {}, [&](const Instant& instant) {
    return std::pair{instant.step,
                     instant.missed ? s.events.write(event_of(s.h, instant.op)).a : StepId(0)};
  });
  std::vector<OpId> order;
  for (const Instant& instant : instants) {
    const Interval span = s.h.ops[instant.op].span;
    if (instant.step < span.start || instant.step > span.end) return std::nullopt;
    order.push_back(instant.op);
  }
  if (!is_linearization(s.h.ops, Cells(s.h.cells), order)) return std::nullopt;
  return instants;
}

}  // namespace snapcheck

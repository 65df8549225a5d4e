#include "checks/consistency/long_history.hpp"

#include <algorithm>

#include "checks/consistency/demand.hpp"

namespace snapcheck {
namespace {

/// The operations that end, in order of their ends. Each closes a prefix.
std::vector<OpId> in_order_of_ends(Operations ops) {
  std::vector<OpId> ends;
  for (OpId id = 0; id < std::ssize(ops); ++id) {
    if (ops[id].span.terminated()) ends.push_back(id);
  }
  std::ranges::sort(ends, {}, [&](OpId id) { return ops[id].span.end; });
  return ends;
}

Linearization linearize_until(Operations ops, const Decide& decide, Time time, const Poll& poll) {
  const Excerpt prefix = prefix_of(ops, time);
  return prefix.in_the_whole(decide(prefix.ops, poll));
}

}  // namespace

Linearization Excerpt::in_the_whole(Linearization found) const {
  for (OpId& id : found.order) id = ids[id];
  if (!found.exists()) found.stuck_at = ids[found.stuck_at];
  return found;
}

OpId first_impossible_scan(Operations ops, const Cells& initial) {
  std::vector<Operation> writes;
  std::ranges::copy_if(ops, std::back_inserter(writes), &Operation::is_write);
  for (Operation& write : writes) write.failed = false;
  const Demand supply(writes, static_cast<int>(initial.size()));
  // For each cell and each return of a write: the latest start of a returned write, and the time.
  std::vector<std::vector<Interval>> settled(initial.size(), {{initially, initially}});
  for (const OpId id : in_order_of_ends(ops)) {
    const Operation& op = ops[id];
    if (op.failed) continue;
    if (op.is_write())
      settled[op.cell].push_back(
          {std::max(settled[op.cell].back().start, op.span.start), op.span.end});
    for (Cell i = 0; i < std::ssize(initial) && op.is_scan(); ++i) {
      const Time newest =
          std::prev(std::ranges::upper_bound(settled[i], op.span.start, {}, &Interval::end))->start;
      const Time lasted = supply.of(i, op.result[i]).writes.last_end(op.span.end);
      if (lasted == initially ? newest != initially || op.result[i] != initial[i] : lasted < newest)
        return id;
    }
  }
  return undefined;
}

void make_pending(Operation& op) {
  op.span.end = never;
  op.failed = false;
  op.result.clear();
}

Excerpt prefix_of(Operations ops, Time time) {
  Excerpt prefix;
  for (OpId id = 0; id < std::ssize(ops) && ops[id].span.start < time; ++id) {
    if (ops[id].span.end < time && ops[id].failed) continue;
    prefix.ids.push_back(id);
    prefix.ops.push_back(ops[id]);
    if (ops[id].span.end >= time) make_pending(prefix.ops.back());
  }
  return prefix;
}

void judge_history(Operations ops, const Cells& initial, const Poll& poll,
                   HistoryVerdict& verdict) {
  verdict.found.stuck_at = first_impossible_scan(ops, initial);
  const Decide decide = [&](Operations prefix, const Poll& turn) {
    return linearize_looking_ahead(prefix, initial, turn);
  };
  judge_history(ops, decide, poll, verdict);
}

void judge_history(Operations ops, const Decide& decide, const Poll& poll,
                   HistoryVerdict& verdict) {
  const std::vector<OpId> ends = in_order_of_ends(ops);
  const auto end_at = [&](std::size_t k) {
    return k < ends.size() ? ops[ends[k]].span.end : never;
  };
  // The prefix closed by `ends[bad]`, if any, has no linearization. Those before `good` have one.
  std::size_t bad = std::ranges::find(ends, verdict.found.stuck_at) - ends.begin();
  std::size_t good = 0;

  // Once a violation is known, `ration` limits the work of finding the shortest bad prefix.
  const Poll ration = rationed(300 + ops.size() / 10);
  const Poll metered = [&] {
    if (poll) poll();
    if (!verdict.found.exists()) ration();
  };
  try {
    // Try the longest prefix in doubt. Then go on from its `stuck_at`, in strides that double.
    std::size_t stride = 0;
    for (std::size_t tried = bad; true; tried = std::min(good + stride, (good + bad + 1) / 2)) {
      metered();
      const Linearization found = linearize_until(ops, decide, end_at(tried), metered);
      if (found.exists()) {
        good = tried;
        if (tried == ends.size()) verdict.found = found;
      } else {
        bad = tried - 1;
        verdict.found.stuck_at = ends[bad];
        const auto stuck = std::ranges::find(ends, found.stuck_at) - ends.begin();
        good = std::max<std::size_t>(good, stuck);
      }
      if (good >= bad) break;
      stride = std::max<std::size_t>(1, 2 * stride);
    }
    verdict.shortest = true;
  } catch (const NotWorthIt&) {
    verdict.shortest = false;
  }
}

}  // namespace snapcheck

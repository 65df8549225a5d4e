#include "checks/consistency/boundaries.hpp"

#include <algorithm>
#include <map>

namespace snapcheck {

Boundaries::Boundaries(Operations ops, const NeededUntil& needed_until) : ops_(ops) {
  using Kind = Boundary::Kind;
  std::vector<OpId> pending;
  for (OpId id = 0; id < std::ssize(ops); ++id) {
    const Interval span = ops[id].span;
    if (!span.begun() || (!span.terminated() && needed_until(ops[id]) < span.start)) continue;
    all_.push_back({span.start, Kind::start, id});
    span.terminated() ? all_.push_back({span.end, Kind::end, id}) : pending.push_back(id);
  }

  std::ranges::stable_sort(pending, {}, [&](OpId id) { return ops[id].span.start; });
  first_alike_.assign(pending.empty() ? 0 : ops.size(), undefined);
  next_alike_ = first_alike_;
  std::map<std::tuple<Cell, Value, const Method*, detail::Arguments, ThreadId>, OpId> latest;
  for (const OpId id : pending) {
    const Operation& op = ops[id];
    // An object may ask who calls it.
    const ThreadId caller = op.method != nullptr ? op.thread : ThreadId(0);
    const auto [alike, fresh] =
        latest.try_emplace({op.cell, op.value, op.method, op.arguments, caller}, id);
    first_alike_[id] = fresh ? id : first_alike_[alike->second];
    if (!fresh) next_alike_[std::exchange(alike->second, id)] = id;
    if (fresh && needed_until(op) != never) all_.push_back({needed_until(op), Kind::expiry, id});
  }
  std::sort(all_.begin(), all_.end());
}

OpId Boundaries::understudy(OpId op, Time now) const {
  const OpId next = next_alike_.empty() ? OpId(undefined) : next_alike_[op];
  return defined(next) && ops_[next].span.start <= now ? next : OpId(undefined);
}

}  // namespace snapcheck

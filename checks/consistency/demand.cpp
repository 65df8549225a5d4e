#include "checks/consistency/demand.hpp"

#include <algorithm>
#include <numeric>

namespace snapcheck {

void Demand::Spans::finish() {
  for (const Interval span : spans_) last_ends_.push_back(span.end);
  first_ends_ = last_ends_;
  std::partial_sum(last_ends_.begin(), last_ends_.end(), last_ends_.begin(), std::ranges::max);
  std::partial_sum(first_ends_.rbegin(), first_ends_.rend(), first_ends_.rbegin(),
                   std::ranges::min);
}

std::size_t Demand::Spans::count_until(Time time) const {
  return std::ranges::upper_bound(spans_, time, {}, &Interval::start) - spans_.begin();
}

Time Demand::Spans::first_start_after(Time now) const {
  const std::size_t next = count_until(now);
  return next == spans_.size() ? never : spans_[next].start;
}

Time Demand::Spans::first_end_after(Time now) const {
  const std::size_t next = count_until(now);
  return next == spans_.size() ? never : first_ends_[next];
}

Time Demand::Spans::last_end(Time time) const {
  const std::size_t count = count_until(time);
  return count == 0 ? initially : last_ends_[count - 1];
}

Time Demand::Spans::last_start(Time time) const {
  const std::size_t count = count_until(time);
  return count == 0 ? initially : spans_[count - 1].start;
}

Demand::Demand(Operations ops, int cells) : writes_(cells) {
  for (const Operation& op : ops) {
    if (!op.span.begun() || op.failed) continue;
    if (op.is_write()) {
      values_[{op.cell, op.value}].writes.add(op.span);
      writes_[op.cell].add(op.span);
    }
    for (Cell i = 0; i < cells && op.is_scan() && op.returned(); ++i)
      values_[{i, op.result[i]}].scans.add(op.span);
  }
  for (auto& entry : values_) {
    entry.second.scans.finish();
    entry.second.writes.finish();
  }
  for (Spans& writes : writes_) writes.finish();
}

const Demand::OfValue& Demand::of(Cell cell, Value value) const {
  const auto found = values_.find({cell, value});
  return found == values_.end() ? nothing_ : found->second;
}

}  // namespace snapcheck

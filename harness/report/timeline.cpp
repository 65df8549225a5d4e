#include "harness/report/timeline.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "harness/report/words.hpp"

namespace snapcheck {
namespace {

std::string label_of(const Operation& op) {
  if (op.is_scan() && op.returned()) return "scan → " + to_text(op.result);
  return op.returned() ? to_text(op) : fmt::format("{}, {}", to_text(op), fate_of(op));
}

void add_steps(const History& h, Timeline& timeline) {
  using Mark = Timeline::Mark;
  for (StepId id = 0; id < h.size(); ++id) {
    const Step& step = h.steps[id];
    const RegisterInfo& reg = h.register_of(id);
    const bool fence = step.access == Access::fence;
    const Mark::Shape shape = fence ? Mark::barrier : step.writes() ? Mark::write : Mark::read;
    const std::string_view note = step.back == 0 ? "" : step.reads() ? " stale" : " early";
    timeline.numbers.push_back(id + 1);
    timeline.marks.push_back(
        {h.thread_of(id), step.succeeded ? shape : Mark::failure, step.site->label,
         (fence || reg.name == reg.array ? "" : std::to_string(reg.cell)).append(note),
         describe(h, id)});
    const StepId source = h.source_of(id);
    if (source >= 0 && returns_value(step.access)) timeline.arrows.push_back({source, id, ""});
  }
}

void add_virtual_scans(const Subject& s, Timeline& timeline) {
  for (const Observation& o : s.events.forwarded) {
    const Write& w = s.events.write(o.write);
    const StepId b = s.events.scans[o.scan].b[w.cell];
    const auto arrow = std::ranges::find(timeline.arrows, int{b}, &Timeline::Arrow::to);
    if (arrow != timeline.arrows.end()) arrow->forwards = fmt::format("w{}={}", w.cell, w.value);
  }
  for (VirtualId id = 0; id < s.events.scan_count(); ++id) {
    const VirtualScan& scan = s.events.scans[id];
    Timeline::Band band{scan.span.start,
                        scan.span.start,
                        max_threads,
                        0,
                        fmt::format("σ{}{}", id + 1, scan.exists ? "" : ", unfinished"),
                        s.event(id)};
    for (const StepId step : scan.steps(s.h.cells)) {
      if (!defined(step)) continue;
      timeline.marks[step].banded = true;
      band.last = std::max<int>(band.last, step);
      band.top_lane = std::min(band.top_lane, s.h.thread_of(step));
      band.bottom_lane = std::max(band.bottom_lane, s.h.thread_of(step));
    }
    if (scan.exists) band.last = std::min(scan.span.end, s.h.size() - 1);
    if (band.top_lane <= band.bottom_lane) timeline.bands.push_back(band);
  }
}

}  // namespace

Timeline timeline_of(const Subject& subject, std::string title) {
  const History& h = subject.h;
  Timeline timeline;
  timeline.title = std::move(title);
  for (ThreadId t = 0; t < h.threads(); ++t) timeline.lanes.push_back(fmt::format("T{}", t));
  for (OpId id = 0; id < h.op_count(); ++id) {
    const Operation& op = h.ops[id];
    if (!op.span.begun()) continue;
    timeline.bars.push_back({op.thread, op.span.start, std::min(op.span.end, h.size() - 1),
                             !op.returned(), label_of(op), event_of(h, id)});
  }
  add_steps(h, timeline);
  if (subject.witness != nullptr) add_virtual_scans(subject, timeline);
  return timeline;
}

Timeline timeline_of(Operations ops, Time focus, std::string title) {
  constexpr int most_columns = 120;
  Timeline timeline;
  timeline.title = std::move(title);
  std::vector<Time>& times = timeline.numbers;
  for (const Operation& op : ops) {
    for (const Time time : {op.span.start, op.span.end}) {
      if (time != never) times.push_back(time);
    }
  }
  std::ranges::sort(times);
  const auto column_of = [&](Time time) {
    return static_cast<int>(std::ranges::lower_bound(times, time) - times.begin());
  };
  const int end = focus == initially ? most_columns : column_of(focus) + 1;
  times.resize(std::min<std::size_t>(end, times.size()));
  times.erase(times.begin(), times.begin() + std::max(end - most_columns, 0));

  const auto shown = [&](const Operation& op) {
    return op.span.start <= times.back() && op.span.end >= times.front();
  };
  std::map<ThreadId, int> lanes;
  for (const Operation& op : ops) {
    if (shown(op)) lanes[op.thread] = 0;
  }
  for (auto& [thread, lane] : lanes) {
    lane = static_cast<int>(timeline.lanes.size());
    timeline.lanes.push_back(fmt::format("T{}", thread));
  }
  for (OpId id = 0; id < static_cast<OpId>(ops.size()); ++id) {
    if (!shown(ops[id])) continue;
    const Interval span = ops[id].span;
    timeline.bars.push_back({lanes[ops[id].thread], column_of(span.start),
                             column_of(std::min(span.end, times.back())), span.end > times.back(),
                             label_of(ops[id]), int{id}});
  }
  return timeline;
}

}  // namespace snapcheck

#include "harness/report/pages/timeline.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "harness/report/words.hpp"

namespace snapcheck {
namespace {

std::string result_of(const Operation& op) {
  if (op.failed) return "failed";
  return op.has_result() && op.returned() ? result_text(op) : "";
}

/// A write is expected to take effect where it reaches A, and a scan where its virtual scan has
/// read all of A.
int expected_instant(const Subject& s, OpId op) {
  if (s.witness == nullptr) return 0;
  if (s.h.ops[op].is_write()) return s.events.write(event_of(s.h, op)).a;
  const VirtualId scan = s.events.scan_of[op];
  return defined(scan) ? int{std::ranges::max(s.events.scans[scan].a)} : 0;
}

Timeline::Arrow::Kind kind_between(const Operation& writer, const Operation& reader) {
  using Kind = Timeline::Arrow::Kind;

  if (!writer.is_write() || !reader.is_scan()) return Kind::plain;
  return reader.returned() && reader.result[writer.cell] == writer.value ? Kind::delivers
                                                                         : Kind::informs;
}

void add_steps(const History& h, Timeline& timeline) {
  for (StepId id = 0; id < h.size(); ++id) {
    const Step& step = h.steps[id];
    const auto [place, outcome] = words_for(step, *h.layout);
    const char* note = step.back == 0 ? "" : step.reads() ? " stale" : " early";
    timeline.numbers.push_back(id + 1);
    timeline.marks.push_back({h.thread_of(id), shape_of(step), step.site->label, place,
                              outcome + note, describe(h, id), event_of(h, step.op)});
    if (h.under_rc11 && step.access != Access::fence && !step.site->stands_in)
      timeline.marks.back().order = name_of(step.order);
    const StepId source = h.source_of(id);
    if (source >= 0 && returns_value(step.access))
      timeline.arrows.push_back(
          {source, id, kind_between(h.ops[h.steps[source].op], h.ops[step.op])});
  }
}

void add_virtual_scans(const Subject& s, Timeline& timeline) {
  for (const Observation& o : s.events.forwarded) {
    const StepId b = s.events.scans[o.scan].b[s.events.write(o.write).cell];
    const auto arrow = std::ranges::find(timeline.arrows, int{b}, &Timeline::Arrow::to);
    if (arrow != timeline.arrows.end()) arrow->kind = Timeline::Arrow::Kind::forwards;
  }
  const auto members = virtual_scans_by_step(s);
  std::map<VirtualId, int> last_steps;
  for (StepId id = 0; id < s.h.size(); ++id) {
    for (const VirtualId scan : members[id]) {
      timeline.marks[id].tags += ' ' + symbol_of(scan);
      last_steps[scan] = id;
    }
  }
  for (const auto& [id, last] : last_steps) {
    const VirtualScan& scan = s.events.scans[id];
    timeline.bands.push_back({scan.span.start,
                              scan.exists ? std::min(scan.span.end, s.h.size() - 1) : last,
                              scan.exists, symbol_of(id), s.event(id)});
  }
}

}  // namespace

Timeline::Mark::Shape shape_of(const Step& step) {
  using Mark = Timeline::Mark;
  if (!step.succeeded) return Mark::failure;
  if (step.access == Access::fence) return Mark::barrier;
  return step.writes() ? Mark::write : Mark::read;
}

void Timeline::place_points(const std::vector<EventId>& order) {
  std::vector<const Bar*> placed;
  for (const EventId event : order) {
    const auto bar = std::ranges::find(bars, event, &Bar::event);
    // An operation may lie before or beyond the part of a history that is drawn.
    if (bar != bars.end()) placed.push_back(&*bar);
  }
  int after = 0;
  for (auto bar = placed.begin(); bar != placed.end(); ++bar) {
    const int deadline = (*std::ranges::min_element(bar, placed.end(), {}, &Bar::last))->last;
    after = std::max({after, (*bar)->first, std::min((*bar)->expected, deadline)});
    points.push_back({(*bar)->lane, after, static_cast<int>(points.size()) + 1});
  }
}

std::vector<int> Timeline::key_arrows(const Violation& about) const {
  const auto those = [&](auto test) {
    std::vector<int> found;
    for (int k = 0; k < std::ssize(arrows); ++k) {
      if (test(arrows[k])) found.push_back(k);
    }
    return found;
  };
  const auto is_named = [&](int step) {
    return std::ranges::count(about.steps, StepId(step)) != 0;
  };
  const auto is_within = [&](int step) {
    return std::ranges::count(about.events, marks[step].event) != 0;
  };
  const auto crosses = [&](const Arrow& a) { return marks[a.from].lane != marks[a.to].lane; };
  std::vector<int> key = those([&](const Arrow& a) { return is_named(a.from) && is_named(a.to); });
  if (key.empty()) key = those([&](const Arrow& a) { return crosses(a) && is_named(a.to); });
  if (!key.empty()) return key;
  if (about.sentence.empty()) return those(std::mem_fn(&Arrow::forwards));
  // A sentence about operations alone is about where a scan got its result.
  key = those([&](const Arrow& a) {
    return is_within(a.to) &&
           (a.forwards() || (a.kind == Arrow::Kind::delivers && is_within(a.from)));
  });
  if (!key.empty()) return key;
  key = those([&](const Arrow& a) {
    return a.kind == Arrow::Kind::informs && crosses(a) && is_within(a.from) && is_within(a.to);
  });
  if (about.misfit) return those([&](const Arrow& a) { return crosses(a) && is_within(a.to); });
  // Failing that, the last arrow to the scan from such a write, as when the scan borrows a view.
  if (!key.empty() && about.steps.empty()) return {key.back()};
  return {};
}

Timeline timeline_of(const Subject& subject, std::string title) {
  const History& h = subject.h;
  Timeline timeline;
  timeline.title = std::move(title);
  for (ThreadId t = 0; t < h.threads(); ++t) timeline.lanes.push_back(fmt::format("T{}", t));
  for (OpId id = 0; id < h.op_count(); ++id) {
    const Operation& op = h.ops[id];
    if (!op.span.begun()) continue;
    timeline.bars.push_back({op.thread, op.span.start, std::min(op.span.end, h.size() - 1),
                             !op.returned(), to_text(op), result_of(op), event_of(h, id),
                             expected_instant(subject, id)});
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
                             to_text(ops[id]), span.end > times.back() ? "" : result_of(ops[id]),
                             int{id}});
  }
  return timeline;
}

}  // namespace snapcheck

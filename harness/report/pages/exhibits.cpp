#include "harness/report/pages/exhibits.hpp"

#include <fmt/format.h>

#include "harness/explore/shortest.hpp"
#include "harness/relacy/choosers.hpp"
#include "harness/report/find_report.hpp"
#include "harness/report/words.hpp"

namespace snapcheck {

Exhibit example_of(const Problem& problem, const std::string& headline, std::string_view program) {
  const auto interest = [&](const History& history) {
    const Subject subject(history, problem.witness(), problem.bounds());
    return std::pair{subject.events.forwarded.size(), -switches_in(history.schedule())};
  };
  Runner runner(problem);
  constexpr unsigned tries = 48;
  const std::vector<History> runs = random_runs(runner, tries);
  const Properties all = blank_judgement(runner.instance(), Search::replay, {}).checked();
  return exhibit_of(judge_run(problem, *std::ranges::max_element(runs, {}, interest), all),
                    headline + " One run, as an example:", program);
}

Exhibit exhibit_of(const Found& found, const Query& query, std::string_view program) {
  Exhibit exhibit = exhibit_of(found.execution.value(), headline_of(found, query), program);
  exhibit.notes.insert(exhibit.notes.begin(), {"Found", found.occurrence, false});
  return exhibit;
}

Exhibit exhibit_of(const JudgedHistory& judged) {
  const auto& ops = judged.history.ops;
  const bool violated = judged.verdict() == Verdict::violated;
  Exhibit exhibit{headline_of(judged),
                  timeline_of(ops, violated ? judged.prefix_end() : initially, title_of(judged))};
  const std::vector<Time> times = exhibit.timeline.numbers;
  const std::vector<int>& lines = judged.history.lines;
  for (int& number : exhibit.timeline.numbers) number = lines[number];
  exhibit.headline += fmt::format(" Drawn: {} {} to {}.", judged.history.unit, lines[times.front()],
                                  lines[times.back()]);
  for (const std::string& warning : warnings_of(judged)) exhibit.headline += ' ' + warning;
  if (violated) {
    // In the timeline of a recorded history, each operation is its own event.
    Violation violation{judged.refutation.sentence};
    for (const int op : judged.refutation.ops) violation.events.emplace_back(op);
    exhibit.notes.push_back({"Not linearizable", violation});
  }
  exhibit.order_heading = "A linearization of the operations drawn";
  std::vector<EventId> events;
  for (const OpId id : judged.found.order) {
    if (ops[id].span.start > times.back()) continue;
    events.emplace_back(int{id});
    exhibit.order.push_back(fmt::format("{}", fmt::join(row_of(judged, id), " ")));
  }
  if (!violated) exhibit.timeline.place_points(events);
  exhibit.frames.push_back({"The start of what is drawn."});
  for (const Time time : times) {
    const Operation& op = *std::ranges::find_if(
        ops, [&](auto& o) { return o.span.start == time || o.span.end == time; });
    exhibit.frames.push_back(
        {fmt::format("At {} {}, T{}'s {}: {}.", judged.history.unit, lines[time], op.thread,
                     to_text(op), op.span.start == time ? "invoked" : fate_of(op))});
  }
  return exhibit;
}

}  // namespace snapcheck

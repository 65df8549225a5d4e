// history: checks a history that was recorded from a real implementation.
#include <fmt/format.h>

#include "checks/consistency/long_history.hpp"
#include "checks/consistency/refutation.hpp"
#include "checks/consistency/sequential.hpp"
#include "harness/cli/commands.hpp"
#include "harness/input/files.hpp"
#include "harness/input/history/history_file.hpp"
#include "harness/input/json.hpp"
#include "harness/report/text.hpp"
#include "harness/report/words.hpp"

namespace snapcheck {
namespace {

constexpr std::size_t most_megabytes = 1024;

/// A recorded history and what was found of it.
struct Judged : HistoryVerdict {
  std::string name;
  RecordedHistory history;
  Refutation refutation = {};
  std::string shortfall = {};

  [[nodiscard]] Verdict verdict() const {
    if (!found.exists()) return Verdict::violated;
    return shortfall.empty() ? Verdict::holds : Verdict::incomplete;
  }
  [[nodiscard]] Time prefix_end() const {
    return found.exists() ? never : history.ops[found.stuck_at].span.end;
  }
  [[nodiscard]] std::string title() const {
    return fmt::format("{}: {} on {}", name, counted(history.ops.size(), "operation"),
                       counted(history.cells(), "cell"));
  }
  [[nodiscard]] std::string headline() const {
    if (verdict() == Verdict::incomplete) return fmt::format("INCOMPLETE: {}.", shortfall);
    if (found.exists()) return "HOLDS: the history is linearizable.";
    return fmt::format("VIOLATED: {} prefix with no linearization ends at {} {}.{}",
                       shortest ? "the shortest" : "a", history.unit, history.lines[prefix_end()],
                       shortest ? "" : " There may be a shorter one.");
  }
  [[nodiscard]] std::vector<std::string> row_of(OpId id) const {
    const Operation& op = history.ops[id];
    const bool ended = op.span.terminated() && op.span.end <= prefix_end();
    const auto named = history.names.find(op.thread);
    return {fmt::format("{}-{}", history.lines[op.span.start],
                        ended ? std::to_string(history.lines[op.span.end]) : ""),
            fmt::format("T{}{}", op.thread,
                        named == history.names.end() ? "" : " (" + named->second + ')'),
            to_text(op), ended ? fate_of(op) : "pending"};
  }

  [[nodiscard]] std::vector<std::string> warnings() const {
    std::vector<std::string> all = history.warnings;
    if (verdict() != Verdict::holds) return all;
    if (std::ranges::none_of(history.ops,
                             [](const Operation& op) { return op.is_scan() && op.returned(); }))
      all.emplace_back(
          "There is no scan that returned, so this says nothing about what scans return.");
    std::vector<std::size_t> places(history.ops.size());
    for (std::size_t k = 0; k < found.order.size(); ++k) places[found.order[k]] = k + 1;
    for (const auto& [first, second] : history.ties) {
      if (places[second] == 0 || places[first] < places[second]) continue;
      all.push_back(
          fmt::format("A process's call at {} {} has the same time as its previous return, so the "
                      "two count as overlapping, and "
                      "this order swaps them. A finer clock, or an index, might show a violation.",
                      history.unit, history.lines[history.ops[second].span.start]));
      break;
    }
    return all;
  }
};

std::string text_of(const Judged& judged) {
  const auto& ops = judged.history.ops;
  std::string text = judged.title() + "\n\n" + paragraph(judged.headline(), 2);
  for (const std::string& warning : judged.warnings()) text += paragraph("Warning: " + warning, 2);
  if (judged.verdict() == Verdict::incomplete) return text;
  Rows rows{{"", judged.history.unit, "process", "operation", "result"}};
  const auto add = [&](std::string mark, OpId id) {
    rows.push_back(judged.row_of(id));
    rows.back().insert(rows.back().begin(), std::move(mark));
  };
  if (judged.found.exists()) {
    for (const OpId id : judged.found.order) add(fmt::format("{}.", rows.size()), id);
    return text + "\nA linearization\n" + table(rows);
  }
  for (OpId id = 0; id < std::ssize(ops) && ops[id].span.start <= judged.prefix_end(); ++id) {
    add(std::ranges::count(judged.refutation.ops, id) != 0 ? "*" : "", id);
  }
  return text + "\nThat prefix\n" + table(rows) + '\n' + paragraph(judged.refutation.sentence);
}

Json json_of(const Judged& judged) {
  const Verdict verdict = judged.verdict();
  const std::vector<std::string> warnings = judged.warnings();
  Json json{
      {"verdict", name_of(verdict)},
      {"operations", judged.history.ops.size()},
      {"cells", judged.history.cells()},
      {"warning", warnings.empty() ? Json() : Json(fmt::format("{}", fmt::join(warnings, " ")))},
      {"reason", judged.shortfall.empty() ? Json() : Json(judged.shortfall)},
      {"linearization", verdict == Verdict::holds ? Json(judged.found.order) : Json()},
      {"counterexample", nullptr}};
  if (verdict == Verdict::violated) {
    json["counterexample"] = {{"property", linearizable_id},
                              {"line", judged.history.lines[judged.prefix_end()]},
                              {"shortest", judged.shortest},
                              {"operations", judged.refutation.ops},
                              {"explanation", judged.refutation.sentence}};
  }
  return json;
}

Exhibit exhibit_of(const Judged& judged) {
  const auto& ops = judged.history.ops;
  const bool violated = judged.verdict() == Verdict::violated;
  Exhibit exhibit{judged.headline(),
                  timeline_of(ops, violated ? judged.prefix_end() : initially, judged.title())};
  const std::vector<Time> times = exhibit.timeline.numbers;
  const std::vector<int>& lines = judged.history.lines;
  for (int& number : exhibit.timeline.numbers) number = lines[number];
  exhibit.headline += fmt::format(" Drawn: {} {} to {}.", judged.history.unit, lines[times.front()],
                                  lines[times.back()]);
  for (const std::string& warning : judged.warnings()) exhibit.headline += ' ' + warning;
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
    exhibit.order.push_back(fmt::format("{}", fmt::join(judged.row_of(id), " ")));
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

}  // namespace

Answer run_history(const Arguments& arguments) {
  require_operands(arguments, 1, 1, "history FILE");
  const std::string& path = arguments.operands[0];
  const std::string name = path == "-" ? "standard input" : printable(path);
  Budget budget(arguments.limits);
  const Poll poll = [&] { budget.spend(1024); };
  const auto judged = std::make_shared<Judged>();
  judged->name = name;
  judged->history =
      parse_history(read_text(path, most_megabytes), name, arguments.initial, budget.poller());
  const auto& ops = judged->history.ops;
  const Cells& initial = judged->history.initial;
  judged->shortfall = within_limits([&] { judge_history(ops, initial, poll, *judged); });
  if (judged->verdict() == Verdict::holds && !is_linearization(ops, initial, judged->found.order)) {
    throw Fault(
        "snapcheck is at fault: the order that it found fails when run one operation at a time");
  }
  if (judged->verdict() == Verdict::violated)
    judged->refutation = refute(ops, initial, judged->found.stuck_at);
  return {exit_for(judged->verdict()),
          arguments.json ? dump(json_of(*judged)) + '\n' : text_of(*judged), std::nullopt,
          [judged] { return exhibit_of(*judged); }};
}

}  // namespace snapcheck

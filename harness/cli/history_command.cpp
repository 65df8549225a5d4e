// history: checks a history that was recorded from a real implementation.
#include <fmt/format.h>

#include "checks/consistency/refutation.hpp"
#include "checks/consistency/sequential.hpp"
#include "checks/consistency/whole_history.hpp"
#include "harness/cli/commands.hpp"
#include "harness/input/files.hpp"
#include "harness/input/history_file.hpp"
#include "harness/input/json.hpp"
#include "harness/report/text.hpp"
#include "harness/report/words.hpp"

namespace snapcheck {
namespace {

constexpr std::size_t most_megabytes = 1024;

/// A recorded history and what was found of it.
struct Judged {
  std::string name;
  RecordedHistory history;
  Linearization found = {};
  Refutation refutation = {};
  std::string shortfall = {};

  [[nodiscard]] Verdict verdict() const {
    if (!shortfall.empty()) return Verdict::incomplete;
    return found.exists() ? Verdict::holds : Verdict::violated;
  }
  [[nodiscard]] Time prefix_end() const {
    return found.exists() ? never : history.ops[found.stuck_at].span.end;
  }
  [[nodiscard]] std::string title() const {
    return fmt::format("{}: {} on {}", name, counted(history.ops.size(), "operation"),
                       counted(history.cells, "cell"));
  }
  [[nodiscard]] std::string headline() const {
    if (!shortfall.empty()) return fmt::format("INCOMPLETE: {}.", shortfall);
    if (found.exists()) return "HOLDS: the history is linearizable.";
    return fmt::format("VIOLATED: the shortest prefix with no linearization ends at {} {}.",
                       history.unit, prefix_end());
  }
  [[nodiscard]] std::vector<std::string> row_of(OpId id) const {
    const Operation& op = history.ops[id];
    const bool ended = op.span.terminated() && op.span.end <= prefix_end();
    return {ended ? fmt::format("{}-{}", op.span.start, op.span.end)
                  : fmt::format("{}-", op.span.start),
            fmt::format("T{}", op.thread), to_text(op), ended ? fate_of(op) : "pending"};
  }
};

std::string text_of(const Judged& judged) {
  const auto& ops = judged.history.ops;
  std::string text = judged.title() + "\n\n" + judged.headline() + '\n';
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
  Json json{{"verdict", name_of(verdict)},
            {"operations", judged.history.ops.size()},
            {"cells", judged.history.cells},
            {"reason", judged.shortfall.empty() ? Json() : Json(judged.shortfall)},
            {"linearization", verdict == Verdict::holds ? Json(judged.found.order) : Json()},
            {"counterexample", nullptr}};
  if (verdict == Verdict::violated) {
    json["counterexample"] = {{"property", linearizable_id},
                              {"line", judged.prefix_end()},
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
  const std::vector<Time>& times = exhibit.timeline.numbers;
  exhibit.headline +=
      fmt::format(" Drawn: {} {} to {}.", judged.history.unit, times.front(), times.back());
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
        {fmt::format("At {} {}, T{}'s {}: {}.", judged.history.unit, time, op.thread, to_text(op),
                     op.span.start == time ? "invoked" : fate_of(op))});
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
  const auto judged =
      std::make_shared<Judged>(Judged{name, parse_history(read_text(path, most_megabytes), name)});
  const auto& ops = judged->history.ops;
  const Cells initial(judged->history.cells, arguments.initial);
  judged->shortfall = within_limits([&] { judged->found = linearize(ops, initial, poll); });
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

#include "harness/report/history_report.hpp"

#include <fmt/format.h>

#include "harness/report/report_json.hpp"
#include "harness/report/text.hpp"
#include "harness/report/words.hpp"

namespace snapcheck {

namespace {

/// The operations that bear on a violation and began before it, in order.
std::vector<OpId> leading_up(const JudgedHistory& judged) {
  std::vector<OpId> ids = judged.refutation.group;
  const std::vector<Operation>& ops = judged.history.ops;
  for (OpId id = 0; id < std::ssize(ops) && judged.refutation.group.empty(); ++id)
    ids.push_back(id);
  std::erase_if(ids, [&](OpId id) { return ops[id].span.start > judged.prefix_end(); });
  return ids;
}

/// Which of `ids` to print: all if they are few. Otherwise those that the refutation names, a few
/// before each, and the latest of those that ran at the same time as the one that cannot be placed.
std::vector<bool> worth_showing(const JudgedHistory& judged, const std::vector<OpId>& ids) {
  constexpr std::size_t few = 24;
  constexpr int before = 3;
  constexpr std::size_t most_named = 4;
  std::vector<bool> shown(ids.size(), ids.size() <= few);
  const std::vector<OpId>& named = judged.refutation.ops;
  for (const OpId id : std::span(named).last(std::min(named.size(), most_named))) {
    const auto at = std::ranges::lower_bound(ids, id) - ids.begin();
    for (auto k = std::max<std::ptrdiff_t>(0, at - before); k <= at && k < std::ssize(ids); ++k)
      shown[k] = true;
  }
  const std::vector<Operation>& ops = judged.history.ops;
  int room = few / 2;
  // Those that returned come first, since there may be very many that never did.
  for (const bool terminated : {true, false}) {
    for (std::size_t k = ids.size(); k-- > 0 && room > 0;) {
      const Interval span = ops[ids[k]].span;
      if (shown[k] || span.terminated() != terminated ||
          span.returns_before(ops[judged.found.stuck_at].span))
        continue;
      shown[k] = true;
      --room;
    }
    room = std::min(room, before);
  }
  return shown;
}

}  // namespace

std::string title_of(const JudgedHistory& judged) {
  using Of = RecordedHistory::Of;
  const RecordedHistory& history = judged.history;
  const std::string start =
      fmt::format("{}: {} on ", history.name, counted(history.ops.size(), "operation"));
  if (history.of == Of::object) return start + judged.object->info.name;
  if (history.of == Of::array) return start + counted(history.cells(), "cell");
  return start +
         fmt::format("{}, which start{} as {}",
                     history.of == Of::keys ? counted(history.cells(), "key") : "one register",
                     history.cells() == 1 ? "s" : "", value_text(history.initial[0]));
}

std::string headline_of(const JudgedHistory& judged) {
  if (judged.verdict() == Verdict::incomplete)
    return fmt::format("INCOMPLETE: {}.", judged.shortfall);
  if (judged.found.exists()) return "HOLDS: the history is linearizable.";
  return fmt::format("VIOLATED: {} prefix with no linearization ends at {} {}.{}",
                     judged.shortest ? "the shortest" : "a", judged.history.unit,
                     judged.history.lines[judged.prefix_end()],
                     judged.shortest ? "" : " There may be a shorter one.");
}

std::vector<std::string> row_of(const JudgedHistory& judged, OpId id) {
  const RecordedHistory& history = judged.history;
  const Operation& op = history.ops[id];
  const bool ended = op.span.terminated() && op.span.end <= judged.prefix_end();
  const auto named = history.names.find(op.thread);
  return {fmt::format("{}-{}", history.lines[op.span.start],
                      ended ? std::to_string(history.lines[op.span.end]) : ""),
          fmt::format("T{}{}", op.thread,
                      named == history.names.end() ? "" : " (" + named->second + ')'),
          to_text(op), ended ? fate_of(op) : "pending"};
}

std::vector<std::string> warnings_of(const JudgedHistory& judged) {
  const RecordedHistory& history = judged.history;
  const Linearization& found = judged.found;
  std::vector<std::string> all = history.warnings;
  if (judged.verdict() != Verdict::holds) return all;
  if (std::ranges::none_of(history.ops,
                           [](const Operation& op) { return op.has_result() && op.returned(); })) {
    all.emplace_back(
        history.of == RecordedHistory::Of::array
            ? "There is no scan that returned, so this says nothing about what scans return."
            : "No operation returned a result, so this says nothing about results.");
  }
  if (judged.object != nullptr && judged.object->is_own_specification)
    all.emplace_back(
        "The object is its own specification, so a mistake that it makes one call at a time is not "
        "found.");
  std::vector<std::size_t> places(history.ops.size());
  for (std::size_t k = 0; k < found.order.size(); ++k) places[found.order[k]] = k + 1;
  for (const auto& [first, second] : history.ties) {
    if (places[second] == 0 || places[first] < places[second]) continue;
    all.push_back(
        fmt::format("A process's call at {} {} has the same time as its previous return, so the "
                    "two count as overlapping, and this order swaps them. A finer clock, or an "
                    "index, might show a violation.",
                    history.unit, history.lines[history.ops[second].span.start]));
    break;
  }
  return all;
}

std::string report_text(const JudgedHistory& judged) {
  std::string text = title_of(judged) + "\n\n" + paragraph(headline_of(judged), 2);
  for (const std::string& warning : warnings_of(judged))
    text += paragraph("Warning: " + warning, 2);
  if (judged.verdict() == Verdict::incomplete) return text;
  Rows rows{{"", judged.history.unit, "process", "operation", "result"}};
  const auto add = [&](std::string mark, OpId id) {
    rows.push_back(row_of(judged, id));
    rows.back().insert(rows.back().begin(), std::move(mark));
  };
  if (judged.found.exists()) {
    for (const OpId id : judged.found.order) add(fmt::format("{}.", rows.size()), id);
    return text + "\nA linearization\n" + table(rows);
  }
  const std::vector<OpId> ids = leading_up(judged);
  const std::vector<bool> shown = worth_showing(judged, ids);
  for (std::size_t k = 0; k < ids.size(); ++k) {
    if (shown[k]) add(std::ranges::count(judged.refutation.ops, ids[k]) != 0 ? "*" : "", ids[k]);
    if (!shown[k] && (k == 0 || shown[k - 1])) rows.push_back({"", "...", "", "", ""});
  }
  const auto count = std::ranges::count(shown, true);
  const auto in_prefix = std::ranges::count_if(
      judged.history.ops, [&](auto& op) { return op.span.start <= judged.prefix_end(); });
  const std::string heading = count == in_prefix ? "That prefix"
                                                 : fmt::format("From that prefix, {} of {}", count,
                                                               counted(in_prefix, "operation"));
  return text + '\n' + heading + '\n' + table(rows) + '\n' + paragraph(judged.refutation.sentence);
}

Json json_of(const JudgedHistory& judged) {
  const Verdict verdict = judged.verdict();
  Json json{{"verdict", name_of(verdict)},
            {"operations", judged.history.ops.size()},
            {"cells", judged.history.cells()},
            {"warning", or_null(fmt::format("{}", fmt::join(warnings_of(judged), " ")))},
            {"reason", or_null(judged.shortfall)},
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

}  // namespace snapcheck

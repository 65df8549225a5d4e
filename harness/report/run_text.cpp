// One run, as text.
#include <fmt/format.h>

#include "harness/report/text.hpp"
#include "harness/report/words.hpp"

namespace snapcheck {
namespace {

std::string results_text(const History& history) {
  Rows rows(1);
  std::vector<std::size_t> filled(history.threads());
  for (ThreadId t = 0; t < history.threads(); ++t) rows[0].push_back(fmt::format("T{}", t));
  for (const Operation& op : history.ops) {
    const std::size_t row = ++filled[op.thread];
    if (row == rows.size()) rows.emplace_back(history.threads());
    rows[row][op.thread] =
        op.is_write() && op.returned() ? to_text(op) : to_text(op) + ": " + fate_of(op);
  }
  return "Results\n" + table(rows);
}

/// Whether a step is deep inside a turn so long that it can only be a spin.
bool in_long_turn(const History& history, StepId id) {
  constexpr int shown = 12;
  constexpr int longest_turn = 120;
  const auto same = [&](StepId other) {
    return other >= 0 && other < history.size() && history.steps[other].op == history.steps[id].op;
  };
  StepId first = id;
  StepId last = id;
  while (same(first - 1)) --first;
  while (same(last + 1)) ++last;
  return last - first > longest_turn && id - first >= shown && last - id >= shown;
}

std::string steps_text(const History& history, const std::vector<StepId>& marked) {
  Rows rows{{"step"}};
  for (ThreadId t = 0; t < history.threads(); ++t) rows[0].push_back(fmt::format("T{}", t));
  std::size_t label_width = 0;
  for (const Step& step : history.steps)
    label_width = std::max(label_width, step.site->label.size());
  for (StepId id = 0; id < history.size(); ++id) {
    const Operation& op = history.ops[history.steps[id].op];
    const auto add = [&](std::string number, std::string text) {
      rows.emplace_back(op.thread + 2).back() = std::move(text);
      rows.back().front() = std::move(number);
    };
    if (in_long_turn(history, id)) {
      if (!in_long_turn(history, id - 1)) add("", "│ and so on");
      continue;
    }
    if (op.span.start == id) add("", "┌ " + to_text(op));
    add(fmt::format("{:>3}{}", id + 1, std::ranges::count(marked, id) != 0 ? "*" : ""),
        fmt::format("│ {:{}}  {}", history.steps[id].site->label, label_width,
                    describe(history, id)));
    if (op.span.end == id) add("", op.is_scan() ? "└ returns " + to_text(op.result) : "└ returns");
  }
  return "Steps\n" + table(rows);
}

}  // namespace

std::string run_text(const History& history, const std::vector<StepId>& marked) {
  return results_text(history) + '\n' + steps_text(history, marked);
}

std::string order_text(const Execution& execution) {
  const auto explanation = order_of(execution);
  if (!explanation || explanation->order.empty()) return {};
  const auto& ops = execution.history.ops;
  Rows rows;
  for (const OpId op : explanation->order) {
    const bool plain = ops[op].is_write() && ops[op].returned();
    rows.push_back(
        {fmt::format("{}.", rows.size() + 1), name_of(ops, op), plain ? "" : fate_of(ops[op])});
  }
  return '\n' + explanation->heading + '\n' + table(rows);
}

}  // namespace snapcheck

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

/// Whole rounds of a loop that need not be shown, because the round before them was.
struct Fold {
  int period = 0;
  int rounds = 0;
};

/// The longest that begins at a step, if it is long enough to hide a spin and nothing else. It
/// stops at a marked step, and leaves the last round to be seen.
Fold fold_at(const History& history, StepId start, const std::vector<StepId>& marked) {
  constexpr int shortest = 48;
  constexpr int longest_period = 64;
  Fold best;
  for (int period = 1; period <= std::min<int>(start, longest_period); ++period) {
    int length = 0;
    for (StepId id = start; id < history.size(); ++id, ++length) {
      const Step& step = history.steps[id];
      const Step& earlier = history.steps[id - period];
      if (step.op != earlier.op || step.site != earlier.site || step.reg != earlier.reg ||
          std::ranges::count(marked, id) != 0) {
        break;
      }
    }
    const int rounds = length / period - 1;
    if (rounds * period >= std::max(shortest, best.rounds * best.period + 1))
      best = {period, rounds};
  }
  return best;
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
    if (const Fold fold = fold_at(history, id, marked); fold.rounds > 0) {
      add("", fmt::format("┆ the last {}, {} times more",
                          fold.period == 1 ? "step" : counted(fold.period, "step"), fold.rounds));
      id = id + fold.rounds * fold.period - 1;
      continue;
    }
    if (op.span.start == id) add("", "┌ " + to_text(op));
    add(fmt::format("{:>3}{}", id + 1, std::ranges::count(marked, id) != 0 ? "*" : ""),
        fmt::format("│ {:{}}  {}", history.steps[id].site->label, label_width,
                    describe(history, id)));
    if (op.span.end == id) add("", op.is_scan() ? "└ returns " + to_text(op.result) : "└ returns");
  }
  return (history.is_weak()
              ? "Steps, each with its order, and for a load the step that it read from\n"
              : "Steps\n") +
         table(rows);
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

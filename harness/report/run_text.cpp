// One run, as text.
#include <absl/strings/ascii.h>
#include <fmt/format.h>

#include "harness/report/sources/listing.hpp"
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
        !op.has_result() && op.returned() ? to_text(op) : to_text(op) + ": " + fate_of(op);
  }
  if (fits_the_line(rows)) return "Results\n" + table(rows);
  Rows narrow;
  for (const Operation& op : history.ops)
    narrow.push_back({fmt::format("T{}", op.thread), to_text(op) + ": " + fate_of(op)});
  return "Results\n" + table(narrow);
}

/// Whole rounds of a loop that need not be shown, because the round before them was.
struct Fold {
  int period = 0;
  int rounds = 0;
};

/// The longest fold from `start`, if that is long enough to hide a spin and nothing else. A fold
/// stops at a `marked` step, and leaves the last round to be seen.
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

/// By step: the σ of each virtual scan that has the step and that `sentences` name.
std::vector<std::string> tags_for(const Execution& run, std::string_view sentences) {
  const auto is_named = [&](const std::string& symbol) {
    for (auto at = sentences.find(symbol); at != std::string::npos;
         at = sentences.find(symbol, at + 1)) {
      const std::size_t end = at + symbol.size();
      if (end == sentences.size() || !absl::ascii_isdigit(sentences[end])) return true;
    }
    return false;
  };
  std::vector<std::string> tags;
  for (const std::vector<VirtualId>& scans : virtual_scans_by_step(run.subject())) {
    tags.emplace_back();
    for (const VirtualId scan : scans) {
      if (is_named(symbol_of(scan))) tags.back() += "  " + symbol_of(scan);
    }
  }
  return tags;
}

/// The table of steps, with a column for each thread, or if `narrow` one column for all.
Rows step_rows(const History& history, const std::vector<StepId>& marked,
               const std::vector<std::string>& tags, bool narrow) {
  Rows rows{{"step"}};
  for (ThreadId t = 0; t < history.threads() && !narrow; ++t)
    rows[0].push_back(fmt::format("T{}", t));
  std::size_t label_width = 0;
  for (const Step& step : history.steps)
    label_width = std::max(label_width, step.site->label.size());
  for (StepId id = 0; id < history.size(); ++id) {
    const Operation& op = history.ops[history.steps[id].op];
    const auto add = [&](std::string number, std::string text) {
      rows.emplace_back(narrow ? 3 : op.thread + 2).back() = std::move(text);
      if (narrow) rows.back()[1] = fmt::format("T{}", op.thread);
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
                    describe(history, id) + tags[id]));
    if (const std::string plain = touches_text(history.steps[id]); !plain.empty())
      add("", "│   " + plain);
    if (op.span.end == id) add("", op.has_result() ? "└ returns " + result_text(op) : "└ returns");
  }
  return rows;
}

std::string registers_table(const History& history) {
  Rows rows;
  const RegisterInfo* previous = nullptr;
  for (RegisterId reg = history.layout->real ? 1 : 0; reg < std::ssize(history.layout->registers);
       ++reg) {
    const RegisterInfo& info = history.layout->registers[reg];
    if (previous == nullptr || info.cell <= previous->cell || info.array != previous->array)
      rows.emplace_back();
    previous = &info;
    const std::string links = links_after(history, reg, history.size());
    rows.back().push_back(fmt::format("{} = {}{}", info.name,
                                      value_after(history, reg, history.size()),
                                      links.empty() ? "" : ", linked by " + links));
  }
  return table(rows);
}

std::string next_steps_table(const Run& run) {
  Rows rows;
  for (ThreadId t = 0; t < run.history.threads(); ++t) {
    rows.push_back({fmt::format("{}:", t), "finished"});
    const std::optional<Action>& next = run.next[t];
    if (!next) continue;
    rows.back()[1] = to_text(*std::ranges::find_if(
        run.history.ops, [&](auto& op) { return op.thread == t && !op.returned(); }));
    rows.back().insert(rows.back().end(),
                       {next->site->label, describe(*next, *run.history.layout)});
  }
  return table(rows);
}

}  // namespace

std::string change_text(const ModelType& model) {
  std::string text;
  for (const DiffLine& line : Listing(model).change())
    text += (line.text.empty() ? "" : "  ") + line.marked() + '\n';
  return text.empty() ? "" : "\nThe change\n" + text;
}

std::string run_text(const Execution& run, const Violation& shown) {
  const History& history = run.history;
  std::string sentences = shown.sentence;
  for (const Execution::Broken& broken : run.broken) sentences += ' ' + broken.violation.sentence;
  const std::vector<std::string> tags = tags_for(run, sentences);
  Rows rows = step_rows(history, shown.steps, tags, false);
  if (!fits_the_line(rows)) rows = step_rows(history, shown.steps, tags, true);
  const bool tagged = !std::ranges::all_of(tags, &std::string::empty);
  return results_text(history) + '\n' +
         paragraph(history.is_weak()
                       ? "Steps, each with its order, and for a load the step that it read from"
                       : "Steps") +
         table(rows) +
         (tagged ? paragraph("  The steps marked with one σ make up a virtual scan: the work, by "
                             "any threads, behind one result.",
                             2)
                 : "");
}

std::string order_text(const Execution& execution) {
  const auto& ops = execution.history.ops;
  const auto listed = [&](const std::vector<OpId>& order) {
    Rows rows;
    for (const OpId op : order) {
      const bool plain = !ops[op].has_result() && ops[op].returned();
      rows.push_back(
          {fmt::format("{}.", rows.size() + 1), name_of(ops, op), plain ? "" : fate_of(ops[op])});
    }
    return table(rows);
  };
  if (const Misfit* misfit = misfit_of(execution)) {
    std::string text =
        "\nThe longest order that fits" +
        (misfit->longest_order.empty() ? " is empty\n" : '\n' + listed(misfit->longest_order));
    for (const std::string& line : dead_ends_of(*misfit, ops))
      text += paragraph("  " + line + '.', 4);
    return text;
  }
  if (execution.history.layout->real && !execution.broken.empty() &&
      ends_a_run(execution.broken[0].property))
    return {};
  const auto explanation = order_of(execution);
  if (!explanation || explanation->order.empty()) return {};
  return '\n' + paragraph(explanation->heading) + listed(explanation->order);
}

std::string position_text(const Run& run, StepId first) {
  const History& history = run.history;
  std::string text;
  for (StepId id = first; id < history.size(); ++id) {
    const Operation& op = history.ops[history.steps[id].op];
    text +=
        fmt::format("{}: {}{}\n", history.step_name(id), describe(history, id),
                    op.span.end == id ? fmt::format("; {} returns{}", to_text(op),
                                                    op.has_result() ? ' ' + result_text(op) : "")
                                      : "");
  }
  return text + fmt::format("\nMemory after {}\n{}Next\n{}", counted(history.size(), "step"),
                            registers_table(history), next_steps_table(run));
}

}  // namespace snapcheck

#include "harness/report/words.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>
#include <fmt/format.h>

#include "checks/axioms/construction.hpp"
#include "checks/consistency/array_specification.hpp"
#include "checks/consistency/legal_order.hpp"
#include "harness/relacy/choosers.hpp"
#include "harness/tasks/check.hpp"

namespace snapcheck {
namespace {

std::string_view verb_of(const Site& site, Access access) {
  if (!site.verb.empty()) return site.verb;
  constexpr std::array verbs{"read", "write",     "LL",       "SC",   "VL",
                             "CAS",  "fetch-add", "exchange", "fence"};
  return verbs[static_cast<std::size_t>(access)];
}

}  // namespace

std::string counted(std::uint64_t count, std::string_view noun) {
  const std::string_view plural = noun.ends_with("ch") ? "es" : "s";
  return fmt::format("{} {}{}", fmt::group_digits(count), noun, count == 1 ? "" : plural);
}

std::string cells_text(std::string_view joint, int cells) {
  return cells == 0 ? "" : std::string(joint) + counted(cells, "cell");
}

std::string title_of(const Problem& problem) {
  return fmt::format("{} on {}{}{}", problem.info().name, problem.scenario.text(),
                     cells_text(", ", problem.scenario.cells),
                     problem.memory.stated() ? ", memory " + problem.memory.text() : "");
}

std::string contract_text(const Interface& interface) {
  if (interface.is_object()) {
    std::vector<std::string> rules;
    for (const Method* method : interface.methods) {
      if (interface.is_for_one_thread(method)) rules.push_back("one thread for " + method->name);
    }
    return rules.empty() ? "any threads" : fmt::format("{}", fmt::join(rules, ", "));
  }
  const Contract& contract = interface.contract;
  const char* writers = contract.single_writer ? "one writer per cell" : "any writers";
  return fmt::format("{}, {}", contract.one_writing_thread ? "one writing thread" : writers,
                     contract.single_scanner ? "one scanner" : "any scanners");
}

bool seems_weak(const ModelType& model, const MemoryOrders& memory) {
  constexpr unsigned runs = 16;
  return fit_for_runs({&model, own_scenario(model), memory},
                      [](Runner& runner) { static_cast<void>(random_runs(runner, runs)); })
      .memory.weak();
}

StepWords words_for(const Step& step, const Layout& layout) {
  if (step.site->stands_in)
    return step.site->verb.empty()
               ? StepWords{"no", "access"}
               : StepWords{std::string(step.site->verb), !step.site->verb.ends_with('?') ? ""
                                                         : step.spurious                 ? "yes"
                                                                                         : "no"};
  if (step.access == Access::fence)
    return step.site->mutated ? StepWords{"left", "out"}
                              : StepWords{"fence", std::string(name_of(step.order))};
  const RegisterInfo& reg = layout.registers[step.reg];
  const bool simple = step.access == Access::read || step.access == Access::write;
  const std::string place =
      simple ? reg.name : fmt::format("{} {}", verb_of(*step.site, step.access), reg.name);
  if (step.site->is_fixed)
    return {fmt::format("{} {}", step.site->verb, reg.name), step.succeeded  ? ""
                                                             : step.spurious ? "fails spuriously"
                                                                             : "(blocked)"};
  if (!step.succeeded) return {place, step.spurious ? "fails spuriously" : "fails"};
  if (step.access == Access::exchange)
    return {place,
            ":= " + reg.values[step.written].text + " (was " + reg.values[step.read].text + ")"};
  if (step.writes()) return {place, ":= " + reg.values[step.written].text};
  return {place, step.conditional() ? "holds" : "→ " + reg.values[step.read].text};
}

std::string describe(const History& history, StepId id) {
  const Step& step = history.steps[id];
  const auto [place, outcome] = words_for(step, *history.layout);
  const bool fence = step.access == Access::fence;
  std::string text = place +
                     (outcome.empty()                                         ? ""
                      : fence && !step.site->mutated && !step.site->stands_in ? ", "
                                                                              : " ") +
                     outcome;
  if (fence || step.site->is_fixed || !history.is_weak()) return text;
  text += fmt::format(", {}", name_of(step.order));
  if (const StepId source = history.source_of(id); step.reads())
    text += source == initially ? ", initial" : fmt::format(", from {}", source + 1);
  if (step.back == 0) return text;
  return text + (step.reads()
                     ? " (stale)"
                     : fmt::format(" (takes effect before {})", history.first_passed_over(id) + 1));
}

std::string touches_text(const Step& step) {
  constexpr std::size_t most_named = 2;
  if (step.touches == nullptr) return {};
  std::string text;
  for (const auto& [kind, verb] :
       {std::pair{Touch::read, "reads"}, {Touch::write, "writes"}, {Touch::release, "frees"}}) {
    std::vector<std::string_view> names;
    for (const Touch& touch : step.touches->all()) {
      // An element, or an offset into a block, is too much for a table.
      const std::string_view name =
          std::string_view(*touch.name).substr(0, touch.name->find_first_of("[+"));
      if (touch.kind == kind && touch.manner == Touch::plain &&
          std::ranges::count(names, name) == 0)
        names.push_back(name);
    }
    if (names.empty()) continue;
    text += fmt::format("{} {} {}{}", text.empty() ? "then" : ";", verb,
                        fmt::join(std::span(names).first(std::min(names.size(), most_named)), ", "),
                        names.size() > most_named ? ", …" : "");
  }
  return text;
}

std::string describe(const Action& action, const Layout& layout) {
  if (action.access == Access::fence) return action.site->stands_in ? "no access" : "fence";
  const RegisterInfo& reg = layout.registers[action.reg];
  const bool stores = defined(action.operand) && action.access != Access::fetch_add;
  return fmt::format("{} {}{}", verb_of(*action.site, action.access), reg.name,
                     stores ? " := " + reg.values[action.operand].text : "");
}

std::string fate_of(const Operation& op) {
  if (op.failed) return "failed";
  if (op.returned()) return op.has_result() ? result_text(op) : "returned";
  return op.span.begun() ? "pending" : "not begun";
}

std::string value_after(const History& history, RegisterId reg, int steps) {
  const StepId write = history.last_write(reg, steps);
  return history.layout->registers[reg].values[history.written_by(write)].text;
}

std::string links_after(const History& history, RegisterId reg, int steps) {
  std::set<std::string> threads;
  for (StepId id = history.last_write(reg, steps) + 1; id < steps; ++id) {
    const Step& step = history.steps[id];
    if (step.access == Access::load_link && step.reg == reg &&
        history.ops[step.op].span.end >= steps) {
      threads.insert(fmt::format("T{}", history.thread_of(id)));
    }
  }
  return fmt::format("{}", fmt::join(threads, " "));
}

std::vector<std::vector<VirtualId>> virtual_scans_by_step(const Subject& subject) {
  std::vector<std::vector<VirtualId>> scans(subject.h.size());
  const Witness* witness = subject.witness;
  if (witness == nullptr ||
      (witness->signature != Signature::double_collect && !is_relay(*witness)))
    return scans;
  for (VirtualId id = 0; id < subject.events.scan_count(); ++id) {
    for (const StepId step : subject.events.scans[id].steps(subject.h.cells)) {
      if (defined(step) && std::ranges::count(scans[step], id) == 0) scans[step].push_back(id);
    }
  }
  return scans;
}

std::string symbol_of(VirtualId scan) { return fmt::format("σ{}", scan + 1); }

std::optional<Explanation> order_of(const Execution& execution) {
  const auto& ops = execution.history.ops;
  Specification& specification = *execution.history.specification;
  if (execution.problem.memory.weak()) {
    if (execution.breaks(named(linearizable_id)[0])) return std::nullopt;
    const auto order = legal_order(ops, specification, in_program_order(ops));
    return order ? std::optional(Explanation{*order, "A sequentially consistent order"})
                 : std::nullopt;
  }
  if (execution.problem.witness() != nullptr) {
    const auto order = construct_linearization(execution.subject());
    if (order && is_linearization(ops, Cells(execution.history.cells), *order)) {
      return Explanation{*order,
                         "Linearization, built from S as in the proof and checked by running it"};
    }
  }
  const auto order = specification.linearization_of(ops);
  return order ? std::optional(Explanation{*order, "A linearization"}) : std::nullopt;
}

const Misfit* misfit_of(const Execution& execution) {
  for (const Execution::Broken& broken : execution.broken) {
    if (broken.violation.misfit) return &*broken.violation.misfit;
  }
  return nullptr;
}

std::vector<std::string> dead_ends_of(const Misfit& misfit, Operations ops) {
  std::vector<std::string> lines;
  for (const auto& [id, result] : misfit.next) {
    lines.push_back(fmt::format("{} would return {} next, and not {}", name_of(ops, id),
                                result_text(ops[id], result), result_text(ops[id])));
  }
  return lines;
}

std::string own_specification_warning(const ModelType& model) {
  return model.is_own_specification
             ? "The object is its own specification, one call at a time. That cannot find a "
               "mistake which needs no second thread, or no overlap of calls: for those, give "
               "it a plain class too."
             : "";
}

std::string no_result_warning(const ModelType& model, std::string_view verb) {
  return fmt::format(
      fmt::runtime(model.is_object()
                       ? "Note that no call with a result {}, so this says nothing about results."
                       : "Note that no scan {}, so this says nothing about what scans return."),
      verb);
}

std::string load_buffering_warning(std::string_view race) {
  return fmt::format(
      "Warning: a load-buffering race: {}. C++ and ARM may let such a load read from that store, "
      "and RC11 never does, so no such execution was searched. A release and an acquire on the way "
      "would rule them out.",
      race);
}

std::optional<std::string> warning_of(const Judgement& judgement) {
  const bool replayed = judgement.search == Search::replay;
  const auto& ops = replayed ? judgement.executions[0].history.ops : judgement.problem.scenario.ops;
  const auto scanned = [&](const Operation& op) {
    return op.has_result() && (!replayed || op.returned());
  };
  std::vector<std::string> warnings;
  if (judgement.verdict() == Verdict::holds && std::ranges::none_of(ops, scanned)) {
    warnings.push_back(no_result_warning(*judgement.problem.model, replayed ? "returned" : "ran"));
  }
  if (judgement.problem.model->is_own_specification)
    warnings.push_back(own_specification_warning(*judgement.problem.model));
  if (judgement.verdict() != Verdict::violated && !judgement.load_buffering.empty())
    warnings.push_back(load_buffering_warning(judgement.load_buffering));
  if (warnings.empty()) return std::nullopt;
  return fmt::format("{}", fmt::join(warnings, " "));
}

std::string shell_word(std::string_view text) {
  const auto among = [&](std::string_view marks) {
    return std::ranges::all_of(text, [&](char c) {
      return absl::ascii_isalnum(c) || marks.find(c) != std::string_view::npos;
    });
  };
  if (!text.empty() && among("/._-+,")) return std::string(text);
  if (among("/._-+,=| '")) return fmt::format("\"{}\"", text);
  return fmt::format("'{}'", absl::StrReplaceAll(std::string(text), {{"'", R"('\'')"}}));
}

std::string command_on(std::string_view program, std::string_view command, const Problem& problem,
                       std::string_view more_options) {
  const Scenario& scenario = problem.scenario;
  const std::string& model = problem.info().name;
  const std::string operands =
      fmt::format(" {} {}", shell_word(model), shell_word(scenario.text()));
  std::string options;
  if (scenario.cells != scenario.implied_cells())
    options += fmt::format(" --cells {}", scenario.cells);
  if (problem.memory.stated())
    options += " --memory " + shell_word(problem.memory.text_for_replay());
  options += more_options;
  // Such a name would pass for an option, unless it comes after "--".
  const bool dashed = model.starts_with('-') || model == "++";
  return fmt::format("{} {}{}", shell_word(program), command,
                     dashed ? options + " --" + operands : operands + options);
}

std::string replay_command(std::string_view program, const Problem& problem, const Script& script,
                           std::string_view more_options) {
  std::string options = fmt::format(" --schedule \"{}\"", fmt::join(script.schedule, " "));
  if (!script.stale.empty())
    options += fmt::format(" --stale \"{}\"", fmt::join(script.stale, " "));
  if (!script.early.empty())
    options += fmt::format(" --early \"{}\"", fmt::join(script.early, " "));
  if (script.endless) options += " --endless";
  return command_on(program, "replay", problem, options.append(more_options));
}

std::vector<std::string> checks_to_replay(const Execution& run) {
  std::vector<std::string> names{"all"};
  for (const Execution::Broken& broken : run.broken) {
    if (!is_checked_unasked(*broken.property, run.problem.info()))
      names.emplace_back(broken.property->id);
  }
  return names.size() > 1 ? names : std::vector<std::string>{};
}

std::string replay_command(std::string_view program, const Execution& run) {
  const std::vector<std::string> names = checks_to_replay(run);
  return replay_command(program, run.problem, script_of(run.history),
                        (names.empty() ? "" : fmt::format(" --check {}", fmt::join(names, ","))) +
                            (run.ends_stuck() ? " --search-on" : ""));
}

}  // namespace snapcheck

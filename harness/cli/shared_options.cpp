#include "harness/cli/shared_options.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>
#include <fmt/format.h>

#include "harness/input/schedule_file.hpp"

namespace snapcheck {
namespace {

std::vector<std::string> split_list(const std::string& text) {
  return absl::StrSplit(text, absl::ByAnyChar(",; "), absl::SkipEmpty());
}

constexpr auto reduction_switches = std::to_array<std::pair<const char*, bool Reductions::*>>({
    {"leftovers", &Reductions::leftovers},
    {"minimize", &Reductions::minimize},
    {"idle-steps", &Reductions::idle_steps},
    {"drafts", &Reductions::drafts},
    {"values", &Reductions::values},
    {"dead-values", &Reductions::dead_values},
    {"private-steps", &Reductions::private_steps},
    {"inclusion", &Reductions::inclusion},
    {"punctuality", &Reductions::punctuality},
    {"foresight", &Reductions::foresight},
    {"spinners", &Reductions::spinners},
    {"twins", &Reductions::twins},
});

std::vector<std::string> reduction_names() {
  std::vector<std::string> names;
  names.reserve(reduction_switches.size());
  for (const auto& entry : reduction_switches) names.emplace_back(entry.first);
  return names;
}

void switch_off(const std::string& list, Reductions& reductions) {
  std::vector<std::string> names = reduction_names();
  names.emplace_back("all");
  for (const std::string& word : split_list(list)) {
    // "hints" was once a reduction, and scripts may still name it.
    if (absl::AsciiStrToLower(word) == "hints") continue;
    const std::size_t chosen = choice(word, "--no-reduce", names);
    for (std::size_t k = 0; k < reduction_switches.size(); ++k) {
      if (k == chosen || names[chosen] == "all") reductions.*reduction_switches[k].second = false;
    }
  }
}

}  // namespace

void ProblemFlags::declare_scenario(Syntax& syntax) {
  syntax.number("--cells", cells, 1, max_cells,
                "The number of cells (the highest written, plus one)");
  syntax.flag("--ignore-contract", ignore_contract,
              "Run a scenario that the model is not meant for");
}

void ProblemFlags::declare_sizes(Syntax& syntax, std::optional<int>& threads) {
  syntax.number("--threads", threads, 1, max_threads, "If only a model is given: most threads (3)");
  syntax.number("--cells", cells, 1, max_cells,
                "If only a model is given: most cells (2). Otherwise the number of cells");
}

void ProblemFlags::declare_contract(Syntax& syntax, std::string_view cases) {
  syntax.flag("--ignore-contract", ignore_contract,
              fmt::format("Include {} that the model is not meant for", cases));
}

void ProblemFlags::declare_memory(Syntax& syntax) {
  syntax.custom("--memory", "ORDER[,LABEL=ORDER...]",
                "seq-cst, acq-rel, acquire, release or relaxed, in place of what the model writes; "
                "all-seq-cst makes Plain data atomic too",
                [this](const std::string& word) { memory += word + ','; });
  declare_races(syntax);
}

void ProblemFlags::declare_races(Syntax& syntax) {
  syntax.flag("--allow-races", allows_races,
              "For real code: take plain accesses that race as relaxed atomics");
}

MemoryOrders ProblemFlags::memory_orders() const {
  MemoryOrders orders = parse_memory_orders(memory);
  orders.allows_races |= allows_races;
  return orders;
}

void ProblemFlags::declare_values(Syntax& syntax) {
  syntax.number("--values", values, 1, max_values,
                "For an object: each argument is below this (2)");
}

int ProblemFlags::most_cells(const ModelType& model) const {
  if (!model.is_object()) return cells.value_or(Sizes{}.cells);
  // The parser refuses `cells`, and a mistake in the object's own scenario is found before a
  // search.
  return own_scenario(model, cells).cells;
}

Sizes ProblemFlags::sized(Sizes sizes, const ModelType& model) const {
  if (model.is_object() && sizes.repeat_values)
    throw BadInput(
        "--repeat-values is for snapshots of an array. An object's arguments take every value "
        "below --values");
  if (!model.is_object() && values)
    throw BadInput(
        "--values is for objects. Here each write of a snapshot of an array has a value of its "
        "own");
  sizes.cells = most_cells(model);
  sizes.values = values.value_or(sizes.values);
  return sizes;
}

Problem ProblemFlags::problem_of(std::span<const std::string> words) const {
  const ModelType& model = find_model(words[0]);
  return {&model,
          words.size() > 1 ? scenario_for(model, words[1], cells) : own_scenario(model, cells),
          memory_orders()};
}

void ProblemFlags::require_contract(const Problem& problem) const {
  if (const auto breach = problem.breach(); breach && !ignore_contract) {
    throw BadInput(fmt::format("the contract of {} is {}. --ignore-contract runs it anyway.",
                               problem.info().name, *breach));
  }
}

void ProblemFlags::require_seq_cst(std::string_view command) const {
  if (parse_memory_orders(memory).weak())
    throw BadInput(
        fmt::format("{} knows only seq-cst memory. Weaker orders are for check", command));
}

void SearchFlags::declare(Syntax& syntax) {
  check.explorer.jobs = available_cores();
  syntax.number("--jobs", check.explorer.jobs, 1, 1024, "Cores to use (all)").incidental = true;
  syntax.custom("--no-reduce", "all|NAME,...",
                fmt::format("Switch off any of {}", fmt::join(reduction_names(), ", ")),
                [this](const std::string& list) { switch_off(list, check.explorer.reductions); });
  syntax.number("--reduce-after", check.explorer.reductions.minimize_after, std::uint64_t{0},
                std::uint64_t{1} << 40,
                "States to visit before closing the tables for the reductions (100000); 0 applies "
                "them from the first");
  syntax.flag("--verbose", verbose, "Log each stage of the search").incidental = true;
  declare_limits(syntax);
}

void SearchFlags::declare_limits(Syntax& syntax) {
  const std::size_t first = syntax.options.size();
  syntax.seconds("--time-limit", limits.seconds, "Give up after this long");
  syntax.number("--state-limit", limits.states, std::uint64_t{1}, UINT64_MAX,
                "Give up after visiting so many states");
  syntax.number("--memory-limit", limits.megabytes, 1, 1 << 30,
                "Give up at this size (four fifths of what is free)", "MB");
  for (Option& limit : std::span(syntax.options).subspan(first)) limit.incidental = true;
}

void SearchFlags::declare_properties(Syntax& syntax, const char* help) {
  syntax.custom("--check", "all|NAME,...", help, [this](const std::string& word) {
    if (split_list(word).empty()) throw BadInput("--check needs a name");
    std::ranges::copy(split_list(word), std::back_inserter(check.names));
  });
}

void SearchFlags::declare_keep_going(Syntax& syntax) {
  syntax.flag("--keep-going", check.keep_going, "Search on past a violation");
}

void OutputFlags::declare(Syntax& syntax) {
  syntax.text("--save", "FILE", save, "Save the run's schedule").incidental = true;
  declare_without_save(syntax);
}

void OutputFlags::declare_without_save(Syntax& syntax) {
  syntax.text("--html", "FILE", html, "Write a page that steps through the run").incidental = true;
  syntax.text("--svg", "FILE", svg, "Write the run's timeline").incidental = true;
  syntax.text("--tikz", "FILE", tikz, "Write LaTeX with a figure for each step").incidental = true;
  declare_json(syntax);
}

void OutputFlags::declare_json(Syntax& syntax) {
  syntax.flag("--json", json, "Print one JSON object").incidental = true;
}

void ScriptFlags::declare(Syntax& syntax) {
  syntax.text("--stale", "STEPS", stale, "The steps that read a stale value, under weak memory");
  syntax.text("--early", "STEPS", early, "The stores that take effect before an earlier one");
}

Script ScriptFlags::script_with(const std::string& schedule, const char* option) const {
  return {parse_numbers(schedule, option), parse_numbers(stale, "--stale"),
          parse_numbers(early, "--early")};
}

}  // namespace snapcheck

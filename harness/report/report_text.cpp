// What a check found, as text.
#include <fmt/format.h>

#include <cmath>

#include "harness/explore/shortest.hpp"
#include "harness/report/text.hpp"
#include "harness/report/words.hpp"

namespace snapcheck {
namespace {

std::string runs_text(const Judgement& judgement) {
  const std::string runs = counted(judgement.runs, "run");
  // Relacy only hosts the runs that our own choosers schedule.
  const bool ours = judgement.search == Search::random || judgement.search == Search::pct;
  return fmt::format("{} of {} {} search", runs, ours ? "the" : "Relacy's",
                     name_of(judgement.search));
}

std::string coverage_of(const Judgement& judgement) {
  if (judgement.search == Search::rc11) return counted(judgement.executions_met, "execution");
  const bool by_states = judgement.search == Search::states || judgement.search == Search::relacy;
  std::string text = by_states ? counted(judgement.states, "state") : runs_text(judgement);
  if (judgement.interleavings && by_states) {
    const double count = *judgement.interleavings;
    if (std::isinf(count)) return text + ", endless interleavings";
    text += ", " + (count < 1e15 ? counted(static_cast<std::uint64_t>(count), "interleaving")
                                 : fmt::format("{:.11e} interleavings", count));
  }
  return text;
}

/// What Relacy did, under the two searches of states. Empty if there is nothing to say.
std::string relacy_text(const Judgement& judgement) {
  if (const auto& work = judgement.relacy) {
    const bool alone = judgement.search == Search::relacy;
    return paragraph(
        fmt::format("Relacy explored every interleaving{}: its own scheduler made {} through {}, "
                    "and ended a run "
                    "early only at a state that it had explored before.",
                    alone ? "" : " too, and agrees", counted(work->runs, "run"),
                    counted(work->states, "state")));
  }
  if (judgement.search != Search::states || judgement.verdict() != Verdict::holds) return {};
  return paragraph(
      "Relacy made only a sample of real runs, as a cross-check. With --search relacy it explores "
      "every interleaving itself.");
}

std::string outcomes_text(const Judgement& judgement) {
  constexpr std::size_t most_shown = 200;
  if (judgement.outcomes.empty() || judgement.outcomes.begin()->empty()) return {};
  const bool several = judgement.outcomes.begin()->size() > 1;
  const std::vector<Operation> ops = with_results(judgement.problem.scenario.ops);
  std::string list = " ";
  std::size_t shown = 0;
  for (const Outcome& outcome : judgement.outcomes) {
    if (shown++ == most_shown) {
      list +=
          fmt::format(" and {} more, which --json lists", judgement.outcomes.size() - most_shown);
      break;
    }
    for (std::size_t k = 0; k < outcome.size(); ++k)
      list += (k == 0 ? " " : "·") + result_text(ops[k], outcome[k]);
  }
  return fmt::format("\n{} {} return{}\n", judgement.problem.model->is_object() ? "Calls" : "Scans",
                     judgement.all_outcomes ? "can" : "were seen to",
                     several ? ", in scenario order" : "") +
         paragraph(list, 2);
}

std::string longest_text(const Judgement& judgement) {
  const auto against = [&](int longest, int bound) {
    const bool capped = judgement.spins && longest > bound;
    return fmt::format(
        "{}{} ({})", capped ? "at least " : "", counted(longest, "step"),
        bound == StepBounds::undeclared ? "no bound declared" : fmt::format("bound {}", bound));
  };
  const StepBounds bounds = judgement.problem.bounds();
  const bool exact =
      judgement.all_outcomes && (judgement.search == Search::states || !judgement.spins);

  if (judgement.problem.model->is_object()) {
    // No bound can be declared, and a call that spins has no length.
    return judgement.spins ? ""
                           : fmt::format("\nLongest call{}: {}.\n", exact ? "" : " seen",
                                         counted(judgement.longest.scan, "step"));
  }
  return '\n' +
         paragraph(fmt::format("Longest {}: write {}, scan {}.", exact ? "operations" : "seen",
                               against(judgement.longest.write, bounds.write),
                               against(judgement.longest.scan, bounds.scan)),
                   2);
}

std::string standing_of(const Judgement& judgement, const PropertyResult& result) {
  if (result.violated) return "VIOLATED";
  if (judgement.verdict(result) == Verdict::incomplete) return "not exhaustive";
  // Unless the model declares a bound, a short scenario says little of its steps.
  if (result.property->id == wait_free_id && judgement.problem.info().bounds == nullptr) {
    return fmt::format("no bound declared; at most {} here",
                       counted(std::max(judgement.longest.write, judgement.longest.scan), "step"));
  }
  return result.exercised ? "holds" : "not exercised";
}

/// In a few words, for a newcomer. `explain` has the rest.
std::string_view gloss_of(std::string_view group) {
  constexpr auto glosses = std::to_array<std::pair<std::string_view, std::string_view>>({
      {"RB", "real time orders the events"},
      {"V", "no event sees its own future"},
      {"ES", "steps lie within their operations"},
      {"M", "a read finds the latest write"},
      {"M+", "so do LL, SC and VL"},
      {"L", "lemmas about LL and SC"},
      {"F+", "forwarding by several writers"},
      {"F", "what forwarding must achieve"},
      {"J", "the principles in Jayanti's own form"},
      {"A", "two equal passes over the array"},
      {"S", "each scan is a snapshot"},
      {"construction", "the proof's order is a linearization"},
      {"L1", "lemmas about Algorithm 1"},
      {"L2", "lemmas about Algorithm 2"},
      {"L3", "lemmas about Algorithm 3"},
  });
  return std::ranges::find(glosses, group, &decltype(glosses)::value_type::first)->second;
}

/// One line for the properties that state Jayanti's forwarding principles, if all were checked.
void add_principles(const Judgement& judgement, Rows& rows) {
  const Properties checked = judgement.checked();
  if (!std::ranges::includes(checked, named("F.7")) ||
      !std::ranges::includes(checked, named("F.6")))
    return;
  Verdict worst = Verdict::holds;
  for (const PropertyResult& result : judgement.properties) {
    const std::string_view id = result.property->id;
    if ((id.starts_with("J.") || id == "F.6" || id.starts_with("F.7")) &&
        worst != Verdict::violated && judgement.verdict(result) != Verdict::holds)
      worst = judgement.verdict(result);
  }
  if (worst == Verdict::incomplete) return;
  rows.push_back({"forwarding principles", worst == Verdict::holds ? "hold" : "VIOLATED",
                  "a scan is sent the writes that it misses, and no stale ones"});
}

/// Adds an axiom to the line of its signature that has the same standing.
void add_axiom(const Property& axiom, const std::string& standing, Rows& rows) {
  const std::string group(axiom.group());
  auto row =
      std::find_if(rows.rbegin(), rows.rend(), [](const auto& cells) { return !cells[0].empty(); });
  if (row == rows.rend() || (*row)[0] != group) {
    rows.push_back(
        {group, standing, fmt::format("{}{}", gloss_of(group), group == axiom.id ? "" : ":")});
    row = rows.rbegin();
  }
  auto same = std::find_if(std::prev(row.base()), rows.end(),
                           [&](const auto& cells) { return cells[1] == standing; });
  if (same == rows.end()) same = rows.insert(same, {"", standing, ""});
  if (group != axiom.id) (*same)[2] += fmt::format("{}{}", (*same)[2].empty() ? "" : " ", axiom.id);
}

std::string axioms_text(const Problem& problem, const Rows& rows, std::string_view program) {
  if (rows.empty()) return {};
  constexpr std::array routes{"F", "F+ → F", "A"};
  const Signature signature = problem.info().witness.value_or(Witness{}).signature;
  return '\n' +
         paragraph(fmt::format("The paper's axioms, along its proof: {} → S → linearizable",
                               routes[static_cast<std::size_t>(signature)]),
                   2) +
         table(rows) +
         paragraph(
             fmt::format("  To learn what an axiom says: {} explain S.2", shell_word(program)), 2);
}

/// What a caller would notice comes first, in words, and then what only the proof needs.
std::string properties_text(const Judgement& judgement, std::string_view program) {
  Rows noticed;
  Rows axioms;
  // Where a violation ended the search, a row for each property that it left open is only noise.
  const bool cut_off = judgement.verdict() == Verdict::violated && judgement.shortfall.empty();
  int left_open = 0;
  for (const PropertyResult& result : judgement.properties) {
    const Property& property = *result.property;
    // With no weak order there is no plain data either, and so nothing to say.
    if (property.id == race_free_id && !judgement.problem.memory.weak() &&
        !judgement.problem.model->is_real_code())
      continue;
    if (cut_off && judgement.verdict(result) == Verdict::incomplete) {
      ++left_open;
    } else if (const std::string standing = standing_of(judgement, result);
               property.scope != Scope::black_box) {
      add_axiom(property, standing, axioms);
    } else {
      noticed.push_back({std::string(property.id), standing, std::string(property.title)});
    }
  }
  add_principles(judgement, noticed);
  std::string text = (noticed.empty() ? "" : "\nProperties\n" + table(noticed)) +
                     axioms_text(judgement.problem, axioms, program);
  if (left_open == 0) return text;
  const bool raced = std::ranges::count(judgement.violated(), race_free_id, &Property::id) != 0;
  return text + paragraph(fmt::format("  The search stopped there, and is not exhaustive for {} "
                                      "more. {}",
                                      left_open,
                                      raced ? "Nothing holds of a program with a race."
                                      : std::ranges::any_of(judgement.violated(), ends_a_run)
                                          ? "Mend this first."
                                          : "--keep-going goes on."),
                          2);
}

std::string size_of(const History& history) {
  return fmt::format("{} and {}", counted(history.size(), "step"),
                     counted(switches_in(history.schedule()), "context switch"));
}

std::string sentence_of(const Execution::Broken& broken) {
  return paragraph(fmt::format("{}: {}", broken.property->id, broken.violation.sentence), 2);
}

}  // namespace

std::string executions_text(std::span<const Execution> runs, std::string_view introduction,
                            std::string_view program) {
  const Execution& run = runs[0];
  std::string text = "\n";
  if (!introduction.empty()) {
    const bool cycle =
        is_about_cycles(run.broken[0].property) || !run.history.endless_cycles.empty();
    text += paragraph(fmt::format("This run has {}. {}", size_of(run.history),
                                  cycle ? "It ends with one round of a cycle." : introduction)) +
            '\n';
  }
  text += run_text(run, run.broken.empty() ? Violation{} : run.broken[0].violation);
  text += broken_text(run) + order_text(run);
  const auto command = [&](const Execution& execution) {
    return "  " + replay_command(program, execution) + '\n';
  };
  if (!run.broken.empty()) text += "\nReplay\n" + command(run);
  for (std::size_t k = 1; k < runs.size(); ++k) {
    text += "\nIn another run\n";
    for (const Execution::Broken& broken : runs[k].broken) {
      const auto shows = [&](const Execution& earlier) { return earlier.breaks(broken.property); };
      if (std::ranges::none_of(runs.first(k), shows)) text += sentence_of(broken);
    }
    text += command(runs[k]);
  }
  return text;
}

std::string broken_text(const Execution& execution) {
  std::string text = execution.broken.empty() ? "" : "\n";
  for (const Execution::Broken& broken : execution.broken) text += sentence_of(broken);
  return text;
}

std::string headline_of(const Judgement& judgement) {
  const bool replayed = judgement.search == Search::replay;
  if (judgement.verdict() == Verdict::violated) {
    std::vector<std::string_view> ids;
    const Property* shown = judgement.executions[0].broken[0].property;
    ids.push_back(shown->id);
    for (const Property* property : judgement.violated()) {
      if (property != shown) ids.push_back(property->id);
    }
    return fmt::format("VIOLATED: {}.", fmt::join(ids, ", "));
  }
  if (replayed) {
    return fmt::format("NO VIOLATION in this one run of {}.",
                       size_of(judgement.executions[0].history));
  }
  if (judgement.verdict() == Verdict::holds) {
    return fmt::format(
        "HOLDS on every {}: {}.",
        judgement.search == Search::rc11 ? "execution that RC11 allows" : "interleaving",
        coverage_of(judgement));
  }
  return fmt::format("INCOMPLETE: {}. No violation was shown in {}.", judgement.shortfall,
                     coverage_of(judgement));
}

std::string report_text(const Judgement& judgement, std::string_view program) {
  std::string text = paragraph(title_of(judgement.problem), 2);
  if (judgement.shrunk_from) text += "Shrunk from " + judgement.shrunk_from->text() + '\n';
  if (const auto breach = judgement.problem.breach()) {
    text += paragraph("This is outside the model's contract: " + *breach + '.');
  }
  text += '\n' + paragraph(headline_of(judgement), 2);
  if (judgement.verdict() == Verdict::violated && !judgement.shortfall.empty()) {
    text += paragraph("The search was not exhaustive: " + judgement.shortfall + '.');
  }
  text += relacy_text(judgement);
  if (judgement.search == Search::rc11) text += paragraph(meaning_under_rc11);
  if (judgement.search == Search::rc11 && judgement.states > 0) {
    text += paragraph(
        "The interleavings were searched too, with every access at seq-cst. RC11 allows "
        "them all, and the paper's axioms speak only of those.");
  }
  if (const auto warning = warning_of(judgement)) text += paragraph(*warning);
  text += change_text(*judgement.problem.model);
  if (const auto& runs = judgement.executions; !runs.empty()) {
    const char* quality =
        runs[0].minimal ? "It is minimal." : "It was shrunk, and may not be minimal.";
    text += executions_text(runs, judgement.search == Search::replay ? "" : quality, program);
  }
  if (judgement.search != Search::replay &&
      (judgement.executions.empty() || judgement.all_outcomes)) {
    text += outcomes_text(judgement) + longest_text(judgement);
  }
  return text + properties_text(judgement, program);
}

}  // namespace snapcheck

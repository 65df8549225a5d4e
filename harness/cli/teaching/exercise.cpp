#include "harness/cli/teaching/exercise.hpp"

#include <absl/strings/numbers.h>
#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>
#include <absl/strings/strip.h>
#include <fmt/format.h>

#include "harness/tasks/find.hpp"

namespace snapcheck {
namespace {

/// "J.1 and “linearizable” are". A plain word is quoted, lest it be read as part of the sentence.
std::string subject_of(const Properties& properties) {
  std::vector<std::string> ids;
  for (const Property* p : properties)
    ids.push_back(fmt::format(fmt::runtime(p->group() == p->id ? "“{}”" : "{}"), p->id));
  return fmt::format("{} {}", fmt::join(ids, " and "), ids.size() == 1 ? "is" : "are");
}

const Property* property_in_goal(const std::string& name) {
  const Properties found = named(name);
  if (found.size() != 1) {
    throw BadInput(fmt::format("a goal names single properties, such as F.6, and '{}' is none",
                               printable(name)));
  }
  return found[0];
}

}  // namespace

Exercise::Exercise(const Problem& given, const CheckOptions& check, const std::string& goal)
    : problem(given), options{check}, challenge{title_of(given) + ": " + goal, ""} {
  const std::vector<std::string> words =
      absl::StrSplit(goal, absl::ByAnyChar(" ,"), absl::SkipEmpty());
  if (words.empty() || words[0] != "breaks") {
    if (problem.model->is_object() || problem.memory.weak())
      throw BadInput("for an object, or under weak memory, a goal must begin with 'breaks'");
    challenge.task = options.query.emplace(parse_query(goal, problem)).meaning;
    if (options.query->asks_about_futures)
      throw BadInput(fmt::format("one run cannot show '{}', so it is no goal", printable(goal)));
    return;
  }
  Properties* list = &challenge.breaks;
  std::vector<std::string> names;
  for (const std::string& word : std::span(words).subspan(1)) {
    if (word == "keeps") list = &challenge.keeps;
    if (word == "keeps" || word == "and") continue;
    names.emplace_back(list->emplace_back(property_in_goal(word))->id);
  }
  if (challenge.breaks.empty() || list->empty())
    throw BadInput("a goal is 'breaks P', or 'breaks P keeps Q', or a query of find");
  if (options.check.names.empty()) options.check.names = {std::string(linearizable_id)};
  for (const std::string& name : names) {
    if (std::ranges::count(options.check.names, name) == 0) options.check.names.push_back(name);
  }
  challenge.task = subject_of(challenge.breaks) + " broken";
  if (!challenge.keeps.empty()) challenge.task += " and " + subject_of(challenge.keeps) + " not";
  static_cast<void>(played({}));  // Refuses a property that this model does not have.
}

std::string Exercise::game_html(Budget& budget) const {
  const Game game = game_of(problem, options, budget);
  for (const Properties* list : {&challenge.breaks, &challenge.keeps}) {
    for (const Property* property : *list) {
      if (std::ranges::count(game.properties, property) == 0)
        throw BadInput(fmt::format("a page cannot judge {} here", property->id));
    }
  }
  const auto in_reach = [&](const Property* p) {
    return p->id == wait_free_id || game.can_break(p);
  };
  if (options.query ? std::ranges::none_of(game.rulings, &Ruling::happened)
                    : !std::ranges::all_of(challenge.breaks, in_reach)) {
    throw BadInput(
        fmt::format("{} has no schedule in which {}", title_of(problem), challenge.task));
  }
  return html_of(game, "snapcheck", challenge);
}

Script Exercise::script_in(std::string_view answer) const {
  // What comes before is the page, and the game on it.
  std::string steps = absl::StrReplaceAll(std::string(answer), {{"%3D", "="}, {"%23", "#"}});
  steps.erase(0, steps.find_last_of("#=") + 1);
  Script script;
  for (const auto word :
       absl::StrSplit(steps, absl::ByAnyChar(" \t\r\n.,;+[]\""), absl::SkipEmpty())) {
    const std::pair<std::string, std::string> parts =
        absl::StrSplit(absl::StripPrefix(word, "T"), absl::MaxSplits('b', 1));
    ThreadId thread = 0;
    int back = 0;
    if (!absl::SimpleAtoi(parts.first, &thread) ||
        (word.find('b') != absl::string_view::npos && !absl::SimpleAtoi(parts.second, &back)) ||
        back < 0 || back > max_op_steps) {
      throw BadInput(fmt::format("'{}' is not a step", printable(std::string(word))));
    }
    bool loads = false;
    if (back > 0) {
      Script plain = script;
      plain.schedule.push_back(thread);
      loads = played(plain).history.steps.back().reads();
    }
    script.append(thread, loads, back);
  }
  return script;
}

Execution Exercise::played(const Script& script) const {
  return replay(problem, script, options.check.names).executions[0];
}

std::optional<Violation> Exercise::solved_by(const Execution& run) const {
  if (options.query) return options.query->occurrence(run.subject());
  const auto is_broken = [&](const Property* property) { return run.breaks(property); };
  if (!std::ranges::all_of(challenge.breaks, is_broken) ||
      std::ranges::any_of(challenge.keeps, is_broken)) {
    return std::nullopt;
  }
  return std::ranges::find(run.broken, challenge.breaks[0], &Execution::Broken::property)
      ->violation;
}

}  // namespace snapcheck

// check, replay and find: the commands that end in one run, or in none.
#include <fmt/format.h>

#include "harness/cli/commands.hpp"
#include "harness/input/schedule_file.hpp"
#include "harness/relacy/choosers.hpp"
#include "harness/report/report_json.hpp"
#include "harness/report/text.hpp"
#include "harness/report/words.hpp"
#include "harness/tasks/find.hpp"
#include "harness/tasks/mutate/mutate.hpp"

namespace snapcheck {
namespace {

/// Of a few random runs, one with much to see and few switches.
Exhibit example_of(const Problem& problem, const std::string& headline,
                   const std::string& program) {
  const auto interest = [&](const History& history) {
    const Subject subject(history, problem.witness(), problem.bounds());
    return std::pair{subject.events.forwarded.size(), -switches_in(history.schedule())};
  };
  Runner runner(problem);
  constexpr unsigned tries = 48;
  const std::vector<History> runs = random_runs(runner, tries);
  const Properties all = blank_judgement(runner.instance(), Search::replay, {}).checked();
  return exhibit_of(judge_run(problem, *std::ranges::max_element(runs, {}, interest), all),
                    headline + " One run, as an example:", program);
}

Judgement replay_as_asked(const Arguments& arguments, const Problem& problem, Script script,
                          const std::vector<std::string>& names) {
  script.endless = script.endless || arguments.endless;
  Judgement judgement = replay(problem, script, names);
  Budget budget(arguments.limits);
  if (arguments.search_on) search_on_for_faults(judgement.problem, script, budget);
  return judgement;
}

Judgement replay_file(const Arguments& arguments) {
  if (arguments.cells || !arguments.memory.empty() || !arguments.stale.empty() ||
      !arguments.early.empty()) {
    throw BadInput(
        "--cells, --memory, --stale and --early go with --schedule; a saved file has its own");
  }
  const ScheduleFile file = load_schedule(arguments.operands[0]);
  const bool same_model = arguments.other_model.empty();
  const Problem problem{&find_model(same_model ? file.model : arguments.other_model), file.scenario,
                        file.memory};
  // A changed model is the likelier cause of any misfit, so it is looked for first.
  if (same_model && file.script.in_order()) {
    file.require_same_steps(honouring_orders(problem, [&](const Problem& known) {
      return working_on(
          known, [&] { return Runner(known).run(until_misfit(file.script.schedule)).history; });
    }));
  }
  Judgement judgement =
      replay_as_asked(arguments, problem, file.script,
                      arguments.check.names.empty() ? file.check : arguments.check.names);
  if (same_model) file.require_same_steps(judgement.executions[0].history);
  return judgement;
}

}  // namespace

Exit exit_for(Verdict verdict) {
  if (verdict == Verdict::holds) return Exit::holds;
  return verdict == Verdict::violated ? Exit::violated : Exit::incomplete;
}

void require_operands(const Arguments& arguments, std::size_t least, std::size_t most,
                      std::string_view usage) {
  const std::size_t count = arguments.operands.size();
  if (count < least) throw BadInput(fmt::format("usage: snapcheck {}", usage));
  if (count > most) {
    throw BadInput(fmt::format(
        "unexpected '{}'. Usage: snapcheck {}{}", printable(arguments.operands[most]), usage,
        usage.find("SCENARIO") != std::string::npos ? ", with the scenario in quotes"
        : usage.find("CLIENT") != std::string::npos ? ", with the client in quotes"
                                                    : ""));
  }
}

Problem problem_of(const Arguments& arguments, std::span<const std::string> words) {
  const ModelType& model = find_model(words[0]);
  return {&model,
          parse_scenario(words.size() > 1 ? words[1] : model.info.scenario, arguments.cells),
          parse_memory_orders(arguments.memory)};
}

void require_contract(const Arguments& arguments, const Problem& problem) {
  if (const auto breach = problem.breach(); breach && !arguments.ignore_contract) {
    throw BadInput(fmt::format("the contract of {} is {}. --ignore-contract runs it anyway.",
                               problem.info().name, *breach));
  }
}

bool seems_weak(const ModelType& model, const MemoryOrders& memory) {
  try {
    Runner runner({&model, parse_scenario(model.info.scenario), memory});
    constexpr unsigned runs = 16;
    static_cast<void>(random_runs(runner, runs));
  } catch (const MetWeakOrder&) {
    return true;
  } catch (const Fault&) {
    // A search will meet it again, and say more.
  }
  return memory.weak();
}

void require_seq_cst(const Arguments& arguments, std::string_view command) {
  if (parse_memory_orders(arguments.memory).weak())
    throw BadInput(
        fmt::format("{} knows only seq-cst memory. Weaker orders are for check", command));
}

Answer answer_with(const Judgement& judgement, const Arguments& arguments) {
  Answer answer{exit_for(judgement.verdict()),
                arguments.json ? dump(json_of(judgement, arguments.program)) + '\n'
                               : report_text(judgement, arguments.program)};
  if (!judgement.executions.empty()) answer.execution = judgement.executions[0];
  answer.exhibit = [run = answer.execution, problem = judgement.problem,
                    headline = headline_of(judgement), program = arguments.program] {
    return run ? exhibit_of(*run, headline, program) : example_of(problem, headline, program);
  };
  return answer;
}

Answer run_check(const Arguments& arguments) {
  require_operands(arguments, 1, 2, "check MODEL [SCENARIO]");
  const Problem problem = problem_of(arguments, arguments.operands);
  require_contract(arguments, problem);
  return with_lasting_budget(arguments, [&](Budget& budget) {
    const Judgement judgement = check(problem, arguments.check, budget);
    if (judgement.verdict() == Verdict::holds) require_mutated(*problem.model, *judgement.layout);
    return answer_with(judgement, arguments);
  });
}

Answer run_replay(const Arguments& arguments) {
  constexpr std::string_view usage = "replay FILE, or replay MODEL SCENARIO --schedule \"1 0 0 1\"";
  require_operands(arguments, 1, 2, usage);
  if (!arguments.schedule) {
    if (arguments.operands.size() == 2)
      throw BadInput(fmt::format("--schedule is missing. Usage: snapcheck {}", usage));
    return answer_with(replay_file(arguments), arguments);
  }
  if (!arguments.other_model.empty())
    throw BadInput("--model goes with a saved file, not with --schedule");
  const Script script{parse_numbers(*arguments.schedule, "--schedule"),
                      parse_numbers(arguments.stale, "--stale"),
                      parse_numbers(arguments.early, "--early")};
  return answer_with(replay_as_asked(arguments, problem_of(arguments, arguments.operands), script,
                                     arguments.check.names),
                     arguments);
}

Answer run_find(const Arguments& arguments) {
  require_operands(arguments, 2, 4, "find MODEL [SCENARIO] QUERY");
  require_seq_cst(arguments, "find");
  std::span words(arguments.operands);
  // "returns (2,4)" may come as one word or as two.
  const bool split = words.size() > 2 && words[words.size() - 2] == "returns";
  if (!split) require_operands(arguments, 2, 3, "find MODEL [SCENARIO] QUERY");
  const Problem problem = problem_of(arguments, words.first(words.size() - (split ? 2 : 1)));
  require_contract(arguments, problem);
  const Query query = parse_query((split ? "returns " : "") + words.back(), problem);
  Budget budget(arguments.limits);
  const Found found =
      working_on(problem, [&] { return find(problem, query, arguments.check, budget); });

  Answer answer{found.shortfall.empty() ? Exit::violated : Exit::incomplete};
  std::string headline = found.shortfall.empty()
                             ? fmt::format("NONE: there is no run in which {}.", query.meaning)
                             : fmt::format("INCOMPLETE: {}. No run was found in which {}.",
                                           found.shortfall, query.meaning);
  std::string body;
  if (const auto& run = found.execution) {
    headline = fmt::format(
        "FOUND: a run of {} in which {}. {}", counted(run->history.size(), "step"), query.meaning,
        run->minimal ? "None is shorter." : "It was shrunk, and may not be the shortest.");
    body = fmt::format("\n{}\n{}{}{}\nReplay\n  {}\n", run_text(*run, found.occurrence),
                       paragraph(found.occurrence.sentence), broken_text(*run), order_text(*run),
                       replay_command(arguments.program, problem, script_of(run->history)));
    answer = {
        Exit::holds, {}, run, [=, program = arguments.program, occurrence = found.occurrence] {
          Exhibit exhibit = exhibit_of(*run, headline, program);
          exhibit.notes.insert(exhibit.notes.begin(), {"Found", occurrence, false});
          return exhibit;
        }};
  }
  Json json{
      {"verdict", answer.execution ? "found" : (found.shortfall.empty() ? "none" : "incomplete")},
      {"query", query.name}};
  json.update(json_of(problem));
  json["reason"] = found.shortfall.empty() ? Json() : Json(found.shortfall);
  json["execution"] = found.execution ? json_of(*found.execution, arguments.program) : Json();
  answer.output = arguments.json ? dump(json) + '\n'
                                 : paragraph(title_of(problem), 2) + '\n' + paragraph(headline, 2) +
                                       change_text(*problem.model) + body;
  return answer;
}

}  // namespace snapcheck

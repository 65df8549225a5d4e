#include "harness/report/pages/game_page.hpp"

#include <fmt/format.h>

#include <filesystem>

#include "harness/report/pages/story.hpp"
#include "harness/report/pages/timeline.hpp"
#include "harness/report/words.hpp"

namespace snapcheck {
namespace {

Json json_of(const Automaton& automaton) {
  Json states = Json::array();
  for (const Automaton::State& state : automaton.states) {
    Json& row = states.emplace_back(Json::array({state.output}));
    for (const auto& [symbol, to] : state.edges) row.insert(row.end(), {symbol, to});
  }
  return states;
}

Json json_of(const Ruling& ruling) {
  constexpr std::array standings{"untested", "upheld", "broken"};
  Json json{{"standings", Json::object()},
            {"why", Json::object()},
            {"order", ruling.order},
            {"happened", ruling.happened}};
  for (const Ruling::Entry& entry : ruling.entries) {
    const std::string id(entry.property);
    json["standings"][id] = standings[static_cast<std::size_t>(entry.standing)];
    if (!entry.why.empty()) json["why"][id] = entry.why;
  }
  return json;
}

Json json_of(const Game::Move& move, const Game& game) {
  constexpr std::array shapes{"read", "write", "failure", "barrier"};
  const Step& step = move.step;
  const auto [place, outcome] = words_for(step, *game.layout);
  return {{"reply", move.reply},
          {"written", step.writes() ? Json(step.written) : Json()},
          {"result", move.result
                         ? Json(move.result->empty()
                                    ? ""
                                    : result_text(game.problem.scenario.ops[step.op], *move.result))
                         : Json()},
          {"symbols", move.symbols},
          {"shape", shapes[shape_of(step)]},
          {"place", place},
          {"outcome", outcome}};
}

/// An index into `Listing::entries`.
std::size_t entry_of(const Operation& op, const Game& game) {
  const Methods& methods = game.problem.model->methods;
  return op.method != nullptr ? std::ranges::find(methods, op.method) - methods.begin()
                              : static_cast<int>(op.kind);
}

/// The model's code, by entry.
std::vector<Code> code_of(const Game& game) {
  const Listing listing(*game.problem.model);
  std::vector<Code> code;
  for (const std::string& entry : listing.entries()) {
    std::vector<const Site*> sites;
    for (const Game::Prompt& prompt : game.prompts) {
      if (defined(prompt.op) && entry_of(game.problem.scenario.ops[prompt.op], game) == code.size())
        sites.push_back(prompt.action.site);
    }
    code.push_back(listing.code_of(entry, sites));
  }
  return code;
}

Json json_of(const Game::Prompt& prompt, const Game& game, const std::vector<Code>& code) {
  if (!defined(prompt.op)) return nullptr;
  const Action& action = prompt.action;
  const Code& lines = code[entry_of(game.problem.scenario.ops[prompt.op], game)];
  const auto line = std::ranges::find_if(lines, [&](auto& l) { return l.holds(*action.site); });

  return {
      {"op", prompt.op},
      {"label", action.site->label},
      {"line", line - lines.begin()},
      {"asks", describe(action, *game.layout) +
                   (game.problem.memory.weak() ? fmt::format(", {}", name_of(action.order)) : "")},
      {"register", action.access == Access::fence ? Json() : Json(action.reg)},
      {"reads", returns_value(action.access)},
      {"links", action.access == Access::load_link},
      {"conditional", uses_link(action.access)},
      {"role", name_of(action.site->role)},
      {"order",
       game.problem.memory.weak() && action.access != Access::fence ? name_of(action.order) : ""}};
}

}  // namespace

std::string address_of(const Script& script) {
  std::vector<std::string> words;
  for (const int thread : script.schedule) {
    const auto step = std::ssize(words) + 1;
    const auto back =
        std::ranges::count(script.stale, step) + std::ranges::count(script.early, step);
    words.push_back(back == 0 ? std::to_string(thread) : fmt::format("{}b{}", thread, back));
  }
  return fmt::format("{}", fmt::join(words, "."));
}

Json json_of(const Game& game) {
  const Problem& problem = game.problem;
  Json json = cast_of(problem);
  json.update({{"weak", problem.memory.weak()}, {"mostThreads", max_threads}});
  const auto list = [&](const char* name, const auto& things, auto convert) {
    Json& array = json[name] = Json::array();
    for (const auto& thing : things) array.push_back(convert(thing));
  };
  const std::vector<Code> code = code_of(game);
  list("code", code, [](const Code& lines) {
    Json texts = Json::array();
    for (const CodeLine& line : lines) texts.push_back(line.text);
    return texts;
  });
  for (OpId id = 0; id < problem.scenario.op_count(); ++id) {
    const Operation& op = problem.scenario.ops[id];
    json["ops"][id].update(
        {{"code", entry_of(op, game)},
         {"bound", op.is_write() ? problem.bounds().write : problem.bounds().scan}});
  }
  list("registers", game.layout->registers, [](const RegisterInfo& reg) {
    Json values = Json::array();
    for (const RegisterValue& value : reg.values) values.push_back(value.text);
    return Json{{"name", reg.name}, {"values", values}};
  });
  list("properties", game.properties, [](const Property* p) {
    const bool principle = p->group() == "J" || p->id == "F.6" || p->id.starts_with("F.7");
    return Json{
        {"id", p->id}, {"title", p->title}, {"main", principle || p->scope == Scope::black_box}};
  });
  list("prompts", game.prompts, [&](auto& prompt) { return json_of(prompt, game, code); });
  list("moves", game.moves, [&](auto& move) { return json_of(move, game); });
  list("rulings", game.rulings, [](const Ruling& ruling) { return json_of(ruling); });
  list("threads", game.threads, [](const Automaton& table) { return json_of(table); });
  list("referees", game.referees, [](const Automaton& referee) { return json_of(referee); });
  return json;
}

std::string html_of(const Game& game, std::string_view program,
                    const std::optional<Challenge>& challenge) {
  Json data = json_of(game);
  std::string goal;
  if (challenge) {
    const auto ids_of = [](const Properties& properties) {
      Json ids = Json::array();
      for (const Property* property : properties) ids.push_back(property->id);
      return ids;
    };
    data["challenge"] = {{"id", challenge->id},
                         {"prefix", challenge->prefix},
                         {"breaks", ids_of(challenge->breaks)},
                         {"keeps", ids_of(challenge->keeps)}};
    goal = fmt::format(R"(<p class="goal"><b>Goal.</b> Find a schedule in which {}.</p>)",
                       escaped(challenge->task));
  } else {
    if (game.bug) data["bug"] = address_of(*game.bug);
    // game.js puts the schedule between the two halves of `command`.
    constexpr std::string_view empty = "--schedule \"\"";
    const std::string command =
        replay_command(std::filesystem::path(program).filename().string(), game.problem, {});
    const std::size_t at = command.rfind(empty);
    data["command"] = Json::array({command.substr(0, at), command.substr(at + empty.size())});
  }
  std::string footnotes;
  for (const Property* property : game.left_out)
    footnotes += fmt::format("<p class=\"aside\">This page does not judge {}.</p>", property->id);
  if (const Diff change = Listing(*game.problem.model).change(); !challenge && !change.empty())
    footnotes += "<p><b>The change</b></p>" + html_of(change);
  return fmt::format(R"(<section class="game" aria-label="{0}">
<p class="problem">{0}</p>{1}
<p class="verdict" role="status"></p>
<div class="threads"></div>
<div class="controls"><button class="undo">Undo <kbd>U</kbd></button><button class="reset">Reset <kbd>R</kbd></button>
<button class="mine" hidden>My solution</button><button class="bug" hidden>Jump to the bug</button>
<span class="schedule"></span><button class="project" aria-pressed="false">Projector</button></div>
<div class="stage"></div><div class="lights"></div><div class="relay" hidden></div>
<div class="scroller"><div class="trace"></div></div>
<div class="properties"></div>
{2}<pre class="command" hidden></pre>
{3}</section>
)",
                     escaped(title_of(game.problem)), goal, footnotes, html_of(data));
}

}  // namespace snapcheck

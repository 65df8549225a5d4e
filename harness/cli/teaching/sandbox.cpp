// The course's sandbox: a page on which to play each model.
#include <absl/strings/ascii.h>
#include <fmt/format.h>

#include "harness/cli/teaching/lessons.hpp"
#include "harness/report/reference/model_list.hpp"
#include "harness/report/sources/resources.hpp"
#include "harness/report/words.hpp"

namespace snapcheck {
namespace {

struct Playable {
  std::optional<Game> game;
  /// What had to be given up, or why there is no game.
  std::string remark;
};

/// A model's own scenario shows the model's point, so the axioms are given up before the scenario
/// is. A variant gets another scenario only if its mistake can still be exposed, or nothing else
/// fits. `most_states` is lower than for `step --play`, since there are dozens of pages to build.
Playable playable(const ModelType& model) {
  constexpr int most_states = 40'000;
  struct Attempt {
    std::string scenario;
    bool axioms;
    const char* remark;
    const char* memory = "";
  };
  const char* smaller =
      "The model's own scenario is too large for the sandbox, so this is a smaller one.";
  Playable best;
  const std::string& own = model.info.scenario;
  for (const auto& [scenario, axioms, remark, memory] :
       {Attempt{own, true, ""},
        Attempt{own, false,
                "With the axioms this scenario is too large for the sandbox, so only the results "
                "are judged."},
        Attempt{"w0=1 w1=2 | scan", true, smaller}, Attempt{"w0=1 | scan", true, smaller},
        Attempt{own, false,
                "With weak memory this scenario is too large for the sandbox, so every access is "
                "seq-cst here.",
                "all-seq-cst"}}) {
    if (!axioms && !model.info.witness && *memory == 0) continue;
    if (model.is_object() && remark == smaller) continue;
    GameOptions options{.with_bug = true, .most_states = most_states};
    options.check.explorer.jobs = available_cores();
    if (!axioms) options.check.names = {std::string(linearizable_id)};
    try {
      Budget budget;
      Game game =
          game_of({&model, scenario.empty() ? own_scenario(model) : scenario_for(model, scenario),
                   parse_memory_orders(memory)},
                  options, budget);
      const bool is_own = remark != smaller && *memory == 0;
      if (is_own || !is_variant(model) || game.can_break()) return {std::move(game), remark};
      if (!best.game)
        best = {std::move(game), fmt::format("{} No schedule of it gives a wrong result.", remark)};
    } catch (const BadInput& error) {
      if (!best.game) best.remark = error.what();
    } catch (const Fault& fault) {
      return {std::nullopt, fault.what()};
    }
  }
  return best;
}

/// Each algorithm before its variants, and first the course's algorithms, in the lessons' order.
std::vector<const ModelType*> in_teaching_order() {
  std::string course;
  for (const std::string& page : course_pages()) {
    if (page.ends_with("README.md")) continue;
    for (const std::string& line : source_lines(page)) {
      if (line.starts_with("snapcheck ")) course += line;
    }
  }
  std::vector<const ModelType*> models = all_models();
  std::ranges::sort(models, {}, [&](const ModelType* model) {
    const std::string& name = model->info.name;
    const std::string family = name.substr(0, name.find('/'));
    return std::tuple{std::min(course.find(' ' + family + ' '), course.find(' ' + family + '/')),
                      family, name};
  });
  return models;
}

/// Two names never share a file: each byte that is not plain is spelled out.
std::string file_for(const ModelType& model) {
  std::string file = "sandbox-";
  for (const unsigned char c : absl::AsciiStrToLower(model.info.name)) {
    const bool plain = absl::ascii_isalnum(c) || c == '-';
    file +=
        c == '/' ? "." : (plain ? std::string(1, static_cast<char>(c)) : fmt::format("_{:02x}", c));
  }
  return file + ".html";
}

}  // namespace

std::string sandbox(
    const std::function<void(const std::string&, const std::string&, const std::string&)>& write) {
  std::string list;
  for (const ModelType* model : in_teaching_order()) {
    const std::string name = escaped(model->info.name);
    const std::string summary = escaped(model->info.summary);
    const auto [game, remark] = playable(*model);
    if (!game) {
      list += fmt::format("<li>{} cannot be played: {}</li>\n", name, escaped(remark));
      continue;
    }
    write(file_for(*model), model->info.name,
          fmt::format(
              "<h1>{}</h1>\n<p>{} {} The glossary has <a href=\"glossary.html#property-names\">the "
              "names of the properties</a>.</p>\n{}",
              name, summary, remark, html_of(*game, "snapcheck")));
    list += fmt::format("<li{}><a href=\"{}\">{}</a>. {}</li>\n",
                        is_variant(*model) ? R"( class="variant")" : "", file_for(*model), name,
                        summary);
  }
  return "<h1>Sandbox</h1>\n<p>Play any of the algorithms, with no goal set. A "
         "name with a slash is an algorithm with one mistake put in: try to expose "
         "it, or have the page jump to it. The page's address holds your schedule, so you can send "
         "a run to someone as a "
         "link.</p>\n<ul>" +
         list + "</ul>\n";
}

}  // namespace snapcheck

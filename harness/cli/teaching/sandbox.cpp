// The course's sandbox: a page on which to play each model.
#include <absl/strings/ascii.h>
#include <fmt/format.h>

#include "harness/cli/teaching/lessons.hpp"
#include "harness/report/words.hpp"

namespace snapcheck {
namespace {

struct Playable {
  std::optional<Game> game;
  /// What had to be given up, or why there is no game.
  std::string remark;
};

/// A model's own scenario shows its point, so the axioms are given up before that is. The limit is
/// lower than that of `step --play`, since there are dozens of pages to build.
Playable playable(const ModelType& model) {
  constexpr int most_states = 40'000;
  struct Attempt {
    std::string scenario;
    bool axioms;
    const char* remark;
  };
  const char* smaller =
      "The model's own scenario is too large for the sandbox, so this is a smaller one.";
  std::string refusal;
  for (const auto& [scenario, axioms, remark] :
       {Attempt{model.info.scenario, true, ""},
        Attempt{model.info.scenario, false,
                "With the axioms this scenario is too large for the sandbox, so only the results "
                "are judged."},
        Attempt{"w0=1 w1=2 | scan", true, smaller}, Attempt{"w0=1 | scan", true, smaller}}) {
    if (!axioms && !model.info.witness) continue;
    GameOptions options{.most_states = most_states};
    options.check.explorer.jobs = available_cores();
    if (!axioms) options.check.names = {std::string(linearizable_id)};
    try {
      Budget budget;
      return {game_of({&model, parse_scenario(scenario)}, options, budget), remark};
    } catch (const BadInput& error) {
      refusal = error.what();
    } catch (const Fault& fault) {
      return {std::nullopt, fault.what()};
    }
  }
  return {std::nullopt, refusal};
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
  for (const ModelType* model : all_models()) {
    const std::string name = escaped(model->info.name);
    const std::string summary = escaped(model->info.summary);
    const auto [game, remark] = playable(*model);
    if (!game) {
      list += fmt::format("<li>{} cannot be played: {}</li>\n", name, escaped(remark));
      continue;
    }
    write(file_for(*model), model->info.name,
          fmt::format("<h1>{}</h1>\n<p>{} {}</p>\n{}", name, summary, remark,
                      html_of(*game, "snapcheck")));
    list += fmt::format("<li><a href=\"{}\">{}</a>. {}</li>\n", file_for(*model), name, summary);
  }
  return "<h1>Sandbox</h1>\n<p>Play any of the algorithms, with no goal set. A name with a slash "
         "is "
         "an algorithm with one mistake put in: try to expose it. The page's address holds your "
         "schedule, so you can send a run to someone as a link.</p>\n<ul>" +
         list + "</ul>\n";
}

}  // namespace snapcheck

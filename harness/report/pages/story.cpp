#include "harness/report/pages/story.hpp"

#include "checks/history/events.hpp"
#include "harness/report/words.hpp"

namespace snapcheck {

Json cast_of(const Problem& problem) {
  const Witness* witness = problem.witness();
  const bool forwards = witness != nullptr && witness->signature != Signature::double_collect;
  Json cast{{"cells", problem.scenario.cells},
            {"forwards", forwards},
            {"relay", forwards && is_relay(*witness)},
            {"flag", forwards ? Json(witness->flag) : Json()},
            {"ops", Json::array()}};
  for (OpId id = 0; id < problem.scenario.op_count(); ++id) {
    const Operation& op = problem.scenario.ops[id];
    cast["ops"].push_back({{"thread", op.thread},
                           {"text", to_text(op)},
                           {"name", name_of(problem.scenario.ops, id)},
                           {"scans", op.is_scan()},
                           {"cell", op.cell},
                           {"value", op.value}});
  }
  return cast;
}

std::string_view name_of(Role role) {
  constexpr std::array names{"none", "wa", "wx", "wb",  "f_link", "f_read", "f_validate", "f_store",
                             "r",    "on", "a",  "off", "b",      "join",   "publish",    "fetch"};
  static_assert(names.size() == static_cast<std::size_t>(Role::fetch) + 1);
  return names[static_cast<std::size_t>(role)];
}

Json story_of(const Problem& problem, const History& history,
              const std::vector<RegisterId>& shown) {
  Json story = cast_of(problem);
  Json& steps = story["steps"] = Json::array();
  for (StepId id = 0; id < history.size(); ++id) {
    const Step& step = history.steps[id];
    const Operation& op = history.ops[step.op];
    const bool finds = returns_value(step.access) && defined(step.read);
    steps.push_back(
        {{"op", step.op},
         {"label", step.site->label},
         {"role", name_of(step.role())},
         {"register", std::ranges::find(shown, step.reg) - shown.begin()},
         {"found", finds ? Json(history.register_of(id).values[step.read].text) : Json()},
         {"source", finds ? int{history.source_of(id)} : -1},
         {"wrote", step.writes()},
         {"result", op.span.end != id ? Json() : Json(op.has_result() ? result_text(op) : "")}});
  }
  return story;
}

}  // namespace snapcheck

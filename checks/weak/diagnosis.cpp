#include "checks/weak/diagnosis.hpp"

#include <fmt/format.h>

#include <map>

namespace snapcheck {
namespace {

/// By label, the order to which its steps are raised.
using Raised = std::map<std::string, MemoryOrder>;

MemoryOrder raised_order(const Step& step, MemoryOrder floor) {
  const MemoryOrder other = fitted(floor, step.reads(), step.writes());
  if (step.order == MemoryOrder::plain || at_least(step.order, other)) return step.order;
  return at_least(other, step.order) ? other : MemoryOrder::acq_rel;
}

/// Nothing if RC11 then forbids the run.
std::optional<ExecutionGraph> graph_of(const History& history, const Raised& raised) {
  ExecutionGraph graph(static_cast<int>(history.layout->registers.size()));
  for (const Step& step : history.steps) {
    MemoryEvent event = memory_event(step, history.ops[step.op].thread);
    if (const auto floor = raised.find(step.site->label); floor != raised.end())
      event.order = raised_order(step, floor->second);
    if (!graph.add(event, static_cast<int>(graph.stores(step.reg).size()) - 1 - step.back))
      return std::nullopt;
  }
  return graph;
}

std::optional<std::pair<StepId, StepId>> first_race(const ExecutionGraph& graph) {
  for (StepId id = 0; id < graph.size(); ++id) {
    if (const StepId other = graph.race_with(id); defined(other)) return std::pair{other, id};
  }
  return std::nullopt;
}

std::string sentence_on(const History& history, const Raised& raised, Ill ill) {
  std::vector<std::string> parts;
  for (const auto& [label, floor] : raised) {
    for (const Step& step : history.steps) {
      const MemoryOrder order = raised_order(step, floor);
      if (step.site->label != label || order == step.order) continue;
      parts.push_back(
          fmt::format("'{}' were {} (it is {})", label, name_of(order), name_of(step.order)));
      break;
    }
  }
  return fmt::format("The missing ordering: this {} could not happen if {}.",
                     ill == Ill::its_race ? "race" : "run", fmt::join(parts, " and "));
}

}  // namespace

MemoryEvent memory_event(const Step& step, ThreadId thread) {
  return {thread, step.reg, step.order, step.reads(), step.writes()};
}

std::optional<std::pair<StepId, StepId>> race_in(const History& history) {
  if (std::ranges::count(history.steps, MemoryOrder::plain, &Step::order) == 0) return std::nullopt;
  const std::optional<ExecutionGraph> graph = graph_of(history, {});
  return graph ? first_race(*graph) : std::nullopt;
}

std::string reorderings_in(const History& history, std::vector<StepId>& marked) {
  std::string text;
  for (StepId id = 0; id < history.size(); ++id) {
    if (history.steps[id].back == 0) continue;
    const StepId passed = history.first_passed_over(id);
    text +=
        fmt::format(fmt::runtime(history.steps[id].reads()
                                     ? " {} was a stale read of {}: it missed {}."
                                     : " {} took effect out of order: {} got it before {}."),
                    history.step_name(id), history.register_of(id).name, history.step_name(passed));
    marked.insert(marked.end(), {passed, id});
  }
  return text;
}

std::string missing_ordering(const History& history, Ill ill) {
  const auto cures = [&](const Raised& raised) {
    const std::optional<ExecutionGraph> graph = graph_of(history, raised);
    return !graph || (ill == Ill::its_race && !first_race(*graph));
  };
  // Acquire and release are the cheaper cure, so they are tried first.
  for (const MemoryOrder strongest : {MemoryOrder::acq_rel, MemoryOrder::seq_cst}) {
    Raised raised;
    for (const Step& step : history.steps) raised[step.site->label] = strongest;
    if (!cures(raised)) continue;
    for (auto& entry : raised) {
      // The last one tried is where it stood, which is a cure.
      for (entry.second = MemoryOrder::relaxed; !cures(raised);)
        entry.second = static_cast<MemoryOrder>(static_cast<int>(entry.second) + 1);
    }
    return sentence_on(history, raised, ill);
  }
  return "No stronger order would help: this can happen even if every atomic access is seq-cst.";
}

}  // namespace snapcheck

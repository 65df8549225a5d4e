#include "checks/weak/diagnosis.hpp"

#include <fmt/format.h>

#include <map>

#include "checks/weak/linearizability.hpp"

namespace snapcheck {
namespace {

/// By label, the order to which its steps are raised.
using Raised = std::map<std::string, MemoryOrder>;

bool is_failed_cas(const Step& step) {
  return step.access == Access::compare_and_swap && !step.succeeded;
}

/// A failed CAS has a label of its own, because its order is raised separately.
std::string label_of(const Step& step) {
  return is_failed_cas(step) ? failure_label(step.site->label) : step.site->label;
}

MemoryOrder raised_order(const Step& step, MemoryOrder floor) {
  const MemoryOrder other = fitted(floor, step.reads(), step.writes());
  if (step.order == MemoryOrder::plain || step.site->stands_in || step.site->is_fixed ||
      at_least(step.order, other))
    return step.order;
  return at_least(other, step.order) ? other : MemoryOrder::acq_rel;
}

/// The graph of `history` with the orders in `raised`. Nothing if RC11 then forbids the run.
std::optional<ExecutionGraph> raised_graph(const History& history, const Raised& raised) {
  ExecutionGraph graph(static_cast<int>(history.layout->registers.size()));
  for (const Step& step : history.steps) {
    MemoryEvent event = memory_event(step, history.ops[step.op].thread);
    if (const auto floor = raised.find(label_of(step)); floor != raised.end())
      event.order = raised_order(step, floor->second);
    if (!graph.add(event, static_cast<int>(graph.stores(step.reg).size()) - 1 - step.back))
      return std::nullopt;
  }
  return graph;
}

std::string sentence_on(const History& history, const Raised& raised, Ill ill) {
  std::vector<std::string> parts;
  for (const auto& [label, floor] : raised) {
    for (const Step& step : history.steps) {
      const MemoryOrder order = raised_order(step, floor);
      if (label_of(step) != label || order == step.order) continue;
      parts.push_back(fmt::format("'{}' were {}{} (it is {})", step.site->label, name_of(order),
                                  is_failed_cas(step) ? " on failure" : "", name_of(step.order)));
      break;
    }
  }
  return fmt::format("The missing ordering: this {} could not happen if {}.",
                     ill == Ill::its_race ? "race" : "run", fmt::join(parts, " and "));
}

}  // namespace

MemoryEvent memory_event(const Step& step, ThreadId thread) {
  return {thread, step.reg, step.order, step.reads(), step.writes(), step.op, step.spurious};
}

bool has_plain_access(const History& history) {
  return std::ranges::any_of(history.steps, [](const Step& step) {
    return step.order == MemoryOrder::plain ||
           (step.touches != nullptr && !step.touches->all().empty());
  });
}

ExecutionGraph graph_of(const History& history) {
  std::optional<ExecutionGraph> graph = raised_graph(history, {});
  if (!graph) throw std::logic_error("RC11 forbids a run that was made");
  return std::move(*graph);
}

std::optional<CallOrders> refuting_orders_in(const History& history) {
  LegalOrders legal(history.ops, *history.specification);
  return refuting_orders(graph_of(history), legal);
}

std::string call_orders_text(Operations ops, const CallOrders& orders) {
  if (orders.empty())
    return "No order of the operations that keeps each thread's own order gives these results.";
  std::vector<std::string> parts;
  for (const auto& [first, second] : orders) {
    parts.push_back(
        fmt::format("{} returns before {} is called", name_of(ops, first), name_of(ops, second)));
  }
  return fmt::format(
      "The caller can see to it that {}, as with a flag or a lock of its own, and RC11 still "
      "allows "
      "this run. No order of the operations that keeps to that gives these results.",
      fmt::join(parts, ", and that "));
}

std::optional<Race> race_in(const History& history) {
  if (history.layout->real && !history.under_rc11) return first_untold_race(history);
  return has_plain_access(history) ? first_race(graph_of(history), history) : std::nullopt;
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

std::string missing_ordering(const History& history, Ill ill, const CallOrders& orders) {
  const auto cures = [&](const Raised& raised) {
    const std::optional<ExecutionGraph> graph = raised_graph(history, raised);
    return !graph ||
           (ill == Ill::its_race ? !first_race(*graph, history) : !allows(*graph, orders));
  };
  // Acquire and release are the cheaper cure, so they are tried first.
  for (const MemoryOrder strongest : {MemoryOrder::acq_rel, MemoryOrder::seq_cst}) {
    Raised raised;
    for (const Step& step : history.steps) raised[label_of(step)] = strongest;
    if (!cures(raised)) continue;
    for (auto& entry : raised) {
      // The loop ends at `strongest` at the latest, since that is known to be a cure.
      for (entry.second = MemoryOrder::relaxed; !cures(raised);)
        entry.second = static_cast<MemoryOrder>(static_cast<int>(entry.second) + 1);
    }
    return sentence_on(history, raised, ill);
  }
  return "No stronger order would help: this can happen even if every atomic access is seq-cst.";
}

}  // namespace snapcheck

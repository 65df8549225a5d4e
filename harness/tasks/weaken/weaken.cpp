// It starts with every order at seq_cst, and lowers one label at a time as far as it will go. A
// weaker order only allows more executions. So a label that could go no lower when its turn came
// can go no lower at the end either, and one turn for each is enough.
//
// Other answers may be as weak: a fence can often stand in for the order of an access, and the
// other way round. Those that the model writes as weakest go first, and fences last, so the answer
// keeps close to the model's own design.
#include "harness/tasks/weaken/weaken.hpp"

#include <fmt/format.h>

#include "harness/tasks/sweep/scenarios.hpp"

namespace snapcheck {
namespace {

/// From the weakest up.
std::vector<MemoryOrder> orders_for(const LabelOrder& label) {
  using enum MemoryOrder;
  if (label.loads != label.stores) return {relaxed, acq_rel, seq_cst};
  return {relaxed, acquire, release, acq_rel, seq_cst};
}

std::vector<MemoryOrder> orders_just_below(const LabelOrder& label) {
  std::vector<MemoryOrder> below = orders_for(label);
  std::erase_if(below,
                [&](MemoryOrder o) { return o == label.needed || !at_least(label.needed, o); });
  const std::vector<MemoryOrder> all = below;
  std::erase_if(below, [&](MemoryOrder order) {
    return std::ranges::any_of(all,
                               [&](MemoryOrder o) { return o != order && at_least(o, order); });
  });
  return below;
}

class Weakener {
 public:
  Weakener(const ModelType& model, const CheckOptions& options, Budget& budget, Weakening& result,
           bool every_order)
      : model_(model),
        options_(options),
        budget_(budget),
        result_(result),
        every_order_(every_order) {}

  void run() {
    if (const auto failure = first_failure(result_.orders(), true)) {
      if (failure->verdict() == Verdict::violated) result_.hopeless = failure;
      return;
    }
    result_.sufficient = true;
    // A weaker order can open the way to a line that was never met before.
    for (std::set<std::string> done; done.size() < result_.labels.size();) {
      const auto turn = [&](const LabelOrder& label) {
        return std::tuple(done.contains(label.label), !label.loads && !label.stores, label.written);
      };
      const auto next = static_cast<std::size_t>(
          std::ranges::min_element(result_.labels, {}, turn) - result_.labels.begin());
      done.insert(result_.labels[next].label);
      lower(next);
    }
    for (std::size_t k = 0; k < result_.labels.size(); ++k) {
      for (const MemoryOrder order : orders_just_below(result_.labels[k])) {
        if (auto forcing = forcing_of(k, order))
          result_.labels[k].forcings.push_back(std::move(*forcing));
      }
    }
  }

 private:
  [[nodiscard]] MemoryOrders with(std::size_t index, MemoryOrder order) const {
    MemoryOrders orders = result_.orders();
    orders.by_label[result_.labels[index].label] = order;
    return orders;
  }

  /// The first judgement that is not a pass. The scenarios come smallest first.
  std::optional<Judgement> first_failure(const MemoryOrders& orders, bool explain) {
    for (const Scenario& scenario : result_.scenarios) {
      for (const ThreadOrder& order : orders_of(scenario)) {
        Judgement judgement = judge({&model_, reordered(scenario, order), orders}, explain);
        if (judgement.verdict() != Verdict::holds) return judgement;
        if (!every_order_ || !judgement.asked_for_pid) break;
      }
    }
    return std::nullopt;
  }

  std::optional<Forcing> forcing_of(std::size_t index, MemoryOrder order) {
    try {
      const auto failure = first_failure(with(index, order), true);
      if (!failure || failure->executions.empty()) return std::nullopt;
      const Execution& run = failure->executions[0];
      return Forcing{order, std::string(run.broken[0].property->id), run.problem,
                     script_of(run.history), run};
    } catch (const ScenarioFault& fault) {
      return Forcing{order, fault.what(), fault.problem, fault.script.value_or(Script{})};
    }
  }

  Judgement judge(const Problem& problem, bool explain) {
    budget_.poll();
    CheckOptions options = options_;
    options.explain = explain;
    Judgement judgement = check(problem, options, budget_);
    if (judgement.verdict() == Verdict::incomplete && result_.shortfall.empty())
      result_.shortfall = fmt::format("on {}, {}", problem.scenario.text(), judgement.shortfall);
    if (judgement.layout) note_labels(*judgement.layout);
    return judgement;
  }

  void note_labels(const Layout& layout) {
    for (const auto& site : layout.sites) {
      if (site->written == MemoryOrder::plain) {
        plain_.insert(site->label);
        continue;
      }
      auto known = std::ranges::find(result_.labels, site->label, &LabelOrder::label);
      if (known == result_.labels.end())
        known = result_.labels.insert(known, {.label = site->label, .written = site->written});
      known->loads = known->loads || site->loads();
      known->stores = known->stores || site->stores();
    }
    for (const LabelOrder& label : result_.labels) {
      if (plain_.contains(label.label)) {
        throw BadInput(
            fmt::format("'{}' labels both a plain access and an atomic one, so it cannot "
                        "be given an order. Rename one of them",
                        printable(label.label)));
      }
    }
  }

  void lower(std::size_t index) {
    for (const MemoryOrder order : orders_for(result_.labels[index])) {
      try {
        if (order != MemoryOrder::seq_cst && first_failure(with(index, order), false)) continue;
      } catch (const Fault&) {
        // A fault that seq_cst does not have is one more way for the order to be too weak.
        continue;
      }
      result_.labels[index].needed = order;
      return;
    }
  }

  const ModelType& model_;
  const CheckOptions& options_;
  Budget& budget_;
  Weakening& result_;
  bool every_order_;
  std::set<std::string> plain_;
};

}  // namespace

MemoryOrders Weakening::orders() const {
  MemoryOrders orders{MemoryOrder::seq_cst};
  for (const LabelOrder& label : labels) {
    if (label.needed != MemoryOrder::seq_cst) orders.by_label[label.label] = label.needed;
  }
  return orders;
}

Verdict Weakening::verdict() const {
  if (hopeless) return Verdict::violated;
  return sufficient && shortfall.empty() ? Verdict::holds : Verdict::incomplete;
}

Weakening weaken(const ModelType& model, std::vector<Scenario> scenarios, bool every_order,
                 CheckOptions options, Budget& budget) {
  options.search = Search::rc11;
  options.names = {std::string(sequentially_consistent_id), std::string(race_free_id)};
  options.any_labels = true;
  Weakening result{std::move(scenarios)};
  const std::string stop =
      within_limits([&] { Weakener(model, options, budget, result, every_order).run(); });
  if (!stop.empty()) result.shortfall = stop;
  return result;
}

}  // namespace snapcheck

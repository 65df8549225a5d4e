// It starts with every order at seq_cst, and lowers one label at a time as far as it will go. A
// weaker order only allows more executions. So a label that could go no lower when its turn came
// can go no lower at the end either, and one turn for each is enough.
//
// Other answers may be as weak: a fence can often stand in for the order of an access, and the
// other way round. Those that the model writes as weakest go first, and fences last, so the answer
// keeps close to the model's own design.
//
// Few scenarios ever force an order. So the lowering tries only the *hard* ones, those that some
// earlier answer failed on. Its answer is then checked on all, and a failure is one more hard one.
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

using Labels = std::vector<LabelOrder>;

MemoryOrders as_option(const Labels& labels) {
  MemoryOrders orders{MemoryOrder::seq_cst};
  for (const LabelOrder& label : labels) {
    // Unless it is named, a CAS that fails has what is left of its order.
    const auto cas = std::ranges::find(labels, label.failure_of, &LabelOrder::label);
    const bool unsaid = label.failure_of.empty()
                            ? label.needed == MemoryOrder::seq_cst && !PlainLabel::in(label.label)
                            : fitted(label.needed, true, false) == fitted(cas->needed, true, false);
    if (!unsaid) orders.by_label[label.label] = label.needed;
  }
  return orders;
}

/// A pass that rests on RC11's ban on load buffering would not carry over to C++.
bool passes(const Judgement& judgement) {
  return judgement.verdict() == Verdict::holds && judgement.load_buffering.empty();
}

std::vector<Scenario> scenarios_of(const Sizes& sizes, const Interface& interface, int fewest_ops) {
  constexpr std::size_t most = 100'000;
  std::vector<Scenario> scenarios;
  for_each_scenario(sizes, interface, [&](const Scenario& scenario) {
    if (scenario.op_count() >= fewest_ops) scenarios.push_back(scenario);
    return scenarios.size() <= most;
  });
  if (scenarios.size() > most)
    throw BadInput("those sizes give more than 100,000 scenarios, which is the limit for weaken");
  return scenarios;
}

class Weakener {
 public:
  Weakener(const ModelType& model, CheckOptions options, Budget& budget, Weakening& result)
      : model_(model), options_(std::move(options)), budget_(&budget), result_(result) {}

  void run() {
    const WeakeningPlan& plan = result_.plan;
    if (plan.sizes) result_.scenarios = scenarios_of(*plan.sizes, plan.interface, 1);
    std::ranges::copy(plan.scenarios, std::back_inserter(result_.scenarios));
    if (!all_pass_at_seq_cst(result_.scenarios)) return;
    result_.labels = labels_;
    result_.sufficient = true;
    if (!settle(result_.scenarios) || !plan.grows || !result_.shortfall.empty()) return;
    if (plan.limits_on_growth) budget_ = &budget_for_growth_.emplace(*plan.limits_on_growth);
    const std::string stop = within_limits([&] { grow(); });
    if (!stop.empty()) (result_.sufficient ? result_.growth_stopped : result_.shortfall) = stop;
  }

 private:
  void grow() {
    for (Sizes sizes = result_.plan.sizes.value_or(Sizes{}); result_.stood < sizes_to_stand;) {
      ++sizes.ops;
      std::vector<Scenario> more;
      try {
        more = scenarios_of(sizes, result_.plan.interface, sizes.ops);
      } catch (const BadInput&) {
        throw Stopped(fmt::format("there are too many scenarios of {} operations", sizes.ops));
      }
      const std::optional<Scenario> failure = first_to_fail(more);
      if (failure && undecided_) throw Stopped(std::exchange(result_.shortfall, {}));
      std::ranges::copy(more, std::back_inserter(result_.scenarios));
      result_.plan.sizes = sizes;
      result_.stood = failure ? 0 : result_.stood + 1;
      // The answer in hand is now known to be wrong, whatever becomes of the search for another.
      result_.sufficient = !failure;
      if (failure && !add_hard(*failure)) return;
      if ((failure || labels_.size() > result_.labels.size()) && !settle(result_.scenarios)) return;
    }
  }

  /// Finds orders that are enough for all these. False if there are none, or it cannot tell.
  bool settle(const std::vector<Scenario>& scenarios) {
    // Checking an answer can turn up a new label, which must have its turn too.
    for (std::size_t lowered = 0; lowered < labels_.size();) {
      lower_all();
      lowered = labels_.size();
      if (const std::optional<Scenario> failure = first_to_fail(scenarios)) {
        if (!add_hard(*failure)) return false;
        lowered = 0;
      }
    }
    result_.labels = labels_;
    result_.sufficient = true;
    for (std::size_t k = 0; k < result_.labels.size(); ++k) {
      for (const MemoryOrder order : orders_just_below(result_.labels[k])) {
        if (auto forcing = forcing_of(k, order))
          result_.labels[k].forcings.push_back(std::move(*forcing));
      }
    }
    return true;
  }

  bool add_hard(const Scenario& scenario) {
    hard_.insert(std::ranges::upper_bound(hard_, scenario.op_count(), {}, &Scenario::op_count),
                 scenario);
    result_.sufficient = all_pass_at_seq_cst({scenario}) && result_.sufficient;
    return !result_.hopeless && !undecided_;
  }

  bool all_pass_at_seq_cst(const std::vector<Scenario>& scenarios) {
    const std::optional<Judgement> failure = first_failure(scenarios, {MemoryOrder::seq_cst}, true);
    if (failure && failure->verdict() == Verdict::violated) result_.hopeless = failure;
    return !failure;
  }

  void lower_all() {
    for (LabelOrder& label : labels_) label.needed = MemoryOrder::seq_cst;
    // A weaker order can open the way to a line that was never met before.
    for (std::set<std::string> done; done.size() < labels_.size();) {
      const auto turn = [&](const LabelOrder& label) {
        return std::tuple(done.contains(label.label), !label.loads && !label.stores, label.written,
                          label.failure_of.empty());
      };
      const auto next =
          static_cast<std::size_t>(std::ranges::min_element(labels_, {}, turn) - labels_.begin());
      done.insert(labels_[next].label);
      for (const MemoryOrder order : orders_for(labels_[next])) {
        labels_[next].needed = order;
        if (order == MemoryOrder::seq_cst || !first_to_fail(hard_)) break;
      }
    }
  }

  /// With the orders in hand. A fault is one more way for an order to be too weak.
  std::optional<Scenario> first_to_fail(const std::vector<Scenario>& scenarios) {
    try {
      const auto failure = first_failure(scenarios, as_option(labels_), false);
      return failure ? std::optional(failure->problem.scenario) : std::nullopt;
    } catch (const ScenarioFault& fault) {
      undecided_ = false;
      return fault.problem.scenario;
    }
  }

  std::optional<Judgement> first_failure(const std::vector<Scenario>& scenarios,
                                         const MemoryOrders& orders, bool explain) {
    for (const Scenario& scenario : scenarios) {
      options_.compare_seats = result_.plan.sizes && scenario.threads() > 2;
      for (const ThreadOrder& order : orders_of(scenario)) {
        Judgement judgement = judge({&model_, reordered(scenario, order), orders}, explain);
        options_.compare_seats = false;
        if (!passes(judgement)) return judgement;
        if (!result_.plan.sizes || judgement.speaks_for_every_order) break;
      }
    }
    return std::nullopt;
  }

  std::optional<Forcing> forcing_of(std::size_t index, MemoryOrder order) {
    Labels weaker = labels_;
    weaker[index].needed = order;
    try {
      const auto failure = first_failure(hard_, as_option(weaker), true);
      if (!failure || undecided_) return std::nullopt;
      if (failure->executions.empty())
        return Forcing{order, "load-buffering", failure->problem, {}, {}, failure->load_buffering};
      const Execution& run = failure->executions[0];
      return Forcing{order, std::string(run.broken[0].property->id), run.problem,
                     script_of(run.history), run};
    } catch (const ScenarioFault& fault) {
      return Forcing{order, fault.what(), fault.problem, fault.script.value_or(Script{})};
    }
  }

  Judgement judge(Problem problem, bool explain) {
    problem.memory.allows_races = result_.plan.allows_races;
    CheckOptions options = options_;
    options.explain = explain;
    budget_->poll();
    Judgement judgement = check(problem, options, *budget_);
    undecided_ = judgement.verdict() == Verdict::incomplete;
    // A limit is no finding about these orders.
    if (undecided_) budget_->poll();
    if (undecided_ && result_.shortfall.empty())
      result_.shortfall = fmt::format("on {}, {}", problem.scenario.text(), judgement.shortfall);
    if (judgement.layout) note_labels(*judgement.layout);
    return judgement;
  }

  LabelOrder& entry_for(const LabelOrder& label) {
    const auto known = std::ranges::find(labels_, label.label, &LabelOrder::label);
    return known == labels_.end() ? labels_.emplace_back(label) : *known;
  }

  void note_labels(const Layout& layout) {
    for (const auto& site : layout.sites) {
      if (site->stands_in || site->is_fixed) continue;
      if (site->written == MemoryOrder::plain) {
        plain_.insert(site->label);
        continue;
      }
      LabelOrder& known = entry_for({.label = site->label, .written = site->written});
      known.loads = known.loads || site->loads();
      known.stores = known.stores || site->stores();
      if (site->has(Access::compare_and_swap))
        entry_for({failure_label(site->label), site->label, true, false, site->written_on_failure});
    }
    for (const LabelOrder& label : labels_) {
      if (!plain_.contains(label.label)) continue;
      throw BadInput(
          fmt::format("'{}' labels both a plain access and an atomic one, so it cannot "
                      "be given an order. Rename one of them",
                      printable(label.label)));
    }
  }

  const ModelType& model_;
  CheckOptions options_;
  Budget* budget_;
  std::optional<Budget> budget_for_growth_;
  Weakening& result_;
  /// The answer that is being tried. `result_` has the last one that was enough.
  Labels labels_;
  /// Smallest first.
  std::vector<Scenario> hard_;
  /// Whether the latest check was incomplete.
  bool undecided_ = false;
  std::set<std::string> plain_;
};

}  // namespace

MemoryOrders Weakening::orders() const { return as_option(labels); }

Verdict Weakening::verdict() const {
  if (hopeless) return Verdict::violated;
  return sufficient && shortfall.empty() ? Verdict::holds : Verdict::incomplete;
}

Weakening weaken(const ModelType& model, WeakeningPlan plan, CheckOptions options, Budget& budget) {
  options.search = Search::rc11;
  options.any_labels = true;
  if (options.names.empty()) {
    // A model that claims nothing and declares no bounds may well wait.
    const bool claims_progress = model.info.progress || model.info.bounds != nullptr;
    for (const Property* property : properties_to_prove(model, {})) {
      if (claims_progress || !progress_of(*property)) options.names.emplace_back(property->id);
    }
  }
  options.names.emplace_back(race_free_id);
  Weakening result{std::move(plan)};
  const std::string stop = within_limits([&] { Weakener(model, options, budget, result).run(); });
  if (!stop.empty()) result.shortfall = stop;
  return result;
}

}  // namespace snapcheck

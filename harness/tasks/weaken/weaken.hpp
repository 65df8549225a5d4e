// Finds a weakest memory order for each label and fence of a model.
#pragma once

#include "harness/tasks/check.hpp"
#include "harness/tasks/sweep/scenarios.hpp"

namespace snapcheck {

/// What goes wrong if one label has an order just below the one that it needs.
struct Forcing {
  MemoryOrder weaker;
  /// The property that breaks, "load-buffering", or the fault in words.
  std::string breaks;
  Problem problem;
  Script script;
  /// If a property breaks.
  std::optional<Execution> execution = {};
  /// As in `Judgement`, if such a race is all that goes wrong. There is then no script.
  std::string load_buffering = {};
};

struct LabelOrder {
  std::string label;
  /// If this is the order that a CAS has when it fails: the label of that CAS.
  std::string failure_of = {};
  /// What its steps can do. A fence does neither.
  bool loads = false;
  bool stores = false;
  MemoryOrder written = MemoryOrder::seq_cst;
  /// For a label that only loads or only stores, acquire and release are both `acq_rel`.
  MemoryOrder needed = MemoryOrder::seq_cst;
  /// One for each order just below. Fewer if a search could not decide.
  std::vector<Forcing> forcings = {};
};

/// The scenarios that the orders must be enough for.
struct WeakeningPlan {
  std::vector<Scenario> scenarios = {};
  /// If set, also every scenario of these sizes that keeps to `interface`, in every order of its
  /// threads.
  std::optional<Sizes> sizes = {};
  Interface interface = {};
  /// The plain accesses of real code that race become labels too.
  bool allows_races = false;
  /// Then go on to scenarios of more operations, until the answer has stood for `sizes_to_stand`.
  bool grows = false;
  /// For that part, in place of the command's own limits.
  std::optional<Limits> limits_on_growth = {};
};

inline constexpr int sizes_to_stand = 2;

struct Weakening {
  WeakeningPlan plan;
  /// All that the answer was checked on. `plan.sizes` has grown to match.
  std::vector<Scenario> scenarios = {};
  /// For how many further sizes the answer stood, and if that is too few, why there were no more.
  int stood = 0;
  std::string growth_stopped = {};
  /// In the order in which a run meets them. Plain accesses have no order, and are left out.
  std::vector<LabelOrder> labels = {};
  /// Set if the model is wrong even with every order at seq_cst.
  std::optional<Judgement> hopeless = {};
  /// Whether `needed` has been shown to be enough.
  bool sufficient = false;
  /// Why it may not be the weakest. Empty if it is.
  std::string shortfall = {};

  /// As `--memory` takes them.
  [[nodiscard]] MemoryOrders orders() const;
  [[nodiscard]] Verdict verdict() const;
};

/// Throws `BadInput`, and `Fault` if the model misbehaves at seq_cst.
[[nodiscard]] Weakening weaken(const ModelType& model, WeakeningPlan plan, CheckOptions options,
                               Budget& budget);

}  // namespace snapcheck

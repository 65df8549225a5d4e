// Finds a weakest memory order for each label and fence of a model.
#pragma once

#include "harness/tasks/check.hpp"

namespace snapcheck {

/// What goes wrong if one label has an order just below the one that it needs.
struct Forcing {
  MemoryOrder weaker;
  /// In words: the property that breaks, or the fault.
  std::string breaks;
  Problem problem;
  Script script;
  /// Unless it is a fault, such as a loop that never ends.
  std::optional<Execution> execution = {};
};

struct LabelOrder {
  std::string label;
  /// What its steps can do. A fence does neither.
  bool loads = false;
  bool stores = false;
  MemoryOrder written = MemoryOrder::seq_cst;
  /// For a label that only loads or only stores, acquire and release are both `acq_rel`.
  MemoryOrder needed = MemoryOrder::seq_cst;
  /// One for each order just below. Fewer if a search could not decide.
  std::vector<Forcing> forcings = {};
};

struct Weakening {
  std::vector<Scenario> scenarios;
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

/// With `every_order`, each scenario also stands for those with its threads in another order.
/// Throws `BadInput`, and `Fault` if the model misbehaves at seq_cst.
[[nodiscard]] Weakening weaken(const ModelType& model, std::vector<Scenario> scenarios,
                               bool every_order, CheckOptions options, Budget& budget);

}  // namespace snapcheck

// Judges the results of finished executions. Many have the same results, so it remembers their
// legal orders. Each job has a judge of its own.
#pragma once

#include <absl/container/node_hash_map.h>

#include <mutex>

#include "checks/weak/linearizability.hpp"
#include "harness/monitors/result_monitor.hpp"
#include "harness/weak/partial_execution.hpp"

namespace snapcheck {

/// One job's view of a specification that several share. Throws `Unlearned` where a user's code
/// would have to run.
class SharedSpecification final : public Specification {
 public:
  SharedSpecification(Specification& shared, std::mutex& turn) : shared_(shared), turn_(turn) {}

  [[nodiscard]] Effect apply(State state, const Operation& op) override;

 private:
  Specification& shared_;
  std::mutex& turn_;
  absl::flat_hash_map<
      std::tuple<State, ThreadId, OpKind, Cell, Value, const Method*, detail::Arguments>, Effect>
      effects_;
};

class ResultsJudge {
 public:
  ResultsJudge(const Scenario& scenario, Specification& specification)
      : scenario_(scenario), specification_(specification) {}

  /// The execution's outcome is added to `outcomes`, unless it has been since the last
  /// `begin_anew`.
  [[nodiscard]] LegalOrders& legal_orders_of(const PartialExecution& execution,
                                             std::set<Outcome>& outcomes);
  void begin_anew() { ++round_; }

 private:
  struct Known {
    LegalOrders legal;
    /// When its outcome was last given out.
    std::uint64_t round = 0;
  };

  const Scenario& scenario_;
  Specification& specification_;
  /// By the results of all the operations.
  absl::node_hash_map<std::vector<const Cells*>, Known> known_;
  std::uint64_t round_ = 1;
};

}  // namespace snapcheck

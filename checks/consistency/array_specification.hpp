// The specification of a snapshot of an array: a write sets one cell, and a scan returns them all.
#pragma once

#include "checks/consistency/specification.hpp"

namespace snapcheck {

class ArraySpecification final : public Specification {
 public:
  explicit ArraySpecification(int cells);

  [[nodiscard]] Effect apply(State state, const Operation& op) override;
  /// By the search of whole_history.hpp, which knows what writes and scans do.
  [[nodiscard]] std::optional<std::vector<OpId>> linearization_of(Operations ops) override;
  /// True of a write to a cell that only ever holds 0.
  [[nodiscard]] bool is_inert(const Operation& op, Operations others) const override;

  [[nodiscard]] bool is_minimal() const override { return true; }

 private:
  /// A state has the number of the result that a scan gets in it.
  [[nodiscard]] const Cells& contents(State state) const { return result(int{state}); }

  ResultId nothing_;
};

/// As for a `Specification`, but it numbers no states, so the array may be very wide.
[[nodiscard]] bool is_linearization(Operations ops, const Cells& initial,
                                    const std::vector<OpId>& order);

}  // namespace snapcheck

// What an object does when its calls come one at a time. Every judgement of results goes by this.
//
// A specification is an automaton, (state, call) → (result, state). States and results have small
// numbers, so a search can copy and compare them whatever the object is. For a counter:
//
//   (0, add(2)) → (nothing, 1)      (1, total) → (2, 1)
#pragma once

#include <optional>

#include "checks/consistency/whole_history.hpp"
#include "checks/history/numbering.hpp"

namespace snapcheck {

/// Only one thread may use it at a time, since it numbers what it meets.
class Specification {
 public:
  /// State 0 is the start. Two states may be alike and still have different numbers.
  using State = Id<struct SpecificationStateTag>;
  /// Two results are equal just when their numbers are.
  using ResultId = Id<struct ResultTag>;

  struct Effect {
    ResultId result;
    State next;
  };

  Specification() = default;
  Specification(const Specification&) = delete;
  Specification& operator=(const Specification&) = delete;
  virtual ~Specification() = default;

  /// Of `op`, only its thread and what it calls matter.
  [[nodiscard]] virtual Effect apply(State state, const Operation& op) = 0;
  /// An order that keeps to real time and gives each operation that returned its result.
  [[nodiscard]] virtual std::optional<std::vector<OpId>> linearization_of(Operations ops);
  /// Whether `op` is known to fit anywhere in any sequence that is made of `others`.
  [[nodiscard]] virtual bool is_inert(const Operation& /*op*/, Operations /*others*/) const {
    return false;
  }

  /// Whether it is known that any two of its states can be told apart.
  [[nodiscard]] virtual bool is_minimal() const { return false; }
  /// Whether `apply` would have to run a user's code, which only the main thread may do.
  [[nodiscard]] virtual bool would_run_code(State /*state*/, const Operation& /*op*/) const {
    return false;
  }
  /// Whether some effect so far has depended on which thread made the call.
  [[nodiscard]] virtual bool tells_threads_apart() const { return false; }

  /// The state after `op`. Nothing if `op` has returned, with a result that it would not get here.
  [[nodiscard]] std::optional<State> after(State state, const Operation& op);
  [[nodiscard]] ResultId id_of(const Cells& result) { return results_.number_of(result); }
  [[nodiscard]] const Cells& result(ResultId id) const { return results_[id]; }

 private:
  Numbering<Cells> results_;
};

/// Whether `order` has each operation that returned once, has none that failed, and puts none
/// before one that had returned when it began.
[[nodiscard]] bool keeps_real_time(Operations ops, const std::vector<OpId>& order);
/// Whether, besides, each operation that returned gets its result when they run in that order.
[[nodiscard]] bool is_linearization(Operations ops, Specification& specification,
                                    const std::vector<OpId>& order);

}  // namespace snapcheck

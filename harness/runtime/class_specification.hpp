// A user's class as a specification.
//
// The class runs in the sandbox, as a model does, on a fiber of its own. The object and all that it
// allocates lie on that fiber's heap, so a *state* is the bytes of that heap. The class needs no
// copy, comparison or hash, and none that it has is trusted.
//
// The class may be an algorithm, as when an object is its own specification. Each step is then
// answered at once, and the registers are part of the state too.
#pragma once

#include <absl/container/flat_hash_map.h>

#include "checks/consistency/specification.hpp"
#include "harness/runtime/action.hpp"
#include "harness/runtime/problem.hpp"
#include "harness/runtime/turns.hpp"

namespace snapcheck {

class ClassSpecification final : public Specification {
 public:
  explicit ClassSpecification(const Problem& problem)
      : model_(*problem.model), threads_(problem.scenario.threads()) {}

  /// Throws `Fault` if the class misbehaves.
  [[nodiscard]] Effect apply(State state, const Operation& op) override;
  [[nodiscard]] bool would_run_code(State state, const Operation& op) const override {
    return !effects_.contains(Question{state, op.method, op.arguments, undefined}) &&
           !effects_.contains(Question{state, op.method, op.arguments, op.thread});
  }
  [[nodiscard]] bool tells_threads_apart() const override { return tells_threads_apart_; }

 private:
  /// The number of the heap's bytes, and the number of each register's value.
  using Contents = std::pair<int, std::vector<ValueId>>;
  /// The thread is `undefined` if the call did not ask who made it.
  using Question = std::tuple<State, const Method*, detail::Arguments, ThreadId>;

  struct Answer {
    Cells result;
    std::string heap;
    std::vector<ValueId> registers;
  };

  /// How a state was first reached.
  struct Origin {
    State from;
    Operation op;
  };

  // These throw `Misconduct`.
  void construct();
  Answer ask_until_sure(State state, const Operation& op);
  Answer ask(State state, const Operation& op);
  void take_step(const detail::Request& request, std::vector<ValueId>& registers,
                 std::vector<bool>& linked);
  const Call& give_turn(ThreadId thread);

  ValueId id_of_value(std::string_view bytes) { return values_.number_of(std::string(bytes)); }
  /// `op` is null for the constructor.
  [[nodiscard]] std::string fault_in(State state, const Operation* op, std::string cause) const;

  const ModelType& model_;
  int threads_;
  /// Null until the first call, since many runs are never judged.
  std::shared_ptr<Sandbox> sandbox_;
  void* object_ = nullptr;
  std::array<std::byte*, max_threads> own_blocks_{};
  Numbering<std::string> heaps_;
  Numbering<std::string> values_;
  Numbering<Contents> states_;
  /// By state.
  std::vector<Origin> origins_;
  absl::flat_hash_map<Question, Effect> effects_;
  /// So that a call that does not end is waited for only once.
  absl::flat_hash_map<Question, std::string> faults_;
  bool tells_threads_apart_ = false;
};

}  // namespace snapcheck

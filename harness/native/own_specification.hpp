// Real code as its own specification: each call runs alone, and a state is one of shared memory.
#pragma once

#include "checks/consistency/specification.hpp"
#include "harness/native/machine.hpp"

namespace snapcheck::native {

class OwnSpecification final : public Specification {
 public:
  explicit OwnSpecification(const ModelType& model) : model_(model) {}

  /// A call that would wait or crash gets `no_return`, so no order can have it there. Throws
  /// `Fault`.
  [[nodiscard]] Effect apply(State state, const Operation& op) override;
  [[nodiscard]] bool would_run_code(State, const Operation&) const override { return true; }
  [[nodiscard]] bool tells_threads_apart() const override { return true; }

 private:
  [[nodiscard]] Effect run_alone(State state, const Operation& op);

  const ModelType& model_;
  /// With no other thread, no access needs to be loosened.
  std::shared_ptr<Machine> machine_ = Machine::of(model_, {});
  absl::flat_hash_map<std::tuple<State, ThreadId, const Method*, detail::Arguments>, Effect>
      effects_;
};

}  // namespace snapcheck::native

#include "harness/native/own_specification.hpp"

#include <fmt/format.h>

#include "checks/history/result_words.hpp"
#include "harness/runtime/problem.hpp"

namespace snapcheck::native {

Specification::Effect OwnSpecification::apply(State state, const Operation& op) {
  const std::tuple question{state, op.thread, op.method, op.arguments};
  if (const auto known = effects_.find(question); known != effects_.end()) return known->second;
  return effects_[question] = run_alone(state, op);
}

Specification::Effect OwnSpecification::run_alone(State state, const Operation& op) {
  Contents& contents = machine_->contents();
  Machine::Stride stride{.next = machine_->begin(op, {}), .contents = int{state}};
  absl::flat_hash_set<std::pair<StateId, ContentsId>> met;
  while (defined(stride.next) && std::ssize(met) < max_op_steps &&
         met.emplace(stride.next, stride.contents).second) {
    const Request& request = machine_->request(machine_->request_at(stride.next));
    const std::string found =
        returns_value(request.access()) ? contents.read(stride.contents, request.bytes) : "";
    stride = machine_->step(stride.next, stride.contents, {found});
  }
  if (!stride.fault.empty())
    throw Fault(
        fmt::format("{} is faulty, in {}: {}", model_.info.name, to_text(op), stride.fault));
  if (defined(stride.next) || stride.broken) return {id_of(no_return), state};
  return {id_of(stride.result),
          int{contents.collected(stride.contents, [](const Block&) { return true; })}};
}

}  // namespace snapcheck::native

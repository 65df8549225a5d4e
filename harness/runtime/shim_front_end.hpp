// Runs a model that is written against the shim: each of its calls on a register is a step.
#pragma once

#include "harness/runtime/front_end.hpp"
#include "harness/runtime/mutator.hpp"
#include "harness/runtime/turns.hpp"

namespace snapcheck {

class ShimFrontEnd final : public FrontEnd {
 public:
  /// Builds the model. Throws `Misconduct`.
  explicit ShimFrontEnd(Instance& instance) : instance_(instance) { construct(); }
  ~ShimFrontEnd() override;

  void shift_seats(int places) override { shift_ = places; }
  [[nodiscard]] bool remembers() const override { return !own_values_.empty(); }
  [[nodiscard]] Pause begin(OpId op, const Legacy& legacy, Rules rules) override;
  [[nodiscard]] Pause resume(OpId op, const Action& action, Reply reply, Rules rules) override;
  [[nodiscard]] ValueId stored(const Action& action, Reply reply) override;
  void save(ThreadId thread, std::string& image) const override;
  void restore(ThreadId thread, std::string_view image) override;

 private:
  /// The registers on which the operation under way has done an LL.
  using Linked = std::bitset<max_registers>;

  [[nodiscard]] const Operation& operation(OpId op) const {
    return instance_.problem().scenario.ops[op];
  }
  [[nodiscard]] ThreadId seat_of(ThreadId thread) const {
    return (thread + shift_) % instance_.threads();
  }
  // These throw `Misconduct`.
  void construct();

  const Call& give_turn(ThreadId seat, Rules rules);
  /// `returned` is set if the operation has returned already, and only delayed writes were left.
  Pause advance(OpId op, Rules rules, bool at_start, const Call* returned);
  Action stand_in_for(const Operation& op);
  Action admit(const detail::Request& request, ThreadId thread);
  void give_orders(Action& action, const detail::Request& request, Site& site);
  ValueId id_of(RegisterId reg, std::string_view bytes);

  std::shared_ptr<Sandbox> sandbox_ = Sandbox::shared();
  Instance& instance_;
  std::unique_ptr<void, void (*)(void*)> model_{nullptr, instance_.problem().model->destroy};
  std::array<Linked, max_threads> linked_{};
  OwnValues own_values_;
  std::array<std::byte*, max_threads + 1> own_blocks_{};
  int shift_ = 0;
  Mutator mutator_{mutation_of(*instance_.problem().model), instance_.problem().memory.weak()};
};

}  // namespace snapcheck

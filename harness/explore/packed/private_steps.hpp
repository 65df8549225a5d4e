// Finds the steps that concern no other thread, so that a search need not try them in every order.
//
// A writer that reads its own cell gets the same value whether the others go first or not, and they
// cannot tell that it has read. So the search takes that step alone: a partial-order reduction.
//
// What the others may still do is read off the footprints of their operations. Open tables can
// learn of an access that was not foreseen. That *refutes* the footprints, and the search is void.
// docs/internals/reductions.md shows that a search which is never refuted misses no such access.
#pragma once

#include "harness/explore/packed/transition_system.hpp"

namespace snapcheck {

class PrivateSteps {
 public:
  explicit PrivateSteps(const TransitionSystem& system)
      : system_(system),
        relied_on_(system.locals().footprints()),
        still_to_come_((relied_on_.size() + 1) * max_registers) {
    const Scenario& scenario = system.locals().instance().problem().scenario;
    for (OpId op = 0; op < scenario.op_count(); ++op) {
      for (OpId later = op; defined(later); later = scenario.after(later)) {
        for (RegisterId reg = 0; reg < max_registers; ++reg) {
          still_to_come_[index(op, reg)] |= (relied_on_[later].touched[reg] ? touched : 0) |
                                            (relied_on_[later].written[reg] ? written : 0);
        }
      }
    }
  }

  [[nodiscard]] bool refuted() const { return system_.locals().footprints() != relied_on_; }

  /// Whether a thread's next step is private. Any number of threads may call it.
  [[nodiscard]] bool is_next(const Word* state, ThreadId t) const {
    return is_next(state, nodes_in(state), t);
  }

  /// The first thread whose next step is, or `undefined`.
  [[nodiscard]] ThreadId first_in(const Word* state) const {
    const Nodes nodes = nodes_in(state);
    for (ThreadId t = 0; t < system_.threads(); ++t) {
      if (is_next(state, nodes, t)) return t;
    }
    return undefined;
  }

 private:
  using Nodes = std::array<const Node*, max_threads>;

  [[nodiscard, gnu::always_inline]] Nodes nodes_in(const Word* state) const {
    Nodes nodes;
    for (ThreadId t = 0; t < system_.threads(); ++t) nodes[t] = &system_.node(state, t);
    return nodes;
  }

  [[nodiscard, gnu::always_inline]] bool is_next(const Word* state, const Nodes& nodes,
                                                 ThreadId t) const {
    const Node& node = *nodes[t];
    if (!node.can_step()) return false;
    Uses others = 0;
    for (ThreadId u = 0; u < system_.threads(); ++u)
      others |= u == t ? 0 : still_to_come_[index(nodes[u]->within, node.reg)];
    if ((others & written) != 0) return false;
    const ValueId value = system_.value(state, node.reg);
    const Move* move =
        system_.tables().known_move(node, node.kind == Node::Kind::by_value ? int{value} : 0);
    // In a loop, one thread could take private steps for ever.
    if (move == nullptr || defined(move->event) || system_.locals().loops()) return false;
    // To write the same value again changes nothing, unless it breaks a link.
    const bool changes =
        defined(move->written) && (move->written != value || system_.is_linkable(node.reg));
    return others == 0 || !changes;
  }

  using Uses = std::uint8_t;
  static constexpr Uses touched = 1;
  static constexpr Uses written = 2;

  /// A thread that has finished has the first row, which is empty.
  [[nodiscard]] static std::size_t index(OpId op, RegisterId reg) {
    return (defined(op) ? op + 1 : 0) * max_registers + reg;
  }

  const TransitionSystem& system_;
  std::vector<Footprint> relied_on_;
  /// What an operation, or a later one of its thread, may do to a register.
  std::vector<Uses> still_to_come_;
};

}  // namespace snapcheck

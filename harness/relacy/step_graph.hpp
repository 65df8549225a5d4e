// The steps between the states that Relacy has explored.
//
// A run that ends at a known state stands for all the ways of going on from there. So no one run
// shows how many interleavings there are, how long an operation can be, or a deadlock. The graph
// does.
#pragma once

#include "checks/history/history.hpp"

namespace snapcheck {

class StepGraph {
 public:
  struct Totals {
    /// Some state lies on a cycle. `interleavings` and `longest` then mean nothing.
    bool loops = false;
    /// From some state, the threads cannot all finish.
    bool stuck = false;
    double interleavings = 0;
    StepBounds longest = {0, 0};
  };

  /// The last step of `history` leads from one state to the other. State 0 is the start.
  void add(int from, int to, const History& history);

  /// Every state must have had all its steps added.
  [[nodiscard]] Totals totals() const;

 private:
  struct Edge {
    int to;
    std::uint8_t thread;
    OpKind kind;
    bool returns;
    bool spurious;
  };

  /// `order` has each state after those that it leads to, as far as cycles allow.
  [[nodiscard]] bool is_stuck(const std::vector<int>& order) const;

  /// By state. One with none is a state in which every thread has finished.
  std::vector<std::vector<Edge>> edges_{1};
};

}  // namespace snapcheck

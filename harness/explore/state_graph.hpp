// Global states as a plain graph, and the search for cycles in it.
#pragma once

#include <span>

#include "harness/explore/breadth_first.hpp"

namespace snapcheck {

/// The states are numbered layer by layer, so a lower one is no further from the start.
class StateGraph {
 public:
  using Index = StateSet::Index;

  struct Edge {
    Index to;
    std::int16_t option;
    std::uint8_t thread;
    /// The step ends its operation.
    bool returns : 1;
    bool spurious : 1;

    [[nodiscard]] Turn turn() const { return {thread, option, spurious}; }
  };

  /// Asked of an edge and the state that it leaves.
  using Test = std::function<bool(Index, const Edge&)>;

  /// The graph of the `layers` that a search has expanded. Unless it `finished`, the states of the
  /// last layer are *unexplored*, and get no edges.
  StateGraph(const TransitionSystem& system, const std::vector<BreadthFirst::States>& layers,
             bool finished, const ExploreOptions& options, Budget& budget);

  [[nodiscard]] Index size() const { return states_.size(); }
  [[nodiscard]] const Word* operator[](Index state) const { return states_[state]; }
  [[nodiscard]] bool unexplored(Index state) const { return state >= explored_; }
  [[nodiscard]] std::span<const Edge> edges_from(Index state) const {
    return std::span(edges_).subspan(first_edge_[state],
                                     first_edge_[state + 1] - first_edge_[state]);
  }

  /// A path from the start to `state`, with the fewest edges.
  [[nodiscard]] Path way_to(Index state) const;
  /// The nearest cycle of `allowed` edges that begins with a `wanted` one, by its shortest round.
  /// No step goes the spurious way for ever, so such edges are in no cycle.
  [[nodiscard]] std::optional<Lasso> first_cycle(const Test& allowed, const Test& wanted) const;
  /// The same with every edge allowed, which is quick after the first time.
  [[nodiscard]] std::optional<Lasso> first_cycle(const Test& wanted) const;

 private:
  /// Of the states from `first` up to `end`. `reached` is room to work in.
  void find_edges(const TransitionSystem& system, const ExploreOptions& options, Index first,
                  Index end, std::vector<Word>& reached);
  [[nodiscard]] std::optional<Lasso> first_cycle_in(const std::vector<Index>& component,
                                                    const Test& allowed, const Test& wanted) const;
  /// By state: the number of its strongly connected component, over the `allowed` edges.
  [[nodiscard]] std::vector<Index> components(const Test& allowed) const;
  /// Breadth first from `from`, whose own edges must pass `first`, until an edge leads to `to`.
  [[nodiscard]] Path route(Index from, Index to, const Test& first, const Test& allowed) const;

  Budget& budget_;
  StateSet states_;
  Index explored_ = 0;
  std::vector<Edge> edges_;
  /// Over all the edges. Empty until they are needed.
  mutable std::vector<Index> components_;
  /// By state, and then one past the last edge.
  std::vector<std::size_t> first_edge_{0};
};

/// Shows `visit` the whole graph, unless there is a fault. What `visit` enters in `result` is saved
/// with the search, so a resumed command does not call `visit` again.
void visit_graph(TransitionSystem& system, ExploreOptions options, Budget& budget,
                 Exploration& result, const std::function<void(const StateGraph&)>& visit);

}  // namespace snapcheck

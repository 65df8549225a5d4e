// What the whole graph of states says about progress: deadlocks, cycles that never end, the longest
// operations and the number of interleavings.
#include <cmath>
#include <limits>

#include "harness/explore/state_graph.hpp"

namespace snapcheck {
namespace {

class GraphAnalysis {
 public:
  GraphAnalysis(TransitionSystem& system, const StateGraph& graph, const ExploreOptions& options,
                Budget& budget, Exploration& result)
      : system_(system), graph_(graph), options_(options), budget_(budget), result_(result) {}

  void run() {
    find_stuck();
    if (result_.stuck) return;
    for (const Progress condition : options_.lassos) {
      if (const auto lasso = lasso_against(condition))
        result_.lassos[condition] = {spelled_out(lasso->prefix), lasso->round};
    }
    if (!result_.complete || !(options_.count || options_.measure_lengths)) return;
    const double interleavings = endless() ? 0 : count();
    result_.spins = std::isinf(interleavings);
    if (options_.count) result_.interleavings = interleavings;
    if (!options_.measure_lengths) return;
    const auto may_starve = [&](const ThreadGroup& group) { return may_loop(group[0]); };
    if (endless() && options_.twins && std::ranges::any_of(system_.twins(), may_starve)) {
      result_.lassos[Progress::wait_free] = {};
    } else {
      measure();
    }
  }

 private:
  using Index = StateGraph::Index;
  using Edge = StateGraph::Edge;

  [[nodiscard]] const Problem& problem() const { return system_.locals().instance().problem(); }
  [[nodiscard]] bool endless() const { return problem().menu.has_value(); }
  Path spelled_out(const Path& path) { return system_.spell_out(path, options_.effects()); }

  /// Within one operation, for all that its table says.
  [[nodiscard]] bool may_loop(ThreadId t) const {
    return !most_steps(system_.tables(), [t](const Node& node) { return node.thread == t; });
  }

  /// The thread and its twins, whose seats a path may exchange.
  [[nodiscard]] ThreadSet with_twins(ThreadId t) const {
    ThreadSet threads = ThreadSet().set(t);
    for (const ThreadGroup& group : system_.twins()) {
      for (const ThreadId twin : group)
        threads[twin] = threads[twin] || (options_.twins && std::ranges::count(group, t) != 0);
    }
    return threads;
  }

  /// Of the lassos that `find` gives for each thread, the one with the fewest steps.
  template <class Find>
  [[nodiscard]] std::optional<Lasso> shortest_of(Find find) const {
    const auto steps = [](const Lasso& lasso) { return lasso.prefix.size() + lasso.round.size(); };
    std::optional<Lasso> best;
    for (ThreadId t = 0; t < system_.threads(); ++t) {
      // An earlier twin has had the same answer.
      if ((with_twins(t) << (max_threads - t)).any()) continue;
      const std::optional<Lasso> lasso = find(t);
      if (lasso && (!best || steps(*lasso) < steps(*best))) best = lasso;
    }
    return best;
  }

  /// A cycle in which one operation takes steps and does not return, whatever the others do.
  [[nodiscard]] std::optional<Lasso> starving(std::optional<bool> writing) const {
    return shortest_of([&](ThreadId t) -> std::optional<Lasso> {
      const ThreadSet threads = with_twins(t);
      const auto is_its_step = [&](Index from, const Edge& edge) {
        return threads[edge.thread] &&
               (!writing ||
                *writing == (system_.node(graph_[from], edge.thread).op == OpKind::write));
      };
      // In a scenario no cycle has a return in it.
      if (!endless()) return graph_.first_cycle(is_its_step);
      // One endless twin cannot be followed through the sorting, but its table may rule this out.
      if (threads.count() > 1) return may_loop(t) ? std::optional(Lasso()) : std::nullopt;
      const auto within_one = [&](Index from, const Edge& edge) {
        const Node& node = system_.node(graph_[from], t);
        return node.kind != Node::Kind::choice &&
               (!writing || *writing == (node.op == OpKind::write)) &&
               !(edge.thread == t && edge.returns);
      };
      return graph_.first_cycle(within_one, [t](Index, const Edge& e) { return e.thread == t; });
    });
  }

  [[nodiscard]] std::optional<Lasso> lasso_against(Progress condition) const {
    const auto any = [](Index, const Edge&) { return true; };
    if (condition == Progress::wait_free) return starving(std::nullopt);
    if (condition == Progress::lock_free)
      return graph_.first_cycle([](Index, const Edge& edge) { return !edge.returns; }, any);
    return shortest_of([&](ThreadId t) {
      const auto alone = [threads = with_twins(t)](Index, const Edge& edge) {
        return threads[edge.thread] && !edge.returns;
      };
      return graph_.first_cycle(alone, any);
    });
  }

  /// Endless threads need not begin another operation, nor a step go the spurious way, so neither
  /// may be counted on as a way out.
  void find_stuck() {
    std::vector<bool> can_finish(graph_.size());
    for (Index state = 0; state < graph_.size(); ++state) {
      // What lies past the step limit, or past the search, is not known and may be a way out.
      can_finish[state] = graph_.unexplored(state) || system_.finished(graph_[state]) ||
                          system_.any(graph_[state], Node::Kind::out_of_steps);
    }
    const auto leads_out = [&](const Edge& e) {
      return !defined(e.option) && !e.spurious && can_finish[e.to];
    };
    for (bool changed = true; std::exchange(changed, false); budget_.poll()) {
      for (Index state = graph_.size(); state-- > 0;) {
        if (!can_finish[state] && std::ranges::any_of(graph_.edges_from(state), leads_out))
          can_finish[state] = changed = true;
      }
    }
    const auto stuck = std::find(can_finish.begin(), can_finish.end(), false);
    if (stuck != can_finish.end())
      result_.stuck = spelled_out(graph_.way_to(static_cast<Index>(stuck - can_finish.begin())));
  }

  /// Raises each state's `Lengths` to the most that any path to it has, until none rises. A kind of
  /// operation that can go on for ever is left out, and gets one step more than its bound.
  void measure() {
    const auto cap_for = [&](bool writing) {
      return (endless() || result_.spins) && starving(writing) ? 0 : max_op_steps + 1;
    };
    const StepBounds caps{cap_for(true), cap_for(false)};
    TransitionSystem::Effects effects = options_.effects();
    std::vector<Word> next = system_.follow({}, effects);
    std::vector<Lengths> lengths(graph_.size());
    lengths[0] = effects.lengths;
    // Once an operation has taken the longest way through the tables, none can take more steps.
    const auto ceiling = [&](bool writing, int cap) {
      const auto counts = [&](const Node& node) { return (node.op == OpKind::write) == writing; };
      return cap == 0
                 ? 0
                 : most_steps(system_.tables(), counts).value_or(std::numeric_limits<int>::max());
    };
    const StepBounds ceilings{ceiling(true, caps.write), ceiling(false, caps.scan)};
    const auto can_rise = [&] {
      return effects.longest.write < ceilings.write || effects.longest.scan < ceilings.scan;
    };
    std::vector<bool> risen(graph_.size(), true);
    for (bool again = true; std::exchange(again, false);) {
      for (Index state = 0; state < graph_.size() && can_rise(); ++state) {
        if (state % 4096 == 0) budget_.poll();
        if (!risen[state]) continue;
        risen[state] = false;
        for (const Edge& edge : graph_.edges_from(state)) {
          if (edge.spurious) continue;
          Lengths& after = effects.lengths = lengths[state];
          static_cast<void>(system_.step(graph_[state], edge.turn(), next.data(), effects));
          for (ThreadId t = 0; t < system_.threads(); ++t) {
            const bool writing = system_.node(next.data(), t).op == OpKind::write;
            after.set(t, std::min(after[t], writing ? caps.write : caps.scan));
          }
          std::ranges::transform(after.words, lengths[edge.to].words, after.words.begin(),
                                 Lengths::greater);
          if (std::exchange(lengths[edge.to], after) != after) risen[edge.to] = again = true;
        }
      }
    }
    const StepBounds bounds = problem().bounds();
    result_.longest = {caps.write == 0 ? bounds.write + 1 : effects.longest.write,
                       caps.scan == 0 ? bounds.scan + 1 : effects.longest.scan};
  }

  /// Counts the interleavings in topological order. A state never `ready` is on or behind a cycle.
  [[nodiscard]] double count() const {
    double interleavings = 0;
    std::vector<Index> unseen(graph_.size());
    for (Index state = 0; state < graph_.size(); ++state) {
      for (const Edge& edge : graph_.edges_from(state)) ++unseen[edge.to];
    }
    std::vector<double> ways(graph_.size());
    ways[0] = 1;
    std::vector<Index> ready;
    if (unseen[0] == 0) ready.push_back(0);
    for (std::size_t k = 0; k < ready.size(); ++k) {
      const Index from = ready[k];
      if (system_.finished(graph_[from])) interleavings += ways[from];
      for (const Edge& edge : graph_.edges_from(from)) {
        ways[edge.to] += ways[from];
        if (--unseen[edge.to] == 0) ready.push_back(edge.to);
      }
    }
    return ready.size() < graph_.size() ? std::numeric_limits<double>::infinity() : interleavings;
  }

  TransitionSystem& system_;
  const StateGraph& graph_;
  const ExploreOptions& options_;
  Budget& budget_;
  Exploration& result_;
};

}  // namespace

void explore_cycles(TransitionSystem& system, const ExploreOptions& options, Budget& budget,
                    Exploration& result) {
  visit_graph(system, options, budget, result, [&](const StateGraph& graph) {
    GraphAnalysis(system, graph, options, budget, result).run();
  });
}

}  // namespace snapcheck

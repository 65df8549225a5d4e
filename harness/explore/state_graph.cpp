#include "harness/explore/state_graph.hpp"

#include "harness/machine/jobs.hpp"

namespace snapcheck {

StateGraph::StateGraph(const TransitionSystem& system,
                       const std::vector<BreadthFirst::States>& layers, bool finished,
                       const ExploreOptions& options, Budget& budget)
    : budget_(budget), states_(system.words(), system.words()) {
  const int words = system.words();
  std::size_t total = 0;
  for (const BreadthFirst::States& layer : layers) total += layer.size() / words;
  states_.reset(total);
  for (const BreadthFirst::States& layer : layers) {
    const bool explored = finished || &layer != &layers.back();
    for (std::size_t at = 0; at < layer.size(); at += words) {
      if (const std::size_t ahead = at + 8 * words; ahead < layer.size())
        states_.prefetch(&layer[ahead]);
      states_.insert(&layer[at]);
      first_edge_.push_back(first_edge_.back());
      if (explored) system.for_each_turn(&layer[at], [&](Turn) { ++first_edge_.back(); });
    }
    if (explored) explored_ = size();
    budget.poll();
  }

  edges_.resize(first_edge_.back());
  const auto pieces = static_cast<int>(explored_ / worth_sharing + 1);
  share_out(pieces, std::min(options.jobs, pieces), [&](int /*job*/, int piece) {
    constexpr Index batch = 16;
    const auto end =
        static_cast<Index>(std::min<std::size_t>((piece + 1) * worth_sharing, explored_));
    std::vector<Word> reached;
    for (Index from = piece * worth_sharing; from < end; from += batch)
      find_edges(system, options, from, std::min(from + batch, end), reached);
    budget.poll();
  });
}

/// It takes all the steps before it looks any state up, so that the look-ups overlap.
void StateGraph::find_edges(const TransitionSystem& system, const ExploreOptions& options,
                            Index first, Index end, std::vector<Word>& reached) {
  const int words = system.words();
  const std::size_t base = first_edge_[first];
  reached.resize((first_edge_[end] - base) * words);
  const auto target = [&](std::size_t edge) { return &reached[(edge - base) * words]; };
  std::size_t edge = base;
  for (Index from = first; from < end; ++from) {
    const Seats alike = options.twins ? system.first_alike(states_[from]) : own_seats;
    std::array<std::size_t, max_threads> first_edge{};
    system.for_each_turn(states_[from], [&](Turn turn) {
      const std::size_t way = defined(turn.option) ? turn.option : static_cast<int>(turn.spurious);
      if (way == 0) first_edge[turn.thread] = edge;
      TransitionSystem::Effects effects = options.effects();
      if (alike[turn.thread] != turn.thread) {
        const std::size_t same = first_edge[alike[turn.thread]] + way;
        copy_words(target(same), words, target(edge));
        effects.returned = edges_[same].returns;
      } else {
        copy_words(states_[from], words, target(edge));
        if (TransitionSystem::Miss miss; !system.try_step(target(edge), turn, effects, miss))
          throw std::logic_error("a step that the search took is not in its tables");
        states_.prefetch(target(edge));
      }
      edges_[edge++] = {0, static_cast<std::int16_t>(turn.option),
                        static_cast<std::uint8_t>(turn.thread), effects.returned, turn.spurious};
    });
  }
  for (std::size_t k = base; k < edge; ++k) states_.prefetch_record(target(k));
  for (std::size_t k = base; k < edge; ++k) edges_[k].to = states_.index_of(target(k));
}

/// Tarjan's search for strongly connected components, without recursion.
std::vector<StateGraph::Index> StateGraph::components(const Test& allowed) const {
  struct Visit {
    Index state;
    Index number;
    std::size_t next_edge;
  };

  constexpr Index done = std::numeric_limits<Index>::max();
  // 0 for a state not yet met, and `done` once its component is known.
  std::vector<Index> lowest(size());
  std::vector<Index> component(size());
  std::vector<Index> pending;
  std::vector<Visit> path;
  Index met = 0;
  const auto enter = [&](Index state) {
    path.push_back({state, lowest[state] = ++met, 0});
    pending.push_back(state);
    if (met % 4096 == 0) budget_.poll();
  };
  for (Index root = 0; root < size(); ++root) {
    if (lowest[root] == 0) enter(root);
    while (!path.empty()) {
      Visit& visit = path.back();
      const Index state = visit.state;
      if (const auto edges = edges_from(state); visit.next_edge < edges.size()) {
        const Edge& edge = edges[visit.next_edge];
        const bool counts = !edge.spurious && allowed(state, edge);
        if (counts && lowest[edge.to] == 0) {
          enter(edge.to);
          continue;
        }
        ++visit.next_edge;
        if (counts) lowest[state] = std::min(lowest[state], lowest[edge.to]);
        continue;
      }
      if (lowest[state] == visit.number) {
        for (Index member = done; member != state; pending.pop_back()) {
          lowest[member = pending.back()] = done;
          component[member] = state;
        }
      }
      path.pop_back();
    }
  }
  return component;
}

Path StateGraph::route(Index from, Index to, const Test& first, const Test& allowed) const {
  absl::flat_hash_map<Index, std::pair<Index, Turn>> reached_by;
  for (std::deque<Index> queue{from}; !reached_by.contains(to); queue.pop_front()) {
    const Index at = queue.front();
    for (const Edge& edge : edges_from(at)) {
      if (!allowed(at, edge) || (at == from && !first(at, edge))) continue;
      if (reached_by.try_emplace(edge.to, at, edge.turn()).second) queue.push_back(edge.to);
    }
    budget_.poll();
  }
  Path path;
  for (Index at = to; path.empty() || at != from; at = reached_by[at].first)
    path.push_back(reached_by[at].second);
  std::ranges::reverse(path);
  return path;
}

Path StateGraph::way_to(Index state) const {
  const auto any = [](Index, const Edge&) { return true; };
  return state == 0 ? Path{} : route(0, state, any, any);
}

std::optional<Lasso> StateGraph::first_cycle(const Test& allowed, const Test& wanted) const {
  return first_cycle_in(components(allowed), allowed, wanted);
}

std::optional<Lasso> StateGraph::first_cycle(const Test& wanted) const {
  const Test any = [](Index, const Edge&) { return true; };
  if (components_.empty()) components_ = components(any);
  return first_cycle_in(components_, any, wanted);
}

std::optional<Lasso> StateGraph::first_cycle_in(const std::vector<Index>& component,
                                                const Test& allowed, const Test& wanted) const {
  const auto stays = [&](Index from, const Edge& edge) {
    return component[from] == component[edge.to] && !edge.spurious && allowed(from, edge);
  };
  for (Index state = 0; state < size(); ++state) {
    for (const Edge& edge : edges_from(state)) {
      if (stays(state, edge) && wanted(state, edge))
        return Lasso{way_to(state), route(state, state, wanted, stays)};
    }
  }
  return std::nullopt;
}

void visit_graph(TransitionSystem& system, ExploreOptions options, Budget& budget,
                 Exploration& result, const std::function<void(const StateGraph&)>& visit) {
  options.trace = true;
  options.longest_trail = ExploreOptions{}.longest_trail;
  do {
    Lockstep lockstep(system, options, budget, result);
    std::optional<StateGraph> graph;
    {
      BreadthFirst search(system, options, budget, result, lockstep);
      search.run();
      if (!system.outgrown() && system.fault().empty() && !search.layers().empty())
        graph.emplace(system, search.layers(), result.complete, options, budget);
    }
    if (graph) visit(*graph);
    lockstep.conclude();
  } while (system.widen());
}

}  // namespace snapcheck

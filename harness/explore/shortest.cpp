// Dijkstra's search over pairs of a state and the thread that stepped last.
#include "harness/explore/shortest.hpp"

#include <map>

#include "harness/explore/packed/state_set.hpp"

namespace snapcheck {
namespace {

class RouteSearch {
 public:
  RouteSearch(TransitionSystem& system, const RouteOptions& options, Budget& budget)
      : system_(system),
        options_(options),
        budget_(budget),
        words_(system.words()),
        states_(words_, words_ + 1) {}

  Route run() {
    std::vector<Word> state = system_.follow({}, effects_);
    if (system_.outgrown()) return {};
    state.push_back(0);
    if (arrive(state.data(), Trail::none, undefined, {0, 0})) return found(Trail::none);
    while (!queue_.empty()) {
      const auto cheapest = queue_.extract(queue_.begin());
      for (const Candidate& next : cheapest.mapped()) {
        const Turn turn = Trail::last_turn(next.link);
        effects_ = {};
        if (!system_.step(states_[next.from], turn, state.data(), effects_)) return {};
        if (arrive(state.data(), next.link, turn.thread, cheapest.key())) return found(next.link);
        if (states_.size() > options_.allowance) return {};
      }
    }
    return {.settled = true};
  }

 private:
  using Price = std::pair<int, int>;

  struct Candidate {
    Trail::Link link;
    StateSet::Index from;
  };

  /// True at the goal. The word after a state is the set of threads by which it has been entered.
  bool arrive(const Word* state, Trail::Link link, ThreadId last, Price price) {
    const auto [index, fresh] = states_.insert(state);
    if (++arrivals_ % 256 == 0) budget_.spend(256);
    if (fresh && (system_.any(state, Node::Kind::faulty) ||
                  system_.monitor().is_goal(system_.monitor_state(state)))) {
      return true;
    }
    const Word bit = defined(last) ? Word{1} << last : ~Word{0};
    Word& entered = states_[index][words_];
    if ((entered & bit) != 0) return false;
    entered |= bit;
    const Trail::Link entry = trail_.enter(link);
    const auto offer = [&, from = index](ThreadId t, int switches) {
      if (!system_.node(state, t).can_step()) return;
      const Price next = options_.cost == Cost::switches_then_steps
                             ? Price{price.first + switches, price.second + 1}
                             : Price{price.first + 1, price.second + switches};
      for (int way = 0; way < system_.node(state, t).options; ++way)
        queue_[next].push_back({entry | static_cast<Word>(schedule_entry(t, way == 1)), from});
    };
    if (defined(last)) offer(last, 0);
    // A switch is cheapest from the first arrival.
    for (ThreadId t = 0; fresh && t < system_.threads(); ++t) {
      if (t != last) offer(t, defined(last) ? 1 : 0);
    }
    return false;
  }

  Route found(Trail::Link link) {
    return {true, schedule_of(system_.spell_out(trail_.path(link), {}))};
  }

  TransitionSystem& system_;
  const RouteOptions& options_;
  Budget& budget_;
  int words_;
  StateSet states_;
  Trail trail_;
  TransitionSystem::Effects effects_;
  std::map<Price, std::vector<Candidate>> queue_;
  std::uint64_t arrivals_ = 0;
};

}  // namespace

Route shortest_route(TransitionSystem& system, const RouteOptions& options, Budget& budget) {
  budget.begin("states, looking for the shortest run");
  Route route;
  do {
    route = RouteSearch(system, options, budget).run();
  } while (system.widen());
  return route;
}

int switches_in(const Schedule& schedule) {
  int switches = 0;
  for (std::size_t k = 1; k < schedule.size(); ++k)
    switches += thread_in(schedule[k]) != thread_in(schedule[k - 1]) ? 1 : 0;
  return switches;
}

}  // namespace snapcheck

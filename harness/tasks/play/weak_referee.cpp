// The referee of a game under weak memory.
//
// No summary serves here. What a load may read depends on the whole execution so far, so each
// execution is a state of its own. Only the order of steps that cannot see each other is forgotten.
#include <fmt/format.h>

#include "harness/tasks/play/referees.hpp"
#include "harness/weak/partial_execution.hpp"

namespace snapcheck {
namespace {

class WeakUnfolding {
 public:
  WeakUnfolding(Explorer& explorer, const Properties& properties, Numbering<Ruling>& rulings,
                int most_states, Budget& budget)
      : problem_(explorer.instance().problem()),
        properties_(properties),
        rulings_(rulings),
        most_states_(most_states),
        budget_(budget),
        execution_(explorer.tables()) {
    visit();
  }

  Automaton automaton{Automaton::Missing::forbidden};

 private:
  /// Returns the state of the run as it stands.
  int visit() {
    const auto [entry, fresh] = known_.try_emplace(key(), std::ssize(automaton.states));
    const int state = entry->second;
    if (!fresh) return state;
    if (state >= most_states_) {
      refuse_to_play(fmt::format("under weak memory its runs differ in more than {} ways",
                                 fmt::group_digits(most_states_)),
                     ", or give --memory all-seq-cst");
    }
    budget_.spend(1);
    const History run = execution_.history();
    automaton.states.push_back(
        {rulings_.number_of(ruling_on({run, nullptr, problem_.bounds()}, properties_))});
    for (ThreadId t = 0; t < run.threads(); ++t) {
      const LocalState& local = execution_.state_of(t);
      if (!local.fault.empty()) throw Fault(std::string(local.fault), run);
      // A loop would make ever more executions, so a thread goes round it only twice.
      if (!defined(local.op) || local.out_of_steps() || std::ranges::count(left_[t], &local) > 1)
        continue;
      left_[t].push_back(&local);
      const auto latest = static_cast<int>(execution_.graph().stores(local.next.reg).size()) - 1;
      for (int back = 0; back <= (local.next.access == Access::fence ? 0 : latest); ++back) {
        if (!execution_.extend(t, latest - back)) continue;
        const int next = visit();
        automaton.states[state].edges[weak_symbol(t, back)] = next;
        execution_.retract();
      }
      left_[t].pop_back();
    }
    return state;
  }

  /// For each step of each thread, its place among the stores, or that of the store which it read.
  [[nodiscard]] std::string key() const {
    const ExecutionGraph& graph = execution_.graph();
    Key key;
    for (ThreadId t = 0; t < problem_.scenario.threads(); ++t) {
      key << std::ssize(left_[t]);
      for (StepId id = 0; id < graph.size(); ++id) {
        if (graph[id].thread == t && !graph[id].is_fence())
          key << graph[id].stores << graph.place_of(id);
      }
    }
    return std::string(key.bytes());
  }

  const Problem& problem_;
  const Properties& properties_;
  Numbering<Ruling>& rulings_;
  int most_states_;
  Budget& budget_;
  PartialExecution execution_;
  /// By thread: the local state from which it took each of its steps.
  std::array<std::vector<const LocalState*>, max_threads> left_;
  absl::flat_hash_map<std::string, int> known_;
};

}  // namespace

void Referees::add_for_weak_memory(const Properties& properties) {
  const WeakUnfolding unfolding(explorer_, properties, rulings, options_.most_states, budget_);
  automata.push_back(unfolding.automaton.minimized(budget_.poller()));
}

}  // namespace snapcheck

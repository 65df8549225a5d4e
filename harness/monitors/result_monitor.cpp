#include "harness/monitors/result_monitor.hpp"

#include <algorithm>

#include "harness/machine/jobs.hpp"

namespace snapcheck {

std::vector<Operation> with_results(Operations ops) {
  std::vector<Operation> some;
  std::ranges::copy_if(ops, std::back_inserter(some), &Operation::has_result);
  return some;
}

Outcome outcome_of(const History& history) {
  Outcome outcome;
  for (const Operation& op : history.ops) {
    if (op.has_result()) outcome.push_back(op.result);
  }
  return outcome;
}

ResultMonitor::ResultMonitor(const Instance& model, bool linearizability, Poll poll,
                             Specification* equivalent)
    : SimpleMonitor(model),
      ops_(model.problem().scenario.ops),
      specification_(equivalent != nullptr ? *equivalent : model.specification()),
      endless_(model.problem().menu.has_value()),
      linearizability_(linearizability),
      tracker_(model.problem().scenario.ops, specification_, std::move(poll)) {
  // In a scenario, the return of an inert operation must still be counted.
  for (const Operation& op : ops_) inert_.push_back(endless_ && specification_.is_inert(op, ops_));
  id_of({LinearizationTracker::start(), endless_ ? Outcome{} : outcome_of(model.blank_history())});
}

Monitor::Interest ResultMonitor::interest(const Event& event) const {
  return !inert_[event.step.op] && (event.begins || event.result) ? Interest::thread_only
                                                                  : Interest::none;
}

/// `Ways` knows which operation is running, so an endless thread's last steps of one kind are
/// alike.
OpId ResultMonitor::filed_under(const Event& event) const {
  if (!endless_) return event.step.op;
  const Operation& op = ops_[event.step.op];
  const auto alike = std::ranges::find_if(ops_, [&](const Operation& other) {
    return event.begins ? other.is_like(op) : other.thread == op.thread && other.kind == op.kind;
  });
  return static_cast<int>(alike - ops_.begin());
}

/// Twins with the same node go in order of what the monitor knows of each. That need not tell all
/// apart: a state that is left unsorted only costs time.
Seats ResultMonitor::ties_broken(StateId state) const {
  const State& known = states_[state];
  std::array<std::pair<Outcome, std::uint64_t>, max_threads> keys;
  auto result = known.outcome.begin();
  for (const Operation& op : ops_) {
    if (op.has_result() && !endless_) keys[op.thread].first.push_back(*result++);
  }
  Seats order = own_seats;
  for (ThreadGroup group : same_calls_) {
    for (const ThreadId t : group) {
      for (const Way& way : known.ways.ways) {
        // A sum, so that the order of the ways does not matter.
        const std::uint64_t mixed =
            (way.state * std::uint64_t{65537} + way.effect[t]) * 0x9e3779b97f4a7c15;
        keys[t].second += mixed ^ mixed >> 29;
      }
    }
    const ThreadGroup seats = group;
    std::ranges::stable_sort(group, [&](ThreadId x, ThreadId y) { return keys[x] < keys[y]; });
    for (std::size_t k = 0; k < group.size(); ++k) order[seats[k]] = group[k];
  }
  return order;
}

std::optional<Seats> ResultMonitor::seats_after(StateId state, Sorting sorting) const {
  const auto [known, fresh] = tie_orders_.try_emplace(state);
  if (fresh) known->second = ties_broken(state);
  Seats from = own_seats;
  for (const ThreadGroup& group : same_calls_) {
    auto seat = group.begin();
    for (const ThreadId first_of_tie : group) {
      for (const ThreadId t : group) {
        if (sorting.seat_of(known->second[t]) == first_of_tie) from[*seat++] = known->second[t];
      }
    }
  }
  return from;
}

ResultMonitor::State ResultMonitor::reseated(const State& state, const Seats& from) const {
  const Scenario& scenario = instance.problem().scenario;
  State moved{state.ways, exchanged(state.outcome, scenario, from), state.returned};
  for (ThreadId t = 0; t < scenario.threads(); ++t)
    moved.ways.running[t] = counterpart(scenario, state.ways.running[from[t]], t);
  for (Way& way : moved.ways.ways) {
    const auto effect = way.effect;
    for (ThreadId t = 0; t < max_threads; ++t) way.effect[t] = effect[from[t]];
  }
  std::sort(moved.ways.ways.begin(), moved.ways.ways.end());
  return moved;
}

/// With many twins most of the work is in reseating states, so the jobs do that first.
std::vector<Monitor::StateId> ResultMonitor::advance_all(std::span<const Transition> transitions,
                                                         int jobs) {
  std::vector<std::pair<StateId, Seats>> fresh;
  for (const auto [from, event] : transitions) {
    if (!Sorting::is_one(event)) continue;
    const auto wanted = reseating(from, event);
    if (reseatings_.try_emplace(wanted, from).second && wanted.second != own_seats)
      fresh.push_back(wanted);
  }
  // A few at a time, since a state can be large.
  constexpr int at_a_time = 256;
  std::vector<State> moved(std::min<std::size_t>(at_a_time, fresh.size()));
  for (int first = 0; first < std::ssize(fresh); first += at_a_time) {
    const int count = std::min(at_a_time, static_cast<int>(fresh.size()) - first);
    share_out(count, count < at_a_time / 4 ? 1 : jobs, [&](int /*job*/, int k) {
      moved[k] = reseated(states_[fresh[first + k].first], fresh[first + k].second);
    });
    for (int k = 0; k < count; ++k) reseatings_[fresh[first + k]] = id_of(moved[k]);
  }
  return SimpleMonitor::advance_all(transitions, jobs);
}

Monitor::StateId ResultMonitor::advance(StateId from, EventKind kind) {
  if (Sorting::is_one(kind)) return reseatings_.at(reseating(from, kind));
  const Event& event = events[kind];
  const OpId op = event.step.op;
  State state = states_[from];
  if (event.begins && linearizability_) tracker_.begin(state.ways, op);
  if (event.result && linearizability_) tracker_.end(state.ways, op, *event.result);
  if (event.result && !endless_) {
    if (ops_[op].has_result())
      state.outcome[std::ranges::count_if(ops_.first(op), &Operation::has_result)] = *event.result;
    if (++state.returned == std::ssize(ops_)) outcomes_.insert(state.outcome);
  }
  violated_ = violated_ || state.ways.ways.empty();
  return id_of(state);
}

Monitor::StateId ResultMonitor::id_of(const State& state) {
  const int id = states_.number_of(state);
  if (!is_ordered() || id < std::ssize(way_sets_)) return id;
  WaySet& way_set = way_sets_.emplace_back();
  way_set.family = families_.number_of({{state.ways.running, {}}, state.outcome, state.returned});
  ways_by_family_.resize(families_.size());
  for (const Way& way : state.ways.ways) {
    const auto number = static_cast<std::size_t>(ways_by_family_[way_set.family].number_of(way));
    way_set.ways.resize(std::max(way_set.ways.size(), number / 64 + 1));
    way_set.ways[number / 64] |= std::uint64_t{1} << number % 64;
  }
  return id;
}

bool ResultMonitor::is_stricter(StateId state, StateId other) const {
  const WaySet& few = way_sets_[state];
  const WaySet& many = way_sets_[other];
  const auto within = [](std::uint64_t some, std::uint64_t all) { return (some & ~all) == 0; };
  return few.family == many.family && few.ways.size() <= many.ways.size() &&
         std::equal(few.ways.begin(), few.ways.end(), many.ways.begin(), within);
}

bool ResultMonitor::agrees(StateId state, const History& history) {
  return (endless_ || states_[state].outcome == outcome_of(history)) &&
         (!linearizability_ ||
          is_goal(state) != history.specification->linearization_of(history.ops).has_value());
}

}  // namespace snapcheck

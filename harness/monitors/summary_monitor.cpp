#include "harness/monitors/summary_monitor.hpp"

#include <algorithm>

#include "harness/machine/jobs.hpp"

namespace snapcheck {
namespace {

std::string_view copy_of(std::string_view bytes, std::pmr::monotonic_buffer_resource& room) {
  auto* copy = static_cast<char*>(room.allocate(bytes.size(), 1));
  return {copy, bytes.copy(copy, bytes.size())};
}

bool ends_a_scan(const History& history) {
  if (history.steps.empty()) return false;
  const Operation& op = history.ops[history.steps.back().op];
  return op.is_scan() && op.span.terminated();
}

}  // namespace

SummaryMonitor::Desk::Desk(const Instance& model)
    : history(model.blank_history()),
      subject(history, model.problem().witness(), model.problem().bounds()) {}

SummaryMonitor::SummaryMonitor(const Instance& model, Summary summary)
    : Monitor(model),
      summary_(std::move(summary)),
      relay_(model.problem().witness() != nullptr && is_relay(*model.problem().witness())) {
  Desk& desk = desks_.emplace_back(model);
  const std::string_view key = key_of(desk.subject, {}, desk.key);
  number_of({key, desk.key.grounds()}, {});
}

void SummaryMonitor::watch(const Properties& properties, const Properties& fallible,
                           Test worth_judging) {
  watched_ = properties;
  fallible_.clear();
  for (const Property* property : properties)
    fallible_.push_back(std::ranges::count(fallible, property) != 0);
  worth_judging_ = std::move(worth_judging);
  findings_.assign(properties.size(), Finding());
}

Monitor::Interest SummaryMonitor::interest(const Event& event) const {
  const Step& step = event.step;
  if (event.begins || event.result) return Interest::whole_step;
  const bool of_a_lost_draft = step.site != nullptr && event.was_abandoned &&
                               (step.role() == Role::a || step.role() == Role::b) &&
                               !step.writes() && step.access != Access::load_link;
  if (step.site != nullptr && !of_a_lost_draft &&
      summary_.depends_on(instance.info(step.reg), step))
    return Interest::whole_step;
  return event.was_abandoned == event.is_abandoned ? Interest::none : Interest::thread_only;
}

/// In Algorithm 3, a scanner's draft is its work on one phase of a virtual scan.
Monitor::Bearing SummaryMonitor::bearing_of(const Step& step) const {
  const Role role = step.role();
  if (role == Role::join) return Bearing::starts_another;
  const bool hands_on = role == Role::on || role == Role::off || role == Role::publish;
  return hands_on && step.writes() ? Bearing::commits : Bearing::none;
}

SummaryMonitor::Origin SummaryMonitor::origin_of(Transition transition) const {
  const Event& event = events[transition.event];
  const Scenario& scenario = instance.problem().scenario;
  const ThreadId thread = scenario.ops[event.step.op].thread;
  const Origin& parent = states_[transition.from];
  return {transition.from, transition.event,
          ThreadSet(parent.abandoned).set(thread, event.is_abandoned),
          parent.opening.then(thread, scenario.threads())};
}

std::vector<std::size_t> SummaryMonitor::by_opening(std::span<const Transition> transitions) const {
  std::vector<std::pair<std::uint64_t, std::size_t>> sorted;
  for (std::size_t k = 0; k < transitions.size(); ++k)
    sorted.emplace_back(states_[transitions[k].from].opening.number, k);
  std::ranges::sort(sorted);
  std::vector<std::size_t> order;
  order.reserve(sorted.size());
  for (const auto& entry : sorted) order.push_back(entry.second);
  return order;
}

template <class Work>
void SummaryMonitor::at_the_desks(std::size_t count, int jobs, const Work& work) {
  constexpr std::size_t piece_size = 32;
  const auto pieces = static_cast<int>((count + piece_size - 1) / piece_size);
  share_out(pieces, std::clamp(pieces / 2, 1, jobs), [&](int job, int piece) {
    work(desks_[job], piece * piece_size, std::min((piece + 1) * piece_size, count));
  });
}

/// A search before the tables were minimized may have shown it events that are gone from them.
bool SummaryMonitor::expect_exchange(Sorting exchange, const std::vector<EventKind>& images) {
  images_[exchange.event()] = images;
  return std::all_of(states_.begin() + 1, states_.end(),
                     [&](const Origin& origin) { return defined(images[origin.event]); });
}

/// To exchange a history, exchange all but its last step, and then take the image of that step.
std::vector<Monitor::Transition> SummaryMonitor::without_exchanges(
    std::span<const Transition> transitions, int jobs) {
  const auto of_parent = [&](Transition exchange) {
    const StateId parent = states_[exchange.from].parent;
    return parent == 0 ? parent : next(parent, exchange.event);
  };
  std::vector<Transition> earlier;
  for (const Transition transition : transitions) {
    if (Sorting::is_one(transition.event) && !defined(of_parent(transition)))
      earlier.push_back({states_[transition.from].parent, transition.event});
  }
  std::sort(earlier.begin(), earlier.end());
  earlier.erase(std::unique(earlier.begin(), earlier.end()), earlier.end());
  if (!earlier.empty()) learn(earlier, jobs);
  std::vector<Transition> ordinary(transitions.begin(), transitions.end());
  for (Transition& transition : ordinary) {
    if (!Sorting::is_one(transition.event)) continue;
    transition = {of_parent(transition), images_[transition.event][states_[transition.from].event]};
  }
  return ordinary;
}

/// The jobs work out the summaries, one thread numbers those that are new, and the jobs judge them.
std::vector<Monitor::StateId> SummaryMonitor::advance_all(std::span<const Transition> asked,
                                                          int jobs) {
  const std::vector<Transition> transitions = without_exchanges(asked, jobs);
  while (std::ssize(desks_) < jobs) desks_.emplace_back(instance);
  std::vector<StateId> reached(transitions.size(), undefined);
  std::vector<Hashed> keys(transitions.size());
  for (Desk& desk : desks_) desk.findings = findings_;
  const std::vector<std::size_t> order = by_opening(transitions);
  at_the_desks(transitions.size(), jobs, [&](Desk& desk, std::size_t first, std::size_t end) {
    const auto piece = std::span(order).subspan(first, end - first);
    for (const std::size_t k : piece) {
      if (defined(reached[k] = next(transitions[k].from, transitions[k].event))) continue;
      rebuild(desk, transitions[k].from, transitions[k].event);
      const ThreadSet abandoned = origin_of(transitions[k]).abandoned;
      const std::string_view key = key_of(desk.subject, abandoned, desk.key);
      keys[k] = {copy_of(key, desk.batch_keys), desk.key.grounds()};
      ids_.prefetch(keys[k]);
      if (summary_.is_lean && ends_a_scan(desk.history)) judge_at(desk);
      look_for_premises(desk);
    }
    for (const std::size_t k : piece) {
      if (defined(reached[k])) continue;
      if (const auto known = ids_.find(keys[k]); known != ids_.end()) reached[k] = known->second;
    }
  });

  const auto first_new = static_cast<StateId>(states_.size());
  for (std::size_t k = 0; k < reached.size(); ++k) {
    if (!defined(reached[k])) reached[k] = number_of(keys[k], origin_of(transitions[k]));
  }
  for (Desk& desk : desks_) desk.batch_keys.release();
  judge_states_from(first_new, jobs);
  for (StateId state = first_new; on_new_state && state < std::ssize(states_); ++state) {
    rebuild(desks_[0], state, undefined);
    on_new_state(desks_[0].subject);
  }
  return reached;
}

void SummaryMonitor::judge_states_from(StateId first, int jobs) {
  if (watched_.empty()) return;
  at_the_desks(states_.size() - first, jobs, [&](Desk& desk, std::size_t from, std::size_t end) {
    for (std::size_t k = from; k < end; ++k) {
      rebuild(desk, static_cast<int>(first + k), undefined);
      if (summary_.is_lean && ends_a_scan(desk.history)) continue;
      if (!worth_judging_ || worth_judging_(desk.subject)) judge_at(desk);
    }
  });
  for (const Desk& desk : desks_) {
    for (std::size_t k = 0; k < findings_.size(); ++k) {
      findings_[k].exercised |= desk.findings[k].exercised;
      findings_[k].violated |= desk.findings[k].violated;
    }
  }
}

void SummaryMonitor::judge_at(Desk& desk) const {
  for (std::size_t k = 0; k < watched_.size(); ++k) {
    Finding& finding = desk.findings[k];
    // Goes by `findings_`, from before this batch, so that it does not matter which job does what.
    const bool open = !findings_[k].exercised || fallible_[k];
    if (open && !finding.violated) watched_[k]->check(desk.subject, finding);
  }
}

/// Only the summary of order tells whether a property has been exercised. With any other, a step
/// can do that and still lead to a known state.
void SummaryMonitor::look_for_premises(Desk& desk) const {
  for (std::size_t k = 0; k < watched_.size(); ++k) {
    if (watched_[k]->scope != Scope::order && !desk.findings[k].exercised)
      watched_[k]->check(desk.subject, desk.findings[k]);
  }
}

/// A state shares most of its past with the one before, so the desk keeps what it can.
void SummaryMonitor::rebuild(Desk& desk, StateId state, EventKind then) const {
  auto& passed = desk.passed;
  History& history = desk.history;
  // A state's number is above its parent's, so both walks go back to the latest that they share.
  while (state != (passed.empty() ? StateId(0) : passed.back().first)) {
    if (!passed.empty() && passed.back().first > state) {
      passed.pop_back();
    } else {
      desk.to_pass.push_back(std::exchange(state, states_[state].parent));
    }
  }
  while (history.size() > (passed.empty() ? 0 : passed.back().second)) history.take_back();
  for (; !desk.to_pass.empty(); desk.to_pass.pop_back()) {
    take(history, states_[desk.to_pass.back()].event);
    passed.emplace_back(desk.to_pass.back(), history.size());
  }
  if (defined(then)) take(history, then);
  desk.subject.refresh();
}

void SummaryMonitor::take(History& history, EventKind kind) const {
  const Event& event = events[kind];
  Step step = event.step;
  if (step.site == nullptr) return;
  if (step.conditional()) step.link = history.latest_link(step.op, step.reg);
  history.append(step, step.reads() ? history.last_write(step.reg, history.size()) : undefined);
  if (event.result) history.finish(*event.result);
}

std::string_view SummaryMonitor::key_of(const Subject& subject, ThreadSet abandoned,
                                        Key& key) const {
  key.clear();
  // `abandoned` is part of the key, or a draft that was left out would pass for an empty one.
  key << static_cast<std::int64_t>(abandoned.to_ulong());
  summary_.write(subject, abandoned, key);
  return key.bytes();
}

Monitor::StateId SummaryMonitor::number_of(const Hashed& key, Origin origin) {
  return ids_
      .lazy_emplace(key,
                    [&](const auto& construct) {
                      Hashed kept = key;
                      kept.bytes = copy_of(key.bytes, keys_);
                      // Not by absl's hash, which differs from one process to the next.
                      if (summary_.is_lean)
                        kinships_.push_back(std::hash<std::string_view>()(
                            key.bytes.substr(0, key.bytes.size() - key.grounds)));
                      construct(state_keys_.emplace_back(kept), static_cast<int>(states_.size()));
                      states_.push_back(origin);
                    })
      ->second;
}

bool SummaryMonitor::is_stricter(StateId state, StateId other) const {
  if (kinships_[state] != kinships_[other]) return false;
  const Hashed& key = state_keys_[state];
  return has_all_grounds_of(key.bytes, state_keys_[other].bytes, key.grounds);
}

void SummaryMonitor::aim_at(Test goal) {
  goal_ = std::move(goal);
  answers_.clear();
}

bool SummaryMonitor::is_goal(StateId state) {
  if (!goal_) return false;
  answers_.resize(states_.size());
  if (answers_[state] == Answer::unknown) {
    rebuild(desks_[0], state, undefined);
    answers_[state] = goal_(desks_[0].subject) ? Answer::yes : Answer::no;
  }
  return answers_[state] == Answer::yes;
}

bool SummaryMonitor::agrees(StateId state, const History& history) {
  Desk& desk = desks_[0];
  return state_keys_[state].bytes == key_of({history, desk.subject.witness, desk.subject.bounds},
                                            states_[state].abandoned, desk.key);
}

}  // namespace snapcheck

#include "harness/weak/enumeration.hpp"

#include <fmt/format.h>

#include "checks/weak/races.hpp"
#include "harness/runtime/coverage.hpp"
#include "harness/weak/load_buffering.hpp"

namespace snapcheck {
namespace {

/// Each event is a level of recursion.
constexpr int most_events = 4000;
}  // namespace

Enumeration::Enumeration(LocalStates& locals, Foresight& foresight, const Options& options,
                         Observer& observer)
    : locals_(locals),
      scenario_(locals.instance().problem().scenario),
      bounds_(locals.instance().problem().bounds()),
      foresight_(foresight),
      options_(options),
      observer_(observer),
      execution_(locals),
      twins_(options.twins),
      thread_count_(scenario_.threads()) {
  for (RegisterId reg = 0; reg < locals.instance().register_count(); ++reg)
    plain_[reg] = locals.instance().info(reg).kind == RegisterKind::plain;
}

void Enumeration::Result::add(const Result& later) {
  if (gap.empty()) gap = later.gap;
  cut_a_round = cut_a_round || later.cut_a_round;
  if (endless_wait == nullptr) endless_wait = later.endless_wait;
  if (load_buffering.empty()) load_buffering = later.load_buffering;
  longest = {std::max(longest.write, later.longest.write),
             std::max(longest.scan, later.longest.scan)};
  work += later.work;
}

Enumeration::Result Enumeration::run(const Branch& branch, std::uint64_t quota,
                                     std::vector<Branch>& rest, const Enough& enough) {
  quota_ = quota;
  rest_ = &rest;
  enough_ = &enough;
  for (const Choice& choice : branch.choices) take(choice);
  threads_ = branch.threads;
  explore();
  return result_;
}

void Enumeration::explore() {
  if (result_.work >= quota_) return rest_->push_back({choices_, threads_});
  const ExecutionGraph& graph = execution_.graph();
  ThreadSet movers;
  for (ThreadId t = 0; t < thread_count_; ++t) movers[t] = is_active(t) && !is_held_back(t);
  std::array<StepId, max_threads> wanted;
  ThreadId t = 0;
  bool over = false;
  for (; t < thread_count_ && !over && !stopping_; ++t) {
    wanted[t] = threads_[t].wants;
    if (!movers[t]) continue;
    const Action& action = execution_.state_of(t).next;
    if (action.access == Access::fence) {
      step(t, 0);
      over = true;
      continue;
    }
    if (graph.newest_store(action.reg) >= wanted[t]) try_each_place(t, action.reg);
    over = action.access == Access::write || !may_be_served(t, movers);
    threads_[t].wants = graph.size();
  }
  if (!over && !stopping_) at_an_end();
  while (t-- > 0) threads_[t].wants = wanted[t];
}

/// The latest store first: what is most like an interleaving is easiest to read.
void Enumeration::try_each_place(ThreadId t, RegisterId reg) {
  const ExecutionGraph& graph = execution_.graph();
  const int oldest = graph.oldest_visible(t, reg);
  for (auto place = static_cast<int>(graph.stores(reg).size()) - 1; place >= oldest; --place) {
    if (graph.stores(reg)[place] >= threads_[t].wants && !stopping_ &&
        twins_.allows(graph, t, reg, place))
      step(t, place);
  }
}

bool Enumeration::is_held_back(ThreadId t) const {
  const ThreadSet level = twins_.level_with(t);
  for (ThreadId twin = 0; twin < t && level.any(); ++twin) {
    if (level[twin] && is_active(twin)) return true;
  }
  return false;
}

/// Only `movers` count: a twin that is held back can store nothing before its holder has moved.
bool Enumeration::may_be_served(ThreadId t, ThreadSet movers) const {
  const RegisterId reg = execution_.state_of(t).next.reg;
  for (ThreadId other = 0; other < thread_count_; ++other) {
    if (other != t && movers[other] &&
        (!options_.foresee || foresight_.may_store(execution_.state_of(other).op, reg)))
      return true;
  }
  return false;
}

void Enumeration::step(ThreadId t, int place) {
  step(t, place, false);
  if (execution_.state_of(t).next.is_fickle && !stopping_) step(t, place, true);
}

bool Enumeration::take(const Choice& choice) {
  if (!execution_.extend(choice.thread, choice.place, choice.spurious)) return false;
  twins_.push(execution_.graph(), choice.wanted);
  choices_.push_back(choice);
  return true;
}

void Enumeration::look_for_a_race() {
  const ExecutionGraph& graph = execution_.graph();
  const StepId last = execution_.last();
  if (execution_[last].aftermath.touches != nullptr) {
    const auto touches_of = [&](StepId id) { return execution_[id].aftermath.touches; };
    if (const auto race = race_by_touches(graph, last, touches_of))
      observer_.race(execution_, race->earlier);
  } else if (plain_[execution_[last].action->reg]) {
    if (const StepId other = graph.race_with(last); defined(other))
      observer_.race(execution_, other);
  }
}

void Enumeration::step(ThreadId t, int place, bool spurious) {
  if (++result_.work % 1024 == 0) stopping_ = (*enough_)(result_);
  const OpId op = execution_.state_of(t).op;
  if (!take({t, place, spurious, threads_[t].wants})) return;
  const Thread before = std::exchange(threads_[t], {});
  const PartialExecution::Taken& taken = execution_[execution_.last()];
  const RegisterId reg = taken.action->reg;
  // `taken` does not outlast `look_back`.
  const bool taken_changed_memory = taken.changes_memory;
  if (defined(taken.written)) {
    foresight_.note_store(reg, taken.written);
    const GraphEvent& store = execution_.graph()[execution_.last()];
    if (result_.load_buffering.empty() && store.past != store.clock)
      result_.load_buffering = load_buffering_race(execution_, foresight_);
  }
  look_for_a_race();
  const bool writing = scenario_.ops[op].is_write();
  int& longest = writing ? result_.longest.write : result_.longest.scan;
  longest = std::max(longest, taken.length);
  if (taken.length == (writing ? bounds_.write : bounds_.scan) + 1) observer_.overrun(execution_);

  if (const LocalState& state = execution_.state_of(t); !state.fault.empty()) {
    observer_.fault(execution_, std::string(state.fault));
    threads_[t].standing = Thread::given_up;
  } else if (state.out_of_steps() || taken.length >= max_op_steps) {
    give_up(t, gap_in_search(&locals_.busiest_site(taken.to)));
  } else if (execution_.graph().size() >= most_events) {
    give_up(t, fmt::format("an execution has more than {} steps", most_events));
  } else if (taken.result == nullptr) {
    look_back(t);
  }
  const bool may_be_stale = taken_changed_memory || threads_[t].standing == Thread::spinning;
  if (!may_be_stale || !has_stale_spinner()) explore();
  threads_[t] = before;
  choices_.pop_back();
  twins_.pop(t);
  execution_.retract();
}

void Enumeration::give_up(ThreadId t, std::string gap) {
  threads_[t].standing = Thread::given_up;
  if (result_.gap.empty()) result_.gap = std::move(gap);
}

void Enumeration::look_back(ThreadId t) {
  const StepId last = execution_.last();
  const Action& next = execution_.state_of(t).next;
  Round round;
  int rounds = 0;
  for (StepId first = last; defined(first); first = execution_[first].previous) {
    const PartialExecution::Taken& taken = execution_[first];
    round.add(taken, execution_.graph()[first],
              taken.action->access == Access::write && repeats_its_store(first));
    round.may_race |= taken.action->access != Access::fence && plain_[taken.action->reg];
    if (taken.action->site != next.site || taken.action->reg != next.reg ||
        !foresight_.alike(taken.from, execution_[last].to)) {
      continue;
    }
    if (!options_.cut_rounds && !round.is_spurious) return repeat_until_overrun(t, first);
    if (!round.changes_memory() && has_same_links(first, last))
      return begin_spinning(
          t, {Thread::spinning, initially, first, last, round.may_race, round.is_spurious});
    rounds += round.changes_memory() ? 1 : 0;
  }
  // Other operations cause at most about one retry each, so more rounds suggest an endless loop.
  if (rounds > scenario_.op_count()) {
    give_up(t,
            fmt::format("the loop at {}:{} writes in each round and went round more than {} times. "
                        "Such rounds cannot be left out, so its executions may have no end",
                        next.site->file, next.site->line, scenario_.op_count()));
  }
}

/// The other threads may stop anywhere, so long as they have taken the steps in the round's past.
void Enumeration::begin_spinning(ThreadId t, const Thread& spinner) {
  threads_[t] = spinner;
  result_.cut_a_round = true;
  const ExecutionGraph& graph = execution_.graph();
  const Action& head = execution_.state_of(t).next;
  for (StepId id = spinner.round_end; id > spinner.round; id = execution_[id].previous) {
    if (graph[id].loads && (graph[id].reg != head.reg || !graph[spinner.round].loads))
      foresight_.note_load_in_a_round(head.site, *execution_[id].action);
  }
  const Clock past = graph.events_of(t).empty() ? Clock() : graph[graph.events_of(t).back()].past;
  if (result_.endless_wait == nullptr && !is_stale(spinner, &past))
    result_.endless_wait = head.site;
}

/// As when a push sets its node's link before each try of its CAS. If only this thread stores
/// there, nothing comes between the two stores, so a load can read the earlier and synchronize no
/// more.
bool Enumeration::repeats_its_store(StepId id) const {
  const ExecutionGraph& graph = execution_.graph();
  const GraphEvent& store = graph[id];
  const StepId before = graph.stores(store.reg)[store.place - 1];
  // A plain write to the atomic may have come between the two, and would show in the memory.
  if (locals_.real_code() == nullptr || before == initially ||
      !at_least(store.order, graph[before].order) ||
      execution_[before].written != execution_[id].written || !execution_.left_memory_as_it_was(id))
    return false;
  for (ThreadId t = 0; t < thread_count_; ++t) {
    if (t != store.thread && foresight_.may_store(scenario_.first_op(t), store.reg)) return false;
  }
  return true;
}

/// A link that is new in the round does not count: using it before its LL would be a fault.
bool Enumeration::has_same_links(StepId first, StepId last) const {
  for (StepId id = last; defined(id) && id >= first; id = execution_[id].previous) {
    const Action& action = *execution_[id].action;
    if (action.access != Access::load_link) continue;
    const StepId before = execution_.link_at(execution_[first].previous, action.reg);
    if (defined(before) && before != execution_.link_at(last, action.reg)) return false;
  }
  return true;
}

/// A shortcut to an overrun, which `explore` would reach only after every shorter execution.
void Enumeration::repeat_until_overrun(ThreadId t, StepId first) {
  const StepId end = execution_.last();
  // A reply to real code stands for all of memory, which the round need not find the same again.
  const auto outcome_of = [&](StepId id) {
    return locals_.real_code() != nullptr ? execution_[id].found : execution_[id].reply;
  };
  std::vector<Reply> replies;
  for (StepId id = end; defined(id) && id >= first; id = execution_[id].previous)
    replies.insert(replies.begin(), outcome_of(id));
  const auto extend_with = [&](Reply reply) {
    const ExecutionGraph& graph = execution_.graph();
    const RegisterId reg = execution_.state_of(t).next.reg;
    for (int place = graph.oldest_visible(t, reg); place < std::ssize(graph.stores(reg)); ++place) {
      if (!execution_.extend(t, place)) continue;
      if (outcome_of(execution_.last()) == reply) return true;
      execution_.retract();
    }
    return false;
  };
  const int bound =
      scenario_.ops[execution_.state_of(t).op].is_write() ? bounds_.write : bounds_.scan;
  for (std::size_t k = 0; execution_[execution_.last()].length <= bound;) {
    if (!extend_with(replies[k++ % replies.size()])) break;
  }
  if (execution_[execution_.last()].length > bound) {
    observer_.overrun(execution_);
    threads_[t].standing = Thread::given_up;
  }
  while (execution_.last() > end) execution_.retract();
}

/// No thread can take a step.
void Enumeration::at_an_end() {
  bool spins = false;
  for (ThreadId t = 0; t < thread_count_; ++t) {
    const Thread& thread = threads_[t];
    if (is_active(t) || thread.standing == Thread::given_up) return;
    if (thread.standing != Thread::spinning) continue;
    if (is_stale(thread)) return;
    spins = true;
  }
  spins ? observer_.deadlock(execution_) : observer_.complete(execution_, twins_.copies());
}

bool Enumeration::has_stale_spinner() const {
  return options_.drop_stale_spinners &&
         std::any_of(threads_.begin(), threads_.begin() + thread_count_, [&](const Thread& thread) {
           return thread.standing == Thread::spinning && !thread.may_race && is_stale(thread);
         });
}

bool Enumeration::is_in_a_round(StepId id) const {
  const Thread& thread = threads_[execution_.graph()[id].thread];
  return thread.standing == Thread::spinning && id >= thread.round;
}

/// Whether a value that the round read has been overwritten, which the spinner must see in the end.
/// If the value has come back by then, another branch has the round read that later store instead.
bool Enumeration::is_stale(const Thread& spinner, const Clock* within) const {
  if (spinner.is_spurious) return true;
  const ExecutionGraph& graph = execution_.graph();
  for (StepId id = spinner.round_end; defined(id) && id >= spinner.round;
       id = execution_[id].previous) {
    if (!graph[id].loads) continue;
    // Other spinners give back each lock that they take, so they are no news to a thread that got
    // it.
    const bool has_lock = graph[id].stores && execution_[id].action->site->locks != 0;
    const bool links = locals_.instance().info(graph[id].reg).kind == RegisterKind::llsc;
    for (const StepId later : graph.stores_after(id)) {
      if (within != nullptr && graph[later].tick > (*within)[graph[later].thread]) continue;
      if (has_lock && is_in_a_round(later)) continue;
      if (links || execution_.value_of(later) != execution_[id].found) return true;
    }
  }
  return false;
}

}  // namespace snapcheck

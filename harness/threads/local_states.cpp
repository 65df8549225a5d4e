#include "harness/threads/local_states.hpp"

#include <absl/cleanup/cleanup.h>
#include <malloc.h>

#include <algorithm>
#include <map>

#include "harness/input/errors.hpp"

namespace snapcheck {

LocalStates::LocalStates(RunningModel& model, Naming naming)
    : model_(model),
      naming_(hooks_are_in_place() ? naming : Naming::by_whole_past),
      loops_(instance().problem().menu.has_value()),
      starts_(scenario().ops.size(), undefined),
      footprints_(scenario().ops.size()) {
  // A first guess at the ranks, which `raise_ranks` corrects: no operation outruns its bound.
  constexpr int guess_at_most = 64;
  const StepBounds bounds = instance().problem().bounds();
  for (ThreadId t = 0; t < scenario().threads(); ++t) {
    int rank = 0;
    for (OpId op = scenario().first_op(t); defined(op); op = scenario().after(op)) {
      start_ranks_.push_back(rank);
      rank +=
          std::clamp(scenario().ops[op].is_write() ? bounds.write : bounds.scan, 1, guess_at_most);
    }
    ends_[t] = add({}, rank);
    thread_starts_[t] = between_operations(t, undefined, 0, std::nullopt);
  }
}

LocalId LocalStates::add(LocalState state, int rank) {
  states_.push_back(std::move(state));
  ranks_.push_back(rank);
  return size() - 1;
}

void LocalStates::look_for_twins() {
  // Each thread of real code allocates at addresses of its own, and those get into shared memory.
  if (real_code() == nullptr) twins_.suppose(*this, same_calls(scenario()));
}

const LocalEdge& LocalStates::new_edge(LocalId from, Reply reply) {
  require_thawed();
  if (family_of(from) == nullptr) return add_edge(from, reply);
  Twins::Family family = *family_of(from);
  // If the model is cut short, some twin is left without the entry.
  absl::Cleanup differ = [&] { twins_.drop(family.threads); };
  const LocalEdge& own = add_edge(from, reply);
  for (LocalId& id : family.states) {
    const LocalEdge& theirs = id == from ? own : add_edge(id, reply);
    if (theirs.written != own.written || theirs.result != own.result) return own;
    id = theirs.to;
  }
  std::move(differ).Cancel();
  twins_.match(*this, std::move(family));
  return own;
}

const LocalEdge& LocalStates::add_edge(LocalId from, Reply reply) {
  auto& edges = states_[from].edges;
  if (reply >= static_cast<Reply>(edges.size())) edges.resize(reply + 1);
  Aftermath none;
  edges[reply] = learn(from, reply, none);
  raise_ranks(from, edges[reply].to);
  return edges[reply];
}

const LocalEdge& LocalStates::sparse_edge(LocalId from, Reply reply) {
  auto& edges = states_[from].edges;
  if (const auto known = sparse_.find({from, reply}); known != sparse_.end())
    return edges[known->second.index];
  SparseEntry entry{edges.size(), {}};
  edges.push_back(learn(from, reply, entry.aftermath));
  sparse_.emplace(std::pair{from, reply}, entry);
  replies_[from].push_back(reply);
  raise_ranks(from, edges.back().to);
  return edges.back();
}

bool LocalStates::go_to(LocalId id) {
  const LocalState& state = states_[id];
  if (naming_ == Naming::by_image) {
    if (state.image == nullptr) throw std::logic_error("a closed table lacks an entry");
    images_->unpack(state.image, image_);
    model_.restore(state.op, image_);
    return true;
  }
  constexpr auto again = Sandbox::Rules::repeating;
  Legacy legacy;
  if (defined(state.parent) && !state.afresh) {
    const LocalState& parent = states_[state.parent];
    if (!go_to(state.parent)) return false;
    const Pause pause = model_.resume(parent.op, parent.next, state.via, again);
    if (!state.begins()) return pause.next == state.next;
    legacy = pause.status;
  }
  return model_.begin(state.op, legacy, again).next == state.next;
}

LocalId LocalStates::state_at(Pause pause, LocalState state) {
  state.next = pause.next.value_or(Action{});
  if (!pause.fault.empty()) state.fault = *faults_.insert(std::move(pause.fault)).first;
  if (pause.next && naming_ == Naming::by_image) {
    model_.save(state.op, state.begins(), state.next, image_);
    const auto [id, kept] = images_->add(image_, state.op, state.next.site, size());
    if (id != size()) return id;
    state.image = kept;
  }
  if (pause.next) {
    loops_ = loops_ || state.next.is_fickle;
    footprints_[state.op].touched.set(state.next.reg);
    if (defined(state.next.operand)) footprints_[state.op].written.set(state.next.reg);
  }
  const int rank = state.begins() ? start_ranks_[state.op] : ranks_[state.parent] + 1;
  return add(std::move(state), rank);
}

LocalId LocalStates::begin(OpId op, LocalId parent, Reply via, const Legacy& legacy) {
  const bool afresh = model_.begins_afresh(legacy);
  if (afresh && defined(starts_[op])) return starts_[op];
  const LocalId start = state_at(model_.begin(op, legacy),
                                 {.op = op, .parent = parent, .via = via, .afresh = afresh});
  if (afresh) starts_[op] = start;
  return start;
}

LocalId LocalStates::between_operations(ThreadId thread, LocalId parent, Reply via,
                                        const Legacy& legacy) {
  const Problem& problem = instance().problem();
  const OpId previous = defined(parent) ? states_[parent].op : undefined;
  if (!problem.menu) {
    const OpId next = defined(previous) ? scenario().after(previous) : scenario().first_op(thread);
    return defined(next) ? begin(next, parent, via, legacy) : ends_[thread];
  }
  std::vector<LocalId> starts;
  for (const OpId op : problem.menu->options(thread, previous)) {
    // Beginning the option before this one may have changed what the thread remembers.
    if (model_.remembers() && defined(parent) && !starts.empty() && go_to(parent))
      static_cast<void>(
          model_.resume(previous, states_[parent].next, via, Sandbox::Rules::repeating));
    starts.push_back(begin(op, parent, via, legacy));
  }
  const auto [entry, fresh] = choices_[thread].try_emplace(starts, size());
  if (fresh) {
    LocalState& choice = states_[add({}, 0)];
    for (const LocalId start : starts) choice.edges.push_back({start});
  }
  return entry->second;
}

LocalId LocalStates::choosing(LocalId id, const Operation& op) const {
  if (!states_[id].chooses()) return id;
  for (const LocalEdge& option : states_[id].edges) {
    if (scenario().ops[states_[option.to].op].is_like(op)) return option.to;
  }
  throw std::logic_error("a run has an operation that its client lacks");
}

LocalEdge LocalStates::learn(LocalId from, Reply reply, Aftermath& aftermath) {
  const LocalState& state = states_[from];
  const OpId op = state.op;
  const ValueId written = model_.stored(state.next, reply);
  Pause pause = go_to(from) ? model_.resume(op, state.next, reply)
                            : Pause{.fault = model_.instance().fault_in(op, nondeterministic)};
  aftermath = pause.aftermath;
  if (pause.next || !pause.fault.empty())
    return {state_at(std::move(pause), {op, {}, from, reply, state.steps + 1}), written};
  return {between_operations(scenario().ops[op].thread, from, reply, pause.status), written,
          &*results_.insert(std::move(pause.result)).first};
}

/// Keeps the ranks rising along a new edge. If the raising comes back to `from`, there is a loop.
void LocalStates::raise_ranks(LocalId from, LocalId to) {
  if (loops_ || ranks_[to] > ranks_[from]) return;
  // Lowest old rank first, so that each state is raised once, after all that lead to it.
  std::map<std::pair<int, LocalId>, int> wanted{{{ranks_[to], to}, ranks_[from] + 1}};
  while (!wanted.empty()) {
    const auto first = wanted.extract(wanted.begin());
    const LocalId id = first.key().second;
    loops_ = id == from;
    if (loops_) return;
    ranks_[id] = first.mapped();
    for (const LocalEdge& next : states_[id].edges) {
      if (!defined(next.to) || ranks_[next.to] > ranks_[id]) continue;
      int& rank = wanted[{ranks_[next.to], next.to}];
      rank = std::max(rank, ranks_[id] + 1);
    }
  }
}

void LocalStates::expect_footprints_of(const LocalStates& other) {
  for (OpId op = 0; op < scenario().op_count(); ++op) {
    footprints_[op].touched |= other.footprints_[op].touched;
    footprints_[op].written |= other.footprints_[op].written;
  }
}

const Site& LocalStates::busiest_site(LocalId id) const {
  absl::flat_hash_map<const Site*, int> visits;
  const Site* busiest = states_[id].next.site;
  for (; !states_[id].begins(); id = states_[id].parent) {
    const Site* site = states_[id].next.site;
    const int count = ++visits[site];
    if (count >= visits[busiest]) busiest = site;
  }
  return *busiest;
}

void LocalStates::merge(const std::vector<LocalId>& same_as) {
  twins_.match_merged(same_as);
  for (LocalId id = 0; id < size(); ++id) {
    LocalState& state = states_[id];
    state.image = nullptr;
    if (same_as[id] != id) state.edges = std::vector<LocalEdge>();
    for (LocalEdge& known : state.edges) {
      if (defined(known.to)) known.to = same_as[known.to];
    }
  }
  images_.reset();
  // The search that follows takes its memory in large pieces, and could not use these small ones.
  constexpr int worth_giving_back = 50'000;
  if (size() > worth_giving_back) malloc_trim(0);
}

void LocalStates::confirm(const History& history) {
  std::vector<LocalId> at(history.threads());
  for (ThreadId t = 0; t < history.threads(); ++t) at[t] = start(t);
  for (const Step& step : history.steps) {
    LocalId& here = at[history.ops[step.op].thread];
    const Operation& op = history.ops[step.op];
    here = choosing(here, op);
    if (states_[here].out_of_steps()) continue;
    const Action& expected = states_[here].next;
    const OpId running = states_[here].op;
    bool same =
        expected.site == step.site && expected.reg == step.reg && expected.access == step.access;
    if (same) {
      const LocalEdge& taken = edge(
          here, real_code() != nullptr ? real_code()->reply_of(expected, step) : reply_of(step));
      same = taken.written == step.written &&
             (step.time == op.span.end ? taken.result != nullptr && *taken.result == op.result
                                       : taken.result == nullptr);
      here = taken.to;
    }
    if (same) continue;
    Schedule schedule = history.schedule();
    schedule.resize(step.time + 1);
    throw Fault(model_.instance().fault_in(running, nondeterministic), schedule);
  }
}

}  // namespace snapcheck

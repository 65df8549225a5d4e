#include "harness/threads/local_states.hpp"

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

std::string_view LocalStates::keep(std::string_view image) {
  auto* copy = static_cast<char*>(images_.allocate(image.size(), alignof(std::intptr_t)));
  return {copy, image.copy(copy, image.size())};
}

const LocalEdge& LocalStates::edge(LocalId from, Reply reply) {
  if (real_code() != nullptr) return sparse_edge(from, reply);
  auto& edges = states_[from].edges;
  if (reply >= static_cast<Reply>(edges.size())) edges.resize(reply + 1);
  if (!defined(edges[reply].to)) {
    Aftermath none;
    edges[reply] = learn(from, reply, none);
    raise_ranks(from, edges[reply].to);
  }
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
    if (state.image.empty()) throw std::logic_error("a closed table lacks an entry");
    model_.restore(state.op, state.image);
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
  state.fault = std::move(pause.fault);
  if (pause.next && naming_ == Naming::by_image) {
    model_.save(state.op, state.begins(), state.next, image_);
    const std::string_view image = image_;
    const std::size_t hash = absl::Hash<std::string_view>()(image);
    if (const auto known = by_image_.find({hash, image}); known != by_image_.end())
      return known->second;
    state.image = keep(image);
    by_image_.emplace(HashedImage{hash, state.image}, size());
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
  for (LocalId id = 0; id < size(); ++id) {
    LocalState& state = states_[id];
    state.image = {};
    if (same_as[id] != id) state.edges = std::vector<LocalEdge>();
    for (LocalEdge& known : state.edges) {
      if (defined(known.to)) known.to = same_as[known.to];
    }
  }
  by_image_ = {};
  images_.release();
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

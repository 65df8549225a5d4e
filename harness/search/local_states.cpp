#include "harness/search/local_states.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "harness/input/errors.hpp"

namespace snapcheck {
namespace {

/// Whether a thread could get these replies while no other thread writes.
bool sees_no_change(std::span<const Trace::Taken> round, std::span<const Reply> replies) {
  const auto writes = [&](RegisterId reg) {
    return std::ranges::any_of(
        round, [&](const Trace::Taken& s) { return s.action.reg == reg && defined(s.written); });
  };
  for (std::size_t x = 0; x < round.size(); ++x) {
    for (std::size_t y = 0; y < x; ++y) {
      const Action& one = round[x].action;
      const Action& other = round[y].action;
      if (one.reg == other.reg && returns_value(one.access) && returns_value(other.access) &&
          replies[x] != replies[y] && !writes(one.reg)) {
        return false;
      }
    }
    if (uses_link(round[x].action.access) && replies[x] == 0) return false;
  }
  return true;
}

}  // namespace

Reply reply_of(const Step& step) {
  if (step.conditional()) return step.succeeded ? 1 : 0;
  return step.reads() ? step.read : 0;
}

LocalStates::LocalStates(Runner& runner, bool use_hints)
    : runner_(runner), use_hints_(use_hints), starts_(scenario().ops.size(), undefined) {
  // A first guess at the ranks, which `raise` corrects: no operation outruns its bound.
  constexpr int guess_at_most = 64;
  const StepBounds bounds = runner.problem().bounds();
  for (ThreadId t = 0; t < scenario().threads(); ++t) {
    int rank = 0;
    for (OpId op = scenario().first_op(t); defined(op); op = scenario().after(op)) {
      const Trace& trace = runner_.probe(op, {});
      starts_[op] =
          add({.op = op, .next = trace.next.value_or(Action{}), .fault = trace.fault}, rank);
      rank +=
          std::clamp(scenario().ops[op].is_write() ? bounds.write : bounds.scan, 1, guess_at_most);
    }
    ends_[t] = add({}, rank);
  }
}

LocalId LocalStates::add(LocalState state, int rank) {
  states_.push_back(std::move(state));
  ranks_.push_back(rank);
  return size() - 1;
}

std::vector<Reply> LocalStates::past_of(LocalId id) const {
  std::vector<Reply> past;
  for (; defined(states_[id].parent); id = states_[id].parent) past.push_back(states_[id].via);
  std::ranges::reverse(past);
  return past;
}

LocalId LocalStates::hinted(OpId op, const std::string& hint) const {
  const auto found = hinted_.find(std::pair{op, hint});
  return found == hinted_.end() ? undefined : found->second;
}

const LocalEdge& LocalStates::edge(LocalId from, Reply reply) {
  auto& edges = states_[from].edges;
  if (reply >= static_cast<Reply>(edges.size())) edges.resize(reply + 1);
  if (!defined(edges[reply].to)) {
    edges[reply] = learn(from, reply);
    if (!spins_) raise(edges[reply].to, ranks_[from] + 1);
  }
  return edges[reply];
}

LocalEdge LocalStates::learn(LocalId from, Reply reply) {
  const OpId op = states_[from].op;
  std::vector<Reply> replies = past_of(from);
  replies.push_back(reply);
  const Trace trace = runner_.probe(op, replies);
  const auto new_state = [&](const Action& next, std::string fault) {
    return add({op, next, from, reply, std::move(fault)}, ranks_[from] + 1);
  };
  if (!retraces(trace, from, replies.size())) {
    return {new_state({}, trace.fault.empty() ? unrepeatable(op) : trace.fault)};
  }
  const ValueId written = trace.steps.back().written;
  if (!trace.fault.empty()) return {new_state({}, trace.fault), written};
  if (!trace.next) {
    const OpId next = scenario().after(op);
    return {defined(next) ? starts_[next] : ends_[scenario().ops[op].thread], written,
            trace.result};
  }
  if (const std::size_t period = spin_period(op, replies, trace); period > 0) {
    LocalId to = from;
    for (std::size_t k = 1; k < period; ++k) to = states_[to].parent;
    spins_ = true;
    merges_.push_back({from, reply, {replies.end() - static_cast<int>(period), replies.end()}, {}});
    return {to, written};
  }
  const std::string& hint = trace.steps.back().hint;
  if (!use_hints_ || hint.empty()) return {new_state(*trace.next, {}), written};
  const auto [entry, fresh] = hinted_.try_emplace(std::pair{op, hint}, size());
  if (fresh) return {new_state(*trace.next, {}), written};
  merges_.push_back({from, reply, {}, trace.hint_place});
  return {entry->second, written};
}

bool LocalStates::retraces(const Trace& trace, LocalId from, std::size_t length) const {
  if (trace.steps.size() != length) return false;
  for (std::size_t k = length; k-- > 0;) {
    if (trace.steps[k].action != states_[from].next) return false;
    from = states_[from].parent;
  }
  return true;
}

/// A thread spins if it has just repeated a round of steps and, fed the same replies, goes on
/// repeating it up to the step limit. Rounds that need other threads to keep writing get longer to
/// prove themselves, since in most scenarios they soon run out.
std::size_t LocalStates::spin_period(OpId op, const std::vector<Reply>& replies,
                                     const Trace& trace) {
  const std::size_t length = replies.size();
  for (std::size_t period = 1; 2 * period <= length; ++period) {
    if (*trace.next != trace.steps[length - period].action) continue;
    const bool still =
        sees_no_change(std::span(trace.steps).last(period), std::span(replies).last(period));
    const std::size_t window = period * (still ? 2 : 8);
    bool repeats = window <= length;
    for (std::size_t k = length - window + period; repeats && k < length; ++k) {
      repeats = replies[k] == replies[k - period] &&
                trace.steps[k].action == trace.steps[k - period].action;
    }
    if (!repeats || length + period >= max_op_steps) continue;
    std::vector<Reply> more = replies;
    while (more.size() + 1 < max_op_steps) more.push_back(more[more.size() - period]);
    const Trace& longer = runner_.probe(op, more);
    repeats = longer.next && longer.steps.size() == more.size();
    for (std::size_t k = length; repeats && k < more.size(); ++k) {
      repeats = longer.steps[k].action == longer.steps[k - period].action;
    }
    if (repeats) return period;
  }
  return 0;
}

std::string LocalStates::unrepeatable(OpId op) const {
  return fmt::format(
      "{} is faulty, in {}: it is nondeterministic, or keeps state outside the shim: given the "
      "same "
      "replies twice, it did different things",
      runner_.problem().info().name, name_of(scenario().ops, op));
}

void LocalStates::raise(LocalId id, int rank) {
  if (ranks_[id] >= rank) return;
  // Hints that disagree on the order of procedures are the one other way to close a cycle.
  if (rank > max_op_steps * max_operations) spins_ = true;
  ranks_[id] = rank;
  for (const LocalEdge& next : states_[id].edges) {
    if (defined(next.to) && !spins_) raise(next.to, rank + 1);
  }
}

void LocalStates::condemn(LocalId from, Reply reply, const std::string& cause) {
  const LocalId fault = add({states_[from].op, {}, from, reply, cause}, ranks_[from] + 1);
  states_[from].edges[reply].to = fault;
}

bool LocalStates::close(Budget& budget) {
  constexpr std::size_t most_values = 128;
  constexpr int most_edges = 300'000;
  std::vector<std::vector<ValueId>> domains(runner_.instance().register_count(), {0});
  const std::vector<Reply> outcomes{0, 1};
  std::vector<std::size_t> tried;
  int edges = 0;
  for (bool grew = true; std::exchange(grew, false);) {
    for (LocalId id = 0; id < size(); ++id) {
      const LocalState& state = states_[id];
      if (!state.fault.empty() || spins_) return false;
      if (!defined(state.op)) continue;
      std::vector<ValueId>& domain = domains[state.next.reg];
      const Access access = state.next.access;
      const std::vector<Reply>& replies = returns_value(access) ? domain : outcomes;
      tried.resize(states_.size());
      for (; tried[id] < (access == Access::write ? 1 : replies.size()); ++tried[id]) {
        const ValueId written = edge(id, replies[tried[id]]).written;
        if (defined(written) && std::ranges::count(domain, written) == 0) domain.push_back(written);
        if (domain.size() > most_values || ++edges > most_edges) return false;
        grew = true;
      }
      budget.poll();
    }
  }
  domains_ = std::move(domains);
  return true;
}

void LocalStates::confirm(const History& history) {
  std::vector<LocalId> at(starts_);
  for (const Step& step : history.steps) {
    const Action& expected = states_[at[step.op]].next;
    const Operation& op = history.ops[step.op];
    bool same =
        expected.site == step.site && expected.reg == step.reg && expected.access == step.access;
    if (same) {
      const LocalEdge& taken = edge(at[step.op], reply_of(step));
      same = taken.written == step.written &&
             (step.time == op.span.end ? taken.result == op.result : !taken.result);
      at[step.op] = taken.to;
    }
    if (same) continue;
    Schedule schedule = history.schedule();
    schedule.resize(step.time + 1);
    throw Fault(unrepeatable(step.op) + (merges_.empty() ? "" : "; or a live-locals hint is wrong"),
                schedule);
  }
}

}  // namespace snapcheck

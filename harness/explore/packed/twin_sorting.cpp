// The part of `TransitionSystem` that puts twins in order, so that of the states which differ only
// by exchanging them, a search visits one. docs/internals/reductions.md has the argument.
#include <algorithm>

#include "harness/explore/packed/transition_system.hpp"

namespace snapcheck {

void TransitionSystem::find_twins(const Poll& poll) {
  if (monitor_.symmetry() == Monitor::Symmetry::sortings) identical_ = locals().twins();
  std::erase_if(identical_, [&](const ThreadGroup& group) { return !have_one_table(group); });
  twins_ = identical_;
  const Instance& instance = locals().instance();
  if (tables_ != &minimized_ || instance.specification().tells_threads_apart()) return;
  for (ThreadGroup left : same_calls(instance.problem().scenario)) {
    if (std::ranges::count(identical_, left) != 0) continue;
    while (!left.empty()) {
      ThreadGroup group;
      std::erase_if(left, [&](ThreadId t) {
        poll();
        return joins_by_renaming(t, group);
      });
      if (group.size() > 1) twins_.push_back(group);
    }
  }
}

bool TransitionSystem::joins_by_renaming(ThreadId thread, ThreadGroup& group) {
  const std::size_t known = renamings_.size();
  for (const ThreadId member : group) {
    std::optional<Renaming> found = renaming_of(member, thread, minimized_, monitor_);
    if (!found || !monitor_.expect_exchange(found->sorting, found->events)) {
      renamings_.resize(known);
      return false;
    }
    renamings_.push_back(std::move(*found));
  }
  group.push_back(thread);
  return true;
}

bool TransitionSystem::drop_false_twins() {
  if (twins_.empty()) return false;
  const std::size_t before = twins_.size();
  if (locals().instance().specification().tells_threads_apart()) {
    twins_.clear();
    renamings_.clear();
  }
  const ThreadGroups left = locals().twins();
  for (const ThreadGroup& group : std::exchange(identical_, {})) {
    if (std::ranges::count(left, group) != 0) {
      identical_.push_back(group);
    } else {
      std::erase(twins_, group);
    }
  }
  return twins_.size() < before;
}

/// Open tables are alike by `Twins`. Minimized ones are if the twins' nodes have kept their order.
bool TransitionSystem::have_one_table(const ThreadGroup& group) const {
  const auto table_of = [&](ThreadId t) {
    const int base = thread_fields_[t].base;
    std::vector<int> table;
    for (const Node& node : minimized_.nodes) {
      if (node.thread != t) continue;
      table.insert(table.end(),
                   {static_cast<int>(node.kind), node.reg, node.move_count, node.break_count});
      for (const Move& move : minimized_.moves_of(node))
        table.insert(table.end(), {move.to - base, move.written, move.ends ? 1 : 0});
      for (const Break& link : minimized_.breaks_of(node))
        table.insert(table.end(), {link.reg, link.to - base});
    }
    return table;
  };
  return std::ranges::all_of(group, [&](ThreadId t) { return table_of(t) == table_of(group[0]); });
}

Seats TransitionSystem::first_alike(const Word* state) const {
  Seats first = own_seats;
  if (monitor_state(state) != 0) return first;
  for (const ThreadGroup& group : identical_) {
    const auto node_of = [&](int k) {
      return thread_fields_[group[k]].get(state) - first_node(group, k);
    };
    for (int k = 1; k < std::ssize(group); ++k) {
      if (node_of(k) == node_of(k - 1)) first[group[k]] = first[group[k - 1]];
    }
  }
  return first;
}

/// States are compared by their threads' nodes, and then by their registers.
inline bool TransitionSystem::is_lowered_by(const Renaming& renaming, const Word* state) const {
  for (ThreadId t = 0; t < threads_; ++t) {
    const int now = thread_fields_[t].get(state);
    const int renamed = renaming.nodes[thread_fields_[renaming.threads[t]].get(state)];
    if (renamed != now) return renamed < now;
  }
  for (RegisterId reg = 0; reg < std::ssize(register_fields_); ++reg) {
    const RegisterId from = renaming.registers[reg];
    if (!defined(from)) continue;
    const ValueId renamed = renaming.values[from][value(state, from)];
    if (renamed != value(state, reg)) return renamed < value(state, reg);
  }
  return false;
}

void TransitionSystem::rename(const Renaming& renaming, Word* state) const {
  std::array<Word, max_state_words> before;
  copy_words(state, words_, before.data());
  for (ThreadId t = 0; t < threads_; ++t) {
    const int node = thread_fields_[renaming.threads[t]].get(before.data());
    thread_fields_[t].set(state, renaming.nodes[node]);
  }
  for (RegisterId reg = 0; reg < std::ssize(register_fields_); ++reg) {
    if (const RegisterId from = renaming.registers[reg]; defined(from))
      register_fields_[reg].set(state, renaming.values[from][value(before.data(), from)]);
  }
}

/// By insertion, since a step leaves all but a twin or so in order.
inline void TransitionSystem::sort_identical(const ThreadGroup& group, Word* state,
                                             Sorting& sorting, Seats& from) const {
  const auto size = static_cast<int>(group.size());
  std::array<int, max_threads> nodes;
  std::array<ThreadId, max_threads> threads;
  int first_moved = size;
  int last_moved = 0;
  for (int k = 0; k < size; ++k) {
    const int node = thread_fields_[group[k]].get(state) - first_node(group, k);
    int place = k;
    for (; place > 0 && nodes[place - 1] > node; --place) {
      nodes[place] = nodes[place - 1];
      threads[place] = threads[place - 1];
      first_moved = std::min(first_moved, place - 1);
      last_moved = k;
    }
    nodes[place] = node;
    threads[place] = group[k];
  }
  for (int k = first_moved; k <= last_moved; ++k) {
    from[group[k]] = threads[k];
    thread_fields_[group[k]].set(state, nodes[k] + first_node(group, k));
  }
  // A monitor at its start has no ties to break.
  if (first_moved == size && monitor_state(state) == 0) return;
  for (int k = 0, first_of_tie = 0; k < size; ++k) {
    if (nodes[k] != nodes[first_of_tie]) first_of_tie = k;
    sorting.set(threads[k], group[first_of_tie]);
  }
}

[[gnu::always_inline]] inline bool TransitionSystem::reseat(Word* state, Sorting sorting,
                                                            Seats from, Effects& effects,
                                                            Miss& miss, Record record) const {
  if (const Monitor::StateId before = monitor_state(state); before != 0) {
    const Monitor::StateId after = monitor_.next(before, sorting.event());
    miss = {Miss::monitor, before, sorting.event()};
    if (!defined(after)) return false;
    monitor_field_.set(state, after);
    if (effects.path != nullptr) from = monitor_.seats_after(before, sorting).value_or(from);
  }
  if (record == Record::nothing || from == own_seats) return true;
  const Lengths lengths = effects.lengths;
  const Seats seats = effects.seats;
  for (ThreadId t = 0; t < threads_; ++t) {
    effects.lengths.set(t, lengths[from[t]]);
    effects.seats[t] = seats[from[t]];
  }
  return true;
}

bool TransitionSystem::sort_twins(Word* state, Effects& effects, Miss& miss, Record record) const {
  // Until no renaming lowers the state. Each is its own inverse, so the latest cannot.
  for (std::size_t k = 0, tried = 0; tried < renamings_.size(); ++tried) {
    const Renaming& renaming = renamings_[k];
    k = k + 1 == renamings_.size() ? 0 : k + 1;
    if (!is_lowered_by(renaming, state)) continue;
    rename(renaming, state);
    if (!reseat(state, renaming.sorting, renaming.threads, effects, miss, record)) return false;
    tried = 0;
  }
  Sorting sorting;
  Seats from = own_seats;
  for (const ThreadGroup& group : identical_) sort_identical(group, state, sorting, from);
  return sorting.leaves_all_in_place() || reseat(state, sorting, from, effects, miss, record);
}

}  // namespace snapcheck

#include "harness/threads/closure.hpp"

#include <algorithm>
#include <numeric>
#include <random>

#include "harness/isolation/trial.hpp"
#include "harness/threads/post_order.hpp"

namespace snapcheck {

namespace {

class Closer {
 public:
  Closer(LocalStates& locals, std::uint64_t most_entries, const Poll& poll)
      : locals_(locals), most_entries_(most_entries), poll_(poll) {}

  Closure run() {
    walk_at_random();
    // By state: how many of its replies have been tried, of at most `most_values` and one more.
    std::vector<std::uint8_t> tried;
    for (bool grew = true; std::exchange(grew, false);) {
      for (LocalId id = 0; id < locals_.size(); ++id) {
        if (hopeless_at(id)) return {};
        if (!is_worth_going_on(id)) return {.wants_more = true};
        tried.resize(locals_.size());
        for (; tried[id] < replies_at(id).size() && !endless_; grew = true)
          take(id, replies_at(id)[tried[id]++]);
      }
    }
    for (std::vector<ValueId>& domain : domains_) std::ranges::sort(domain);
    return endless_ ? Closure{} : Closure{domains_};
  }

 private:
  /// Past its limit it goes on, up to four times as far, while the tables are seen to level off:
  /// while the states that it has lately tried have led to fewer than two new ones each.
  bool is_worth_going_on(LocalId id) {
    if (entries_ < last_look_.entries + most_entries_ / 8) return true;
    const Look before = std::exchange(last_look_, {entries_, id, locals_.size()});
    const bool levels_off = locals_.size() - before.states < 2 * (id - before.tried);
    return entries_ < most_entries_ || (levels_off && entries_ < 4 * most_entries_);
  }

  /// Going state by state would reach the writes last. Random walks reach them at once, and so soon
  /// expose a register with no end of values, such as a version number. The walks only learn
  /// entries that closing would learn anyway.
  void walk_at_random() {
    std::minstd_rand random;
    for (int walk = 0; --walks_left_ > 0 && !endless_; ++walk) {
      LocalId id = locals_.start(walk % locals_.instance().threads());
      if (const auto& starts = locals_[id].edges; locals_[id].chooses())
        id = starts[random() % starts.size()].to;
      constexpr int longest_in_a_loop = 128;
      for (int steps = 0; !hopeless_at(id) && !replies_at(id).empty(); ++steps) {
        if (locals_.loops() && steps >= longest_in_a_loop) break;
        // The newest value is the likeliest to lead to a newer one.
        const std::span<const Reply> replies = replies_at(id);
        id = take(id, random() % 2 == 0 ? replies.back() : replies[random() % replies.size()]);
      }
    }
  }

  [[nodiscard]] bool hopeless_at(LocalId id) const {
    return endless_ || !locals_[id].fault.empty() || locals_[id].out_of_steps() ||
           locals_.instance().met_weak_order();
  }

  [[nodiscard]] std::span<const Reply> replies_at(LocalId id) const {
    static constexpr std::array<Reply, 2> outcomes{0, 1};
    const Action& next = locals_[id].next;
    if (!defined(locals_[id].op)) return {};
    if (returns_value(next.access)) return domains_[next.reg];
    return std::span(outcomes).first(uses_link(next.access) ? 2 : 1);
  }

  LocalId take(LocalId from, Reply reply) {
    constexpr std::size_t most_values = 128;
    if (++entries_ % 64 == 0) poll_();
    const LocalEdge& edge = locals_.edge(from, reply);
    std::vector<ValueId>& domain = domains_[locals_[from].next.reg];
    if (defined(edge.written) && std::ranges::count(domain, edge.written) == 0) {
      domain.push_back(edge.written);
      walks_left_ = std::max(walks_left_, walks_per_value * static_cast<int>(domain.size()));
    }
    endless_ = endless_ || domain.size() > most_values;
    return edge.to;
  }

  LocalStates& locals_;
  std::uint64_t most_entries_;
  const Poll& poll_;
  Domains domains_ = Domains(locals_.instance().register_count(), {0});
  std::uint64_t entries_ = 0;
  struct Look {
    std::uint64_t entries = 0;
    int tried = 0;
    int states = 0;
  } last_look_;
  static constexpr int walks_per_value = 64;
  int walks_left_ = walks_per_value;
  bool endless_ = false;
};

/// Each state after those that it leads to, as far as loops allow.
std::vector<int> last_states_first(const LocalStates& locals) {
  if (locals.loops()) {
    return post_order(locals.size(), [&](int id) {
      std::vector<int> next;
      for (const LocalEdge& edge : locals[id].edges) {
        if (defined(edge.to) && !locals[edge.to].chooses()) next.push_back(edge.to);
      }
      return next;
    });
  }
  std::vector<int> order(locals.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](int id) { return locals.ranks()[id]; });
  return order;
}

}  // namespace

Closure close_tables(LocalStates& locals, std::uint64_t most_entries, const Poll& poll) {
  Closure closure;
  return trial::run([&] { closure = Closer(locals, most_entries, poll).run(); }) ? closure
                                                                                 : Closure{};
}

/// A state's class follows from its step and its successors' classes. Round a loop, a successor may
/// have no class yet and stand for itself. That can miss a merge, which `minimize` then finds.
int drop_leftovers(LocalStates& locals) {
  std::vector<LocalId> same_as(locals.size());
  std::iota(same_as.begin(), same_as.end(), 0);
  using Entry = std::tuple<LocalId, ValueId, const Cells*>;
  absl::flat_hash_map<std::tuple<OpId, bool, Action, std::vector<Entry>>, LocalId> named;
  int left = 0;
  for (const LocalId id : last_states_first(locals)) {
    const LocalState& state = locals[id];
    if (defined(state.parent)) {
      std::vector<Entry> row;
      for (const LocalEdge& edge : state.edges)
        row.emplace_back(defined(edge.to) ? same_as[edge.to] : undefined, edge.written,
                         edge.result);
      same_as[id] = named.try_emplace({state.op, state.begins(), state.next, std::move(row)}, id)
                        .first->second;
    }
    left += same_as[id] == id ? 1 : 0;
  }
  locals.merge(same_as);
  return left;
}

}  // namespace snapcheck

#include "checks/weak/linearizability.hpp"

#include <algorithm>
#include <map>

#include "checks/consistency/legal_order.hpp"

namespace snapcheck {
namespace {

/// Operations that give the same results, and lead to the same state, however their threads take
/// turns.
class Block {
 public:
  Block(Operations ops, Specification& specification) : ops_(ops), specification_(specification) {}

  /// Adds the next operation of a legal order. If it does not commute with the others, it starts a
  /// new block, and the result is false.
  bool add(OpId op) {
    const bool joins = commutes(op);
    if (!joins) {
      const Specification::State start = states_.at(members_);
      members_ = 0;
      states_ = {{0, start}, {bit(op), specification_.apply(start, ops_[op]).next}};
    }
    members_ |= bit(op);
    return joins;
  }

 private:
  /// A bit for each operation.
  using Subset = std::uint64_t;

  static Subset bit(OpId op) { return Subset{1} << int{op}; }

  /// If true, `states_` has the subsets with `op` too.
  bool commutes(OpId op) {
    constexpr std::size_t most_subsets = 4096;
    Subset own_thread = 0;
    for (OpId other = 0; other < op; ++other)
      own_thread |= ops_[other].thread == ops_[op].thread ? bit(other) & members_ : 0;
    std::map<Subset, Specification::State> with_op;
    for (const auto& [subset, state] : states_) {
      if ((own_thread & ~subset) != 0) continue;
      const auto next = specification_.after(state, ops_[op]);
      if (!next || states_.size() > most_subsets) return false;
      // Any other member that can come last must lead to the same state.
      for (OpId last = 0; last < std::ssize(ops_); ++last) {
        const auto before = with_op.find((subset | bit(op)) & ~bit(last));
        if (before != with_op.end() && specification_.after(before->second, ops_[last]) != next)
          return false;
      }
      with_op.emplace(subset | bit(op), *next);
    }
    states_.merge(with_op);
    return true;
  }

  Operations ops_;
  Specification& specification_;
  Subset members_ = 0;
  /// The state after each subset of the members that can come first.
  std::map<Subset, Specification::State> states_{{0, 0}};
};

LegalOrders::Blocks blocks_of(const std::vector<OpId>& order, Operations ops,
                              Specification& specification) {
  LegalOrders::Blocks blocks(ops.size(), undefined);
  Block block(ops, specification);
  int number = 0;
  for (const OpId op : order) blocks[op] = block.add(op) ? number : ++number;
  return blocks;
}

/// Builds an execution again, with a release store and an acquire load of a fresh register for each
/// call order.
class Rebuilder {
 public:
  Rebuilder(const ExecutionGraph& graph, const CallOrders& orders)
      : old_(graph),
        orders_(orders),
        new_(graph.register_count() + static_cast<int>(orders.size())),
        added_(graph.size()) {}

  /// Each event must follow its source, so the threads take turns until none can go on.
  bool run() {
    std::array<std::vector<Item>, max_threads> threads;
    for (StepId id = 0; id < old_.size(); ++id) {
      std::vector<Item>& items = threads[old_[id].thread];
      if (items.empty() || items.back().event.op != old_[id].op) {
        if (!items.empty()) add_flags(items, items.back().event, &CallOrder::first);
        add_flags(items, old_[id], &CallOrder::second);
      }
      items.push_back({old_[id], id});
    }
    for (std::vector<Item>& items : threads) {
      if (!items.empty()) add_flags(items, items.back().event, &CallOrder::first);
      std::ranges::reverse(items);
    }
    for (bool moved = true; std::exchange(moved, false);) {
      for (std::vector<Item>& items : threads) {
        for (; !items.empty() && is_ready(items.back()); items.pop_back(), moved = true) {
          if (!add(items.back())) return false;
        }
      }
    }
    return std::ranges::all_of(threads, &std::vector<Item>::empty);
  }

 private:
  /// An event of the old graph, or with no `id` a caller's access to its flag.
  struct Item {
    MemoryEvent event;
    StepId id = undefined;
  };

  void add_flags(std::vector<Item>& items, MemoryEvent within, OpId CallOrder::*end) const {
    const bool sets = end == &CallOrder::first;
    for (int k = 0; k < std::ssize(orders_); ++k) {
      if (orders_[k].*end != within.op) continue;
      items.push_back(
          {{within.thread, old_.register_count() + k,
            sets ? MemoryOrder::release : MemoryOrder::acquire, !sets, sets, within.op}});
    }
  }

  [[nodiscard]] bool is_ready(const Item& item) const {
    if (!item.event.loads) return true;
    if (!defined(item.id)) return new_.stores(item.event.reg).size() > 1;
    return old_[item.id].source == initially || added_[old_[item.id].source];
  }

  bool add(const Item& item) {
    if (!defined(item.id)) return new_.add(item.event, item.event.loads ? 1 : 0);
    int place = 0;
    for (int k = item.event.is_fence() ? 0 : old_.place_of(item.id); k > 0; --k)
      place += added_[old_.stores(item.event.reg)[k]] ? 1 : 0;
    added_[item.id] = true;
    return new_.add(item.event, place);
  }

  const ExecutionGraph& old_;
  const CallOrders& orders_;
  ExecutionGraph new_;
  std::vector<bool> added_;
};

class CallOrderSearch {
 public:
  CallOrderSearch(const ExecutionGraph& graph, LegalOrders& legal, const Poll& poll)
      : graph_(graph), legal_(legal), ops_(legal.ops), poll_(poll), calls_(ops_.size()) {
    describe_calls();
  }

  /// On success, `orders` leaves no legal order.
  bool refute() {
    const std::optional<LegalOrders::Blocks>& blocks = legal_.keeping(orders);
    if (!blocks) return true;
    const std::size_t tried_before = tried_.size();
    for (OpId first = 0; first < std::ssize(ops_); ++first) {
      for (OpId second = 0; second < std::ssize(ops_); ++second) {
        const CallOrder order{first, second};
        if (!goes_against(*blocks, order) || is_plainly_forbidden(order) ||
            has_a_weaker(*blocks, order) || std::ranges::count(tried_, order) != 0) {
          continue;
        }
        if (poll_) poll_();
        orders.push_back(order);
        if (allows(graph_, orders) && refute()) return true;
        orders.pop_back();
        // Every set that contains both `order` and `orders` has now been tried.
        tried_.push_back(order);
      }
    }
    tried_.resize(tried_before);
    return false;
  }

  CallOrders orders;

 private:
  struct Span {
    /// The latest event of the call's thread when the call returns. Null if there is none.
    const GraphEvent* last = nullptr;
    /// The tick of the thread's last event before the call.
    Tick before = 0;
    /// What must not happen before the call: the stores that it or its thread's later calls pass
    /// over, and the loads that read those.
    Earliest too_new = {};
    /// Its thread accesses one register both just before its return and just after. A caller's
    /// access between the two would then add to the order of seq_cst events.
    bool seamless = false;
  };

  [[nodiscard]] bool has_previous(OpId op) const {
    return op > 0 && op < std::ssize(ops_) && ops_[op - 1].thread == ops_[op].thread;
  }

  void describe_calls() {
    bool seq_cst = false;
    for (StepId id = 0; id < graph_.size(); ++id) {
      const GraphEvent& event = graph_[id];
      if (event.is_void()) continue;
      seq_cst = seq_cst || event.order == MemoryOrder::seq_cst;
      calls_[event.op].last = &event;
      if (event.is_fence()) continue;
      for (const StepId later : graph_.stores_after(id))
        calls_[event.op].too_new.add(graph_[later].seen);
    }
    for (OpId op = 0; op < std::ssize(ops_); ++op) {
      Span& call = calls_[op];
      const GraphEvent* previous = has_previous(op) ? calls_[op - 1].last : nullptr;
      call.before = previous == nullptr ? Tick{0} : previous->tick;
      if (call.last == nullptr) call.last = previous;
      const std::vector<StepId>& own = graph_.events_of(ops_[op].thread);
      if (!seq_cst || call.last == nullptr || call.last->tick == std::ssize(own)) continue;
      const GraphEvent& next = graph_[own[call.last->tick]];
      call.seamless = !next.is_fence() && !call.last->is_fence() && next.reg == call.last->reg;
    }
    for (OpId op = static_cast<int>(ops_.size()) - 1; op > 0; --op) {
      if (has_previous(op)) calls_[op - 1].too_new.add(calls_[op].too_new);
    }
  }

  [[nodiscard]] bool goes_against(const LegalOrders::Blocks& blocks, CallOrder order) const {
    return blocks[order.first] > blocks[order.second] && defined(blocks[order.second]) &&
           ops_[order.first].returned() && ops_[order.first].thread != ops_[order.second].thread;
  }

  /// A quick test, by coherence and by reads-from alone. `allows` decides what this lets through.
  [[nodiscard]] bool is_plainly_forbidden(CallOrder order) const {
    const GraphEvent* last = calls_[order.first].last;
    const Span& second = calls_[order.second];
    return last != nullptr && (last->past[ops_[order.second].thread] > second.before ||
                               second.too_new.within(last->clock));
  }

  /// `order` implies the order from the call before `first`, and that to the call after `second`.
  /// If one of those goes against `blocks` too, trying it covers `order`.
  [[nodiscard]] bool has_a_weaker(const LegalOrders::Blocks& blocks, CallOrder order) const {
    const auto [first, second] = order;
    return (has_previous(first) && !calls_[first - 1].seamless &&
            goes_against(blocks, {first - 1, second})) ||
           (has_previous(second + 1) && !calls_[second].seamless &&
            goes_against(blocks, {first, second + 1}));
  }

  const ExecutionGraph& graph_;
  LegalOrders& legal_;
  Operations ops_;
  const Poll& poll_;
  std::vector<Span> calls_;
  CallOrders tried_;
};

}  // namespace

const std::optional<LegalOrders::Blocks>& LegalOrders::keeping(const CallOrders& orders) {
  if (const auto known = known_.find(orders); known != known_.end()) return known->second;
  // The specification may throw, so nothing is entered before the answer is there.
  const auto order = legal_order(ops, specification_, in_program_order(ops, orders));
  return known_
      .emplace(orders, order ? std::optional(blocks_of(*order, ops, specification_)) : std::nullopt)
      .first->second;
}

bool allows(const ExecutionGraph& graph, const CallOrders& orders) {
  return Rebuilder(graph, orders).run();
}

std::optional<CallOrders> refuting_orders(const ExecutionGraph& graph, LegalOrders& legal,
                                          const Poll& poll) {
  CallOrderSearch search(graph, legal, poll);
  if (!search.refute()) return std::nullopt;
  CallOrders needed = search.orders;
  for (const CallOrder& order : search.orders) {
    CallOrders fewer = needed;
    std::erase(fewer, order);
    if (!legal.keeping(fewer)) needed = fewer;
  }
  return needed;
}

}  // namespace snapcheck

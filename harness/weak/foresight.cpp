#include "harness/weak/foresight.hpp"

#include <absl/container/flat_hash_set.h>

#include "harness/isolation/trial.hpp"

namespace snapcheck {

Foresight::Foresight(LocalStates& locals)
    : locals_(locals),
      stored_(locals.instance().register_count(), {0}),
      is_stored_(stored_.size(), {true}) {}

std::vector<RegisterSet> Foresight::stores_now_known() const {
  const Scenario& scenario = locals_.instance().problem().scenario;
  std::vector<RegisterSet> stores(scenario.op_count());
  for (OpId op = scenario.op_count() - 1; op >= 0; --op) {
    stores[op] = locals_.footprints()[op].written;
    if (const OpId next = scenario.after(op); defined(next)) stores[op] |= stores[next];
  }
  return stores;
}

void Foresight::note_value(RegisterId reg, ValueId value) {
  locals_.require_thawed();
  is_stored_[reg].resize(std::max<std::size_t>(is_stored_[reg].size(), value + 1));
  is_stored_[reg][value] = true;
  stored_[reg].push_back(value);
  ++value_count_;
}

bool Foresight::alike(LocalId x, LocalId y) {
  if (x == y) return true;
  const auto known = verdicts_.find(Pair(x, y));
  if (known != verdicts_.end() && (!defined(known->second) || known->second == value_count_))
    return defined(known->second);
  locals_.require_thawed();
  const auto [entry, fresh] = verdicts_.try_emplace(Pair(x, y), undefined);
  int& verdict = entry->second;
  // It tries replies that perhaps no execution gives.
  bool same = false;
  verdict = trial::run([&] { same = behave_alike({x, y}); }) && same ? value_count_ : undefined;
  gave_way_ = gave_way_ || (!fresh && !defined(verdict));
  return defined(verdict);
}

/// A bisimulation check: runs both states under every reply, until no new pair of states turns up.
/// Giving up is safe: the loop is then followed for another round.
bool Foresight::behave_alike(Pair pair) {
  constexpr std::size_t most_pairs = 2000;
  absl::flat_hash_set<Pair> met{pair};
  for (std::vector<Pair> open{pair}; !open.empty();) {
    const auto [x, y] = open.back();
    open.pop_back();
    const LocalState& one = locals_[x];
    const LocalState& other = locals_[y];
    const auto is_open = [](const LocalState& s) { return s.fault.empty() && !s.out_of_steps(); };
    if (one.op != other.op || one.next != other.next || !is_open(one) || !is_open(other) ||
        met.size() > most_pairs) {
      return false;
    }
    std::vector<Reply> replies{0};
    if (uses_link(one.next.access)) replies.emplace_back(1);
    const bool real = locals_.real_code() != nullptr;
    if (real) {
      replies = locals_.known_replies(x);
    } else if (returns_value(one.next.access)) {
      replies = stored_[one.next.reg];
    }
    for (const Reply reply : replies) {
      const LocalEdge from_one = locals_.edge(x, reply);
      const LocalEdge from_other = locals_.edge(y, reply);
      if (from_one.result != from_other.result ||
          (real && locals_.aftermath(x, reply) != locals_.aftermath(y, reply)))
        return false;
      const Pair next{from_one.to, from_other.to};
      if (next.first != next.second && met.insert(next).second) open.push_back(next);
    }
  }
  return true;
}

void Foresight::begin_pass() {
  gave_way_ = false;
  stores_from_ = stores_now_known();
  twins_ = locals_.twins();
}

bool Foresight::stood() {
  if (gave_way()) return false;
  // Sorted, since `alike` runs the model, which numbers states and values as it meets them.
  std::vector<Pair> relied_on;
  for (const auto& [pair, verdict] : verdicts_) {
    if (defined(verdict)) relied_on.push_back(pair);
  }
  std::ranges::sort(relied_on);
  // Real code is compared on the replies that it has had, and comparing can give it more of them.
  for (std::size_t edges = SIZE_MAX;
       !gave_way_ && std::exchange(edges, locals_.known_edges()) != locals_.known_edges();) {
    value_count_ += locals_.real_code() != nullptr ? 1 : 0;
    for (const auto& [x, y] : relied_on) static_cast<void>(alike(x, y));
  }
  return !gave_way_ && locals_.twins() == twins_;
}

}  // namespace snapcheck

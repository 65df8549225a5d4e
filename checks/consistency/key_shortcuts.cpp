#include "checks/consistency/key_shortcuts.hpp"

#include <algorithm>
#include <map>
#include <memory>
#include <unordered_map>

#include "checks/consistency/demand.hpp"
#include "checks/consistency/long_history.hpp"

namespace snapcheck {
namespace {

/// What an operation does to one key, as far as any other can tell.
struct KeyUse {
  /// What the key must hold just before it.
  std::optional<Value> needs;
  /// What the key may hold just after it.
  std::optional<Value> leaves;
};

std::map<KeyId, KeyUse> uses_of(const Operation& op) {
  std::map<KeyId, KeyUse> uses;
  const Cells values = values_read(op);
  auto found = values.begin();
  for (const auto& [kind, key, value, expected] : accesses_of(op)) {
    const auto [use, first] = uses.try_emplace(key);
    if (kind != KeyAccess::Kind::read) use->second.leaves = value;
    if (!op.returned()) continue;
    if (kind == KeyAccess::Kind::cas && may_write(op)) use->second.needs = expected;
    if (kind == KeyAccess::Kind::read && first) use->second.needs = *found;
    if (kind == KeyAccess::Kind::read) ++found;
  }
  return uses;
}

/// Each key's history as an array of one cell. A cas that did not write is a write that failed.
std::map<KeyId, Excerpt> views_of(Operations ops) {
  std::map<KeyId, Excerpt> views;
  for (OpId id = 0; id < std::ssize(ops); ++id) {
    const Operation& op = ops[id];
    for (const auto& [key, use] : uses_of(op)) {
      Excerpt& view = views[key];
      if (use.needs) view.ops.push_back({.result = {*use.needs}, .span = op.span});
      if (use.leaves)
        view.ops.push_back({.kind = OpKind::write,
                            .value = *use.leaves,
                            .span = op.span,
                            .failed = op.failed || !may_write(op)});
      view.ids.resize(view.ops.size(), id);
    }
  }
  return views;
}

/// Until when some operation may have seen each value of each key.
class Sightings {
 public:
  explicit Sightings(Operations ops) {
    for (const Operation& op : ops) {
      const Cells values = values_read(op);
      auto value = values.begin();
      for (const KeyAccess& access : accesses_of(op)) {
        if (access.kind == KeyAccess::Kind::cas) {
          // A cas that did not write has seen some other value, and any will do.
          note(access.key, may_write(op) ? std::optional(access.expected) : std::nullopt, op);
        } else if (access.kind == KeyAccess::Kind::read && op.returned()) {
          note(access.key, *value++, op);
        }
      }
    }
  }

  Time operator()(const Operation& op) const {
    Time last = initially;
    for (const KeyAccess& access : accesses_of(op)) {
      if (access.kind != KeyAccess::Kind::read)
        last =
            std::max({last, last_of(access.key, access.value), last_of(access.key, std::nullopt)});
    }
    return last;
  }

 private:
  using Seen = std::pair<KeyId, std::optional<Value>>;

  void note(KeyId key, std::optional<Value> value, const Operation& op) {
    Time& last = last_[{key, value}];
    last = std::max(last, op.span.end);
  }

  [[nodiscard]] Time last_of(KeyId key, std::optional<Value> value) const {
    const auto found = last_.find({key, value});
    return found == last_.end() ? initially : found->second;
  }

  std::unordered_map<Seen, Time, absl::Hash<Seen>> last_;
};

/// A move is a dead end if it replaces a value that is still needed, and that nothing can bring
/// back in time.
class DeadEnds {
 public:
  DeadEnds(Operations ops, const KeySpecification& specification)
      : ops_(ops), specification_(specification) {
    for (const auto& [key, view] : views_of(ops)) demands_.try_emplace(key, view.ops, 1);
    for (const Operation& op : ops) {
      const std::map<KeyId, KeyUse> uses = uses_of(op);
      uses_.emplace_back(uses.begin(), uses.end());
    }
  }

  [[nodiscard]] bool is_one(const Placing& move) const {
    return std::ranges::any_of(uses_[move.op],
                               [&](const auto& use) { return strands(move, use.first); });
  }

 private:
  [[nodiscard]] bool strands(const Placing& move, KeyId key) const {
    const Value old = specification_.value_of(move.from, key);
    if (old == specification_.value_of(move.to, key)) return false;
    const Demand::OfValue& lost = demands_.at(key).of(0, old);
    Time needed_by = lost.scans.first_end_after(move.now);
    for (const std::span<const OpId> open : {move.open, move.spare}) {
      for (const OpId id : open) {
        const auto use = std::ranges::find(uses_[id], key, &std::pair<KeyId, KeyUse>::first);
        if (id == move.op || use == uses_[id].end()) continue;
        if (use->second.leaves == old) return false;
        if (use->second.needs == old) needed_by = std::min(needed_by, ops_[id].span.end);
      }
    }
    return needed_by != never && lost.writes.first_start_after(move.now) > needed_by;
  }

  Operations ops_;
  const KeySpecification& specification_;
  std::map<KeyId, Demand> demands_;
  /// By operation.
  std::vector<std::vector<std::pair<KeyId, KeyUse>>> uses_;
};

}  // namespace

Shortcuts shortcuts_for(Operations ops, const KeySpecification& specification) {
  return {Sightings(ops), [](const Operation& op) { return !may_write(op); },
          [ends = std::make_shared<DeadEnds>(ops, specification)](const Placing& move) {
            return ends->is_one(move);
          },
          true};
}

OpId first_impossible_read(Operations ops, Value initial) {
  OpId first = undefined;
  for (const auto& [key, view] : views_of(ops)) {
    const OpId scan = first_impossible_scan(view.ops, {initial});
    if (defined(scan) && (!defined(first) || view.ops[scan].span.end < ops[first].span.end))
      first = view.ids[scan];
  }
  return first;
}

}  // namespace snapcheck

#include "checks/consistency/key_groups.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "checks/consistency/key_shortcuts.hpp"

namespace snapcheck {
namespace {

struct AsArray {
  std::vector<Operation> ops;
  std::size_t cells;
};

std::optional<AsArray> as_array(Operations ops) {
  std::map<KeyId, Cell> cells;
  for (const Operation& op : ops) {
    for (const KeyAccess& access : accesses_of(op)) cells.try_emplace(access.key, cells.size());
  }
  AsArray array{{}, cells.size()};
  for (const Operation& op : ops) {
    const std::vector<KeyAccess>& accesses = accesses_of(op);
    Operation& made = array.ops.emplace_back(Operation{.span = op.span, .failed = op.failed});
    if (accesses.size() == 1 && accesses[0].kind == KeyAccess::Kind::write) {
      made.kind = OpKind::write;
      made.cell = cells[accesses[0].key];
      made.value = accesses[0].value;
      continue;
    }
    std::set<KeyId> read;
    for (const KeyAccess& access : accesses) {
      if (access.kind != KeyAccess::Kind::read || !read.insert(access.key).second)
        return std::nullopt;
    }
    if (read.size() != cells.size()) return std::nullopt;
    const Cells values = values_read(op);
    made.result.resize(values.size());
    for (std::size_t k = 0; k < values.size(); ++k) made.result[cells[accesses[k].key]] = values[k];
  }
  return array;
}

class Groups {
 public:
  Groups(Operations ops, int keys, Value initial, HistoryVerdict& verdict)
      : ops_(ops), keys_(keys), initial_(initial), verdict_(verdict) {}

  /// A hard group must not hide an easy violation in another. So all get a turn, and those that
  /// need more get a longer one.
  void judge(const Poll& poll) {
    struct OutOfTurn {};
    std::vector<std::vector<OpId>> left = key_groups(ops_, keys_);
    for (unsigned turn = 64; !left.empty() && verdict_.found.exists(); turn *= 4) {
      const bool alone = left.size() == 1;
      std::erase_if(left, [&](const std::vector<OpId>& ids) {
        try {
          judge_group(ids, alone ? poll : rationed<OutOfTurn>(turn + ids.size() / 10, poll));
          return true;
        } catch (const OutOfTurn&) {
          return false;
        }
      });
    }
    verdict_.shortest = left.empty() && all_shortest_;
    if (!verdict_.found.exists()) return;
    std::ranges::stable_sort(instants_, {}, &std::pair<Time, OpId>::first);
    for (const auto& [instant, id] : instants_) verdict_.found.order.push_back(id);
  }

 private:
  void judge_group(std::vector<OpId> ids, const Poll& poll) {
    // Once a violation is known, only an earlier one matters.
    std::erase_if(ids, [&](OpId id) { return ops_[id].span.start > first_violation(); });
    Excerpt group = group_of(ops_, std::move(ids));
    for (Operation& op : group.ops) {
      if (op.span.end > first_violation()) make_pending(op);
    }
    HistoryVerdict own;
    try {
      search(group.ops, poll, own);
    } catch (...) {
      if (!own.found.exists()) keep(group, own);
      throw;
    }
    keep(group, own);
  }

  void search(Operations group, const Poll& poll, HistoryVerdict& own) const {
    if (const std::optional<AsArray> array = as_array(group))
      return judge_history(array->ops, Cells(array->cells, initial_), poll, own);
    KeySpecification specification(keys_, initial_);
    const Decide decide = [&](Operations prefix, const Poll& turn) {
      return linearize(prefix, specification, shortcuts_for(prefix, specification), turn);
    };
    own.found.stuck_at = first_impossible_read(group, initial_);
    judge_history(group, decide, poll, own);
  }

  void keep(const Excerpt& group, const HistoryVerdict& own) {
    const Linearization found = group.in_the_whole(own.found);
    if (!found.exists()) {
      verdict_.found.stuck_at = found.stuck_at;
      all_shortest_ = all_shortest_ && own.shortest;
    }
    // Each operation takes effect as soon as it and all those before it have begun.
    Time instant = initially;
    for (const OpId id : found.order)
      instants_.emplace_back(instant = std::max(instant, ops_[id].span.start), id);
  }

  [[nodiscard]] Time first_violation() const {
    return verdict_.found.exists() ? never : ops_[verdict_.found.stuck_at].span.end;
  }

  Operations ops_;
  int keys_;
  Value initial_;
  HistoryVerdict& verdict_;
  std::vector<std::pair<Time, OpId>> instants_;
  bool all_shortest_ = true;
};

}  // namespace

std::vector<std::vector<OpId>> key_groups(Operations ops, int keys) {
  // Each key leads to another of its group, and in the end to one that leads to itself.
  std::vector<KeyId> leader(keys);
  std::iota(leader.begin(), leader.end(), 0);
  const auto head = [&](KeyId key) {
    while (leader[key] != key) key = leader[key] = leader[leader[key]];
    return key;
  };
  for (const Operation& op : ops) {
    for (const KeyAccess& access : accesses_of(op)) {
      const KeyId first = head(accesses_of(op)[0].key);
      leader[head(access.key)] = first;
    }
  }
  std::vector<std::vector<OpId>> groups(keys + 1);
  for (OpId id = 0; id < std::ssize(ops); ++id) {
    const std::vector<KeyAccess>& accesses = accesses_of(ops[id]);
    groups[accesses.empty() ? keys : int{head(accesses[0].key)}].push_back(id);
  }
  std::erase(groups, std::vector<OpId>());
  return groups;
}

Excerpt group_of(Operations ops, std::vector<OpId> ids) {
  Excerpt group{{}, std::move(ids)};
  for (const OpId id : group.ids) group.ops.emplace_back(ops[id]).thread = 0;
  return group;
}

void judge_keys(Operations ops, int keys, Value initial, const Poll& poll,
                HistoryVerdict& verdict) {
  Groups(ops, keys, initial, verdict).judge(poll);
}

}  // namespace snapcheck

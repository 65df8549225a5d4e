// Proves, entry by entry, that threads with the same calls have the same table. They are then
// *twins*, and a search need visit only one of the states that differ by exchanging them.
//
// That a thread never calls `pid()` proves nothing, since it can tell itself by an address. So
// whenever an entry is learned for one of them, it is learned for all, and what they ask, write and
// return is compared. The states that they reach are one *family*. At the first difference they are
// twins no more, and any search that relied on it starts again.
#pragma once

#include "harness/runtime/same_calls.hpp"

namespace snapcheck {

class LocalStates;
using LocalId = Id<struct LocalTag>;

class Twins {
 public:
  /// Supposes that the threads of each group are twins, if they start alike.
  void suppose(const LocalStates& locals, const ThreadGroups& groups);

  /// Those in which no difference has been met.
  [[nodiscard]] const ThreadGroups& groups() const { return groups_; }

  /// A state of each twin, in order of the threads.
  struct Family {
    ThreadGroup threads;
    std::vector<LocalId> states;
  };

  /// Null unless `id` is a state of a twin. It lasts until the next `match` or `drop`.
  [[nodiscard]] const Family* family_of(LocalId id) const;

  /// The twins have reached these states by the same steps.
  void match(const LocalStates& locals, Family reached);
  void drop(const ThreadGroup& group) { std::erase(groups_, ThreadGroup(group)); }
  /// Before the tables merge their states: drops the groups whose members would merge differently.
  void match_merged(const std::vector<LocalId>& same_as);

 private:
  ThreadGroups groups_;
  std::vector<Family> families_;
  /// By state: an index into `families_`, or `undefined`.
  std::vector<int> family_;
};

}  // namespace snapcheck

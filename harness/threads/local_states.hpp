// Each thread as a table: from a local state and the reply to its step, to the next local state.
//
// A local state is an image of the thread's real machine state, taken when it asks for a step. To
// learn an entry, the image is put back and the model runs for one step. So model code runs once
// for each entry, and the search itself is table look-ups. A spin loop is an image that recurs.
//
// Between two operations, an endless thread is in a state that *chooses*. It has no image, and its
// edges lead to the start of each operation that may come next.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <bitset>
#include <deque>
#include <set>

#include "harness/runtime/running_model.hpp"
#include "harness/threads/images.hpp"
#include "harness/threads/twins.hpp"

namespace snapcheck {

struct LocalEdge {
  LocalId to = undefined;
  ValueId written = undefined;
  /// Set if the step ends its operation, and then equal just if the results are. Empty for a write.
  const Cells* result = nullptr;
};

struct LocalState {
  /// `undefined` once the thread has finished, or while it chooses.
  OpId op = undefined;
  Action next = {};
  /// The state and reply from which this state was first reached. A thread's start has no parent.
  LocalId parent = undefined;
  Reply via = 0;
  /// How many steps of the current operation lie on the chain of `parent`s.
  int steps = 0;
  /// It begins an operation, and nothing of the thread's earlier ones matters.
  bool afresh = false;
  Images::Kept image = nullptr;
  /// Why the model cannot go on from here. Empty if it can.
  std::string_view fault = {};
  /// By reply. For real code, whose replies are too many for that, in the order of learning.
  std::vector<LocalEdge> edges = {};

  [[nodiscard]] bool chooses() const { return !defined(op) && !edges.empty(); }
  /// Its next step is the first of its operation.
  [[nodiscard]] bool begins() const { return steps == 0; }
  /// Its next step would be past the limit, so nothing is known of its future.
  [[nodiscard]] bool out_of_steps() const { return steps >= max_op_steps; }
};

using RegisterSet = std::bitset<max_registers>;

/// The registers that an operation is known to use, in any run.
struct Footprint {
  RegisterSet touched;
  /// Those that it writes, or tries to.
  RegisterSet written;

  bool operator==(const Footprint&) const = default;
};

/// What makes two local states one.
enum class Naming : std::uint8_t {
  by_image,
  /// The same replies for as far back as the thread remembers. No image is ever taken or put back.
  by_whole_past,
};

/// Thrown in place of learning something while the tables are frozen.
struct Unlearned {};

class LocalStates {
 public:
  LocalStates(RunningModel& model, Naming naming);

  [[nodiscard]] const Instance& instance() const { return model_.instance(); }
  [[nodiscard]] int size() const { return static_cast<int>(states_.size()); }
  [[nodiscard]] const LocalState& operator[](LocalId id) const { return states_[id]; }
  [[nodiscard]] LocalId start(ThreadId thread) const { return thread_starts_[thread]; }
  /// `id` itself, or if that state chooses, the start of its option that is like `op`.
  [[nodiscard]] LocalId choosing(LocalId id, const Operation& op) const;
  /// How many different states of an endless thread have been met between its operations.
  [[nodiscard]] int choices_of(ThreadId thread) const {
    return static_cast<int>(choices_[thread].size());
  }
  /// Runs the model if this edge is not known yet.
  const LocalEdge& edge(LocalId from, Reply reply) {
    const std::vector<LocalEdge>& edges = states_[from].edges;
    if (real_code() != nullptr) return sparse_edge(from, reply);
    return reply < std::ssize(edges) && defined(edges[reply].to) ? edges[reply]
                                                                 : new_edge(from, reply);
  }

  /// While they are frozen, any number of threads may ask for edges.
  void set_frozen(bool frozen) { frozen_ = frozen; }
  void require_thawed() const {
    if (frozen_) throw Unlearned{};
  }

  /// From now on, each entry is learned for all the threads that make the same calls, for as long
  /// as they do the same. No entry may have been learned yet.
  void look_for_twins();
  /// None if the specification tells the threads apart.
  [[nodiscard]] ThreadGroups twins() const {
    return instance().specification().tells_threads_apart() ? ThreadGroups() : twins_.groups();
  }
  [[nodiscard]] const Twins::Family* family_of(LocalId id) const { return twins_.family_of(id); }

  /// Null for a shim model. The three functions after it are only for real code.
  [[nodiscard]] RealCode* real_code() const { return model_.real_code(); }
  /// Of an edge that is known.
  [[nodiscard]] Aftermath aftermath(LocalId from, Reply reply) const {
    return sparse_.at({from, reply}).aftermath;
  }
  /// Those for which a state has an edge.
  [[nodiscard]] std::vector<Reply> known_replies(LocalId id) { return replies_[id]; }
  [[nodiscard]] std::size_t known_edges() const { return sparse_.size(); }

  /// By state. Each edge leads to a higher rank, unless some thread loops.
  [[nodiscard]] const std::vector<int>& ranks() const { return ranks_; }
  /// Whether some known edges lead round in a circle, the threads are endless, or a step is fickle.
  [[nodiscard]] bool loops() const { return loops_; }
  /// By operation. They include the next step of every state learned so far.
  [[nodiscard]] const std::vector<Footprint>& footprints() const { return footprints_; }
  /// Adds the footprints of `other`, which are tables for the same problem.
  void expect_footprints_of(const LocalStates& other);
  /// The line that occurs most often in this operation on the chain of parents of `id`.
  [[nodiscard]] const Site& busiest_site(LocalId id) const;

  /// Sends each edge to the state that `same_as` gives for its target, which must behave alike and
  /// have no lower rank. No more can be learned after this.
  void merge(const std::vector<LocalId>& same_as);

  /// Throws `Fault` unless a real run did just what the table says.
  void confirm(const History& history);

 private:
  [[nodiscard]] const Scenario& scenario() const { return instance().problem().scenario; }
  LocalId add(LocalState state, int rank);
  /// The state in which the model has just paused: `state`, with `next`, `image` and `fault` added.
  LocalId state_at(Pause pause, LocalState state);
  LocalId begin(OpId op, LocalId parent, Reply via, const Legacy& legacy);
  /// A thread's state once the step from `parent` has ended an operation, or at its start.
  LocalId between_operations(ThreadId thread, LocalId parent, Reply via, const Legacy& legacy);
  LocalEdge learn(LocalId from, Reply reply, Aftermath& aftermath);
  const LocalEdge& new_edge(LocalId from, Reply reply);
  const LocalEdge& add_edge(LocalId from, Reply reply);
  const LocalEdge& sparse_edge(LocalId from, Reply reply);
  /// Puts the model's thread in state `id`. False if replaying the steps to `id` went differently.
  [[nodiscard]] bool go_to(LocalId id);

  void raise_ranks(LocalId from, LocalId to);

  RunningModel& model_;
  Naming naming_;
  bool loops_ = false;
  bool frozen_ = false;
  std::deque<LocalState> states_;
  std::vector<int> ranks_;
  /// By operation: the start from which it begins afresh, and a guess at its rank.
  std::vector<LocalId> starts_;
  std::vector<int> start_ranks_;
  std::vector<Footprint> footprints_;
  std::array<LocalId, max_threads> thread_starts_{};
  std::array<LocalId, max_threads> ends_{};
  /// By thread, and by the starts to choose from.
  std::array<absl::flat_hash_map<std::vector<LocalId>, LocalId>, max_threads> choices_;
  std::set<Cells> results_;
  std::set<std::string> faults_;
  Twins twins_;
  std::string image_;
  /// Null once no more can be learned.
  std::unique_ptr<Images> images_ = std::make_unique<Images>();

  struct SparseEntry {
    /// Into its state's `edges`.
    std::size_t index;
    Aftermath aftermath;
  };
  absl::flat_hash_map<std::pair<LocalId, Reply>, SparseEntry> sparse_;
  absl::flat_hash_map<LocalId, std::vector<Reply>> replies_;
};

}  // namespace snapcheck

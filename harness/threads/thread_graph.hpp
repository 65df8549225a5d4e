// The threads' tables in the form that the search runs on.
//
// Whether an SC succeeds depends on something that the thread cannot see: whether its link is
// intact. So a *node* is a local state together with the thread's intact links. A *move* is the
// thread's own step. A *break* is what another thread's write does to it.
#pragma once

#include "harness/monitors/monitor.hpp"
#include "harness/threads/local_states.hpp"

namespace snapcheck {

using NodeId = Id<struct NodeTag>;

struct Move {
  NodeId to = undefined;
  ValueId written = undefined;
  Monitor::EventKind event = undefined;
  bool ends = false;

  bool operator==(const Move&) const = default;
};

/// Where a node goes when another thread writes a register on which it holds a link.
struct Break {
  RegisterId reg = 0;
  NodeId to = undefined;
  Monitor::EventKind event = undefined;
};

struct Node {
  enum class Kind : std::uint8_t {
    finished,
    out_of_steps,  ///< its operation has reached the step limit, and is followed no further
    faulty,
    choice,    ///< an endless thread between operations: one move to the start of each
    by_value,  ///< one move for each value of the register
    fixed,     ///< one move
    idle,      ///< one move, which writes nothing and which the monitor does not see
  };

  Kind kind = Kind::finished;
  OpKind op = OpKind::scan;
  std::uint8_t thread = 0;
  /// Of real code. Its `reg` is 0, which stands for all of shared memory, and its moves are in
  /// `sparse_moves`.
  bool is_sparse = false;
  /// How many operations a choice has. 2 for a fickle step, 1 for any other, and 0 with no step.
  int options = 0;
  RegisterId reg = 0;
  /// The operation that its step belongs to, if it has a step.
  OpId within = undefined;
  /// An index into the ranks.
  LocalId local = 0;
  int first_move = 0;
  int move_count = 0;
  int first_break = 0;
  int break_count = 0;

  [[nodiscard]] bool can_step() const { return kind > Kind::faulty; }
};

struct ThreadTables {
  std::vector<Node> nodes;
  std::vector<Move> moves;
  std::vector<Break> breaks;
  /// By thread.
  std::vector<NodeId> starts;
  /// Only in minimized tables: each node's rank, and each register's number of values.
  std::vector<int> ranks;
  std::vector<int> value_counts;
  /// By local state and by the `SharedId`, to which a spurious step adds `spurious_key`.
  absl::flat_hash_map<std::pair<LocalId, int>, Move> sparse_moves;
  static constexpr int spurious_key = 1 << 30;

  /// A move that is not known yet leads to `undefined`.
  [[nodiscard]] std::span<const Move> moves_of(const Node& node) const {
    return std::span(moves).subspan(node.first_move, node.move_count);
  }
  /// `k` is the register's value if the node goes by value, the option if it is a choice, and
  /// otherwise 0. Null if that move is not known yet.
  [[nodiscard, gnu::always_inline]] const Move* known_move(const Node& node, int k) const {
    if (k >= node.move_count) return node.is_sparse ? sparse_move(node, k) : nullptr;
    return defined(moves[node.first_move + k].to) ? &moves[node.first_move + k] : nullptr;
  }
  [[nodiscard]] const Move* sparse_move(const Node& node, int key) const;
  [[nodiscard]] std::span<const Break> breaks_of(const Node& node) const {
    return std::span(breaks).subspan(node.first_break, node.break_count);
  }
};

/// The nodes, each after those that it leads to, as far as loops allow.
[[nodiscard]] std::vector<int> from_the_ends(const ThreadTables& tables);

/// The most steps that an operation can take through the nodes that `counts`, for all that the
/// tables say. Nothing if it can come back to a node, or is real code.
[[nodiscard]] std::optional<int> most_steps(const ThreadTables& tables,
                                            const std::function<bool(const Node&)>& counts);

/// The step from a local state, as a monitor is shown it.
[[nodiscard]] Event event_at(LocalStates& locals, LocalId local, Reply reply);

/// Builds the tables one entry at a time, as a search asks for them.
class ThreadGraph {
 public:
  ThreadGraph(LocalStates& locals, Monitor& monitor);

  [[nodiscard]] const ThreadTables& tables() const { return tables_; }
  [[nodiscard]] LocalStates& locals() const { return locals_; }
  /// `value` is the register's value if the node goes by value, and otherwise the option taken.
  Move move(NodeId from, ValueId value);
  NodeId broken(NodeId from, RegisterId reg);
  /// The nodes at which this one's thread and its twins are alike. Empty if it has no twins.
  [[nodiscard]] std::vector<NodeId> family_of(NodeId id);
  /// What a move is, before the monitor has decided whether it cares.
  [[nodiscard]] Event event_of(NodeId from, ValueId value);

 private:
  /// The registers on which a thread's links are intact, sorted.
  using Links = std::vector<RegisterId>;

  /// The nodes of twins are made together, so their numbers follow each other in order of the
  /// threads.
  NodeId node_of(ThreadId thread, LocalId local, const Links& links);
  NodeId add_node(ThreadId thread, LocalId local, const Links& links);
  Move sparse_move(const Node& node, int key);
  [[nodiscard]] Reply reply_at(NodeId from, ValueId value) const;

  LocalStates& locals_;
  Monitor& monitor_;
  ThreadTables tables_;
  std::vector<Links> links_;
  absl::flat_hash_map<std::pair<LocalId, Links>, NodeId> ids_;
};

}  // namespace snapcheck

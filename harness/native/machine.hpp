// Real code as an automaton: (a thread's state, shared memory) → (its next state, shared memory).
//
// An access costs some 40 µs, so a step runs for real as seldom as can be. What a step does follows
// from its thread's state and from the answers to its deeds. So each state has a tree of deeds:
//
//   read size ─ 0 ─ write size := 1 ─ ends at the unlock
//             └ 1 ─ read data ─ ...
//
// A step walks the tree, doing the deeds on the memory that it is given, and runs only if it comes
// to an answer that is new. What the rest of memory holds makes no difference.
#pragma once

#include <deque>

#include "harness/native/executor.hpp"

namespace snapcheck::native {

using StateId = Id<struct NativeStateTag>;
using RequestId = Id<struct RequestTag>;

class Machine {
 public:
  /// All that works on one model within one command shares its machine. Throws `Misconduct`.
  [[nodiscard]] static std::shared_ptr<Machine> of(const ModelType& model,
                                                   const Loosening& loosening);

  Machine(std::shared_ptr<Executor> executor, Loosening loosening);

  struct Input {
    std::string_view found;
    bool spurious = false;
    bool overtaken = false;
    bool reuses_blocks = false;
  };

  /// What one step comes to.
  struct Stride {
    /// `undefined` if the operation has returned, or cannot go on.
    StateId next = undefined;
    Cells result = {};
    ThreadStatus status = {};
    ContentsId contents = 0;
    const Touches* touches = nullptr;
    /// The plain ones that another thread could be in a race with.
    const Touches* exposed = nullptr;
    bool changes_memory = false;
    bool could_reuse = false;
    std::optional<Broken> broken = {};
    /// A clause, if the code cannot be followed.
    std::string fault = {};
  };

  [[nodiscard]] StateId begin(const Operation& op, const ThreadStatus& status);
  [[nodiscard]] Stride step(StateId from, ContentsId start, const Input& input);

  [[nodiscard]] RequestId request_at(StateId id) const { return states_[id].request; }
  [[nodiscard]] const Request& request(RequestId id) const { return requests_[id]; }
  /// Those in the thread's image.
  [[nodiscard]] const Pointers& pointers_at(StateId id) const { return states_[id].pointers; }
  [[nodiscard]] const Touches* interned(std::vector<Touch> touches);
  [[nodiscard]] Contents& contents() { return contents_; }

 private:
  struct State {
    ThreadId thread;
    Start start;
    /// Empty if the operation has yet to run.
    std::string_view image;
    RequestId request;
    Pointers pointers;
  };
  /// A deed, or with none the end of the step.
  struct Node {
    std::optional<Deed> deed = {};
    StateId next = undefined;
    Cells result = {};
    ThreadStatus status = {};
    bool has_run_twice = false;
  };

  /// A node and an answer. The root of a state's tree hangs from `-1 - state`, by the answer to its
  /// request.
  using Edge = std::pair<int, std::string>;

  /// Runs a thread for real.
  Ending run(const Executor::Task& task, Deeds& deeds);
  StateId state_at(ThreadId thread, const Start& start, Ending ending);
  /// Null if the tree lacks the answers that `workspace` gives.
  Node* walk(Edge edge, Workspace& workspace);
  Node& learn(Edge edge, const State& state, const Answer& answer, Workspace& workspace);
  std::shared_ptr<Executor> executor_;
  Loosening loosening_;
  Contents contents_{executor_->ground()};
  Numbering<Request> requests_;
  std::deque<State> states_;
  absl::node_hash_map<std::tuple<const Method*, RequestId, std::string>, StateId> by_image_;
  absl::flat_hash_map<std::tuple<ThreadId, const Method*, std::string>, StateId> by_start_;
  absl::flat_hash_map<Edge, int> children_;
  std::deque<Node> nodes_;
  /// So many more steps are run a second time, in case the code depends on something unseen.
  int reruns_left_ = 48;
  absl::node_hash_map<std::vector<Touch>, Touches> touches_;
};

}  // namespace snapcheck::native

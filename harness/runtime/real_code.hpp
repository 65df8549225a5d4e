// What the searches know of the front end for real C++, which is in harness/native.
//
// A step of a shim model depends only on its register. A step of real code goes on through plain
// accesses, so it depends on all of shared memory too. Its `Reply` is the number of a `Situation`.
#pragma once

#include <absl/functional/function_ref.h>

#include "checks/history/numbering.hpp"
#include "checks/weak/execution_graph.hpp"
#include "harness/runtime/front_end.hpp"

namespace snapcheck {

struct Situation {
  /// What the atomic access reads. 0 if it only stores.
  ValueId found = 0;
  SharedId shared = 0;
  bool spurious = false;
  /// Under weak memory: what it stores takes effect before an earlier store, so memory is left as
  /// it is.
  bool overtaken = false;

  bool operator==(const Situation&) const = default;

  template <class Hash>
  friend Hash AbslHashValue(Hash hash, const Situation& s) {
    return Hash::combine(std::move(hash), s.found, s.shared, s.spurious, s.overtaken);
  }
};

class RealCode : public FrontEnd {
 public:
  /// The step that an action turns out to be. Its `touches` are known only once it has been taken.
  [[nodiscard]] virtual Step step_of(OpId op, const Action& action, Reply reply) = 0;

  [[nodiscard]] ValueId stored(const Action& action, Reply reply) final {
    return step_of(0, action, reply).written;
  }

  /// In an interleaving.
  [[nodiscard]] Reply reply_in_order(const Action& action, SharedId shared, bool spurious) {
    return situations_.number_of(
        {returns_value(action.access) ? held(action.reg, shared) : ValueId(0), shared, spurious});
  }

  /// Of an event of a graph.
  struct Stored {
    SharedId before;
    ValueId written;
  };
  /// Under weak memory, for a step that reads or follows the store at `place`.
  [[nodiscard]] Reply reply_at(const Action& action, SharedId shared, bool spurious,
                               const ExecutionGraph& graph, int place,
                               absl::FunctionRef<Stored(StepId)> stored_by);

  /// The reply that a recorded step received.
  [[nodiscard]] Reply reply_of(const Action& action, const Step& step) {
    return situations_.number_of({step.reads() ? step.read : ValueId(0), step.shared, step.spurious,
                                  step.back > 0 && defined(action.operand)});
  }

  [[nodiscard]] const Situation& situation_of(Reply reply) const { return situations_[reply]; }

 protected:
  /// The value that lies in a register's bytes. Under weak memory it is that of the last store.
  [[nodiscard]] virtual ValueId held(RegisterId reg, SharedId shared) = 0;

 private:
  Numbering<Situation> situations_;
};

}  // namespace snapcheck

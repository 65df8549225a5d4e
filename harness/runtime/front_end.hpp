// The seam between a user's code and the searches. A *front end* runs that code one step at a time.
//
// There are two: one for models that are written against the shim, and one for real C++.
#pragma once

#include <optional>

#include "harness/isolation/sandbox.hpp"
#include "harness/runtime/action.hpp"
#include "harness/runtime/instance.hpp"

namespace snapcheck {

/// What a step of real code does besides its atomic access.
struct Aftermath {
  SharedId shared = 0;
  const Touches* touches = nullptr;
  /// Whether its plain accesses left anything changed.
  bool changes_memory = false;

  bool operator==(const Aftermath&) const = default;
};

/// Where an operation has got to: its next step, or its end.
struct Pause {
  /// Nothing if the operation has returned, or failed.
  std::optional<Action> next = {};
  /// Empty if the operation has none.
  Cells result = {};
  /// The whole message, if the model misbehaved.
  std::string fault = {};
  /// If the operation has returned: how it left its thread.
  ThreadStatus status = {};
  /// For real code: what the step before did, and the property that `fault` breaks, if any.
  Aftermath aftermath = {};
  std::string_view breaks = {};

  /// The C library may set `errno` on its first use of something alone, so `status` is left out.
  [[nodiscard]] bool does_as(const Pause& other) const {
    return next == other.next && result == other.result && fault == other.fault;
  }
};

/// The status that the thread's previous operation left. Nothing for a thread's first operation.
using Legacy = std::optional<ThreadStatus>;

/// `RunningModel` says what each function is for.
class FrontEnd {
 public:
  using Rules = Sandbox::Rules;

  FrontEnd() = default;
  FrontEnd(const FrontEnd&) = delete;
  FrontEnd& operator=(const FrontEnd&) = delete;
  virtual ~FrontEnd() = default;

  virtual void shift_seats(int /*places*/) {}
  [[nodiscard]] virtual bool remembers() const { return false; }
  [[nodiscard]] virtual Pause begin(OpId op, const Legacy& legacy, Rules rules) = 0;
  [[nodiscard]] virtual Pause resume(OpId op, const Action& action, Reply reply, Rules rules) = 0;
  [[nodiscard]] virtual ValueId stored(const Action& action, Reply reply) = 0;
  /// Appends the thread's own state to `image`.
  virtual void save(ThreadId thread, std::string& image) const = 0;
  virtual void restore(ThreadId thread, std::string_view image) = 0;
};

/// The cause for an operation that did two things in one state.
inline constexpr std::string_view nondeterministic =
    "it is nondeterministic, or keeps state outside the shim: given the same replies twice, it did "
    "different things";

}  // namespace snapcheck

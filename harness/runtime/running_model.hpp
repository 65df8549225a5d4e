// A model built for one scenario, whose operations can be run one step at a time.
//
// This is the only way in which model code runs. Whoever calls it decides what each step finds:
// Relacy, in a run of the whole scenario, or the thread tables, which try every reply.
#pragma once

#include "harness/runtime/real_code.hpp"

namespace snapcheck {

class RunningModel {
 public:
  using Rules = Sandbox::Rules;

  /// Throws `Fault` if the constructor misbehaves.
  explicit RunningModel(const Problem& problem);
  RunningModel(const RunningModel&) = delete;
  RunningModel& operator=(const RunningModel&) = delete;

  [[nodiscard]] const Instance& instance() const { return instance_; }
  /// Null for a model that is written against the shim.
  [[nodiscard]] RealCode* real_code() const { return real_code_; }
  void forget_values_beyond(const Instance::ValueCounts& counts) {
    instance_.forget_values_beyond(counts);
  }
  /// Call this if the weak order was met only on a path that perhaps no run takes.
  void forget_weak_order() { instance_.set_weak_step({}); }
  /// From now on, thread t has the `pid()`, the stack and the heap of thread t + `places`, counting
  /// round. Images are good only in the seating in which they were taken.
  void shift_seats(int places) { front_end_->shift_seats(places); }

  /// Whether the threads have `PerThread` values.
  [[nodiscard]] bool remembers() const { return front_end_->remembers(); }
  /// Whether an operation that begins with this `legacy` does just as if it were its thread's
  /// first.
  [[nodiscard]] bool begins_afresh(const Legacy& legacy) const {
    return !remembers() && legacy.value_or(ThreadStatus{}) == ThreadStatus{};
  }

  /// `begin` and `resume` run `op` up to its next pause. A thread has one operation at a time. If
  /// the model `remembers`, a later operation must begin just after the one before has returned.
  [[nodiscard]] Pause begin(OpId op, const Legacy& legacy, Rules rules = Rules::watched) {
    return front_end_->begin(op, legacy, rules);
  }
  [[nodiscard]] Pause resume(OpId op, const Action& action, Reply reply,
                             Rules rules = Rules::watched) {
    return front_end_->resume(op, action, reply, rules);
  }
  /// What a step stores, given its reply. `undefined` if nothing.
  [[nodiscard]] ValueId stored(const Action& action, Reply reply) {
    return front_end_->stored(action, reply);
  }

  /// Of an operation that has paused at the step `next`, which `begins` it or not. Equal images
  /// have equal futures.
  void save(OpId op, bool begins, const Action& next, std::string& image) const;
  void restore(OpId op, std::string_view image);

 private:
  Instance instance_;
  std::unique_ptr<FrontEnd> front_end_;
  RealCode* real_code_ = nullptr;
};

}  // namespace snapcheck

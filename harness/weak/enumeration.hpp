// Builds every execution that RC11 allows, each once.
//
// An execution can be built in many orders, so one is fixed: the next event is always that of the
// lowest thread which can take one. A load cannot be taken before the store that it reads. So at a
// load, the search tries each store that is already there, and then lets the thread *wait*: it must
// read one that is still to come, and the next thread goes first.
//
//   T0: r = x     T1: x = 1          T0 reads 0, then T1 stores
//                                    T0 waits, T1 stores, then T0 reads 1
//
// A store is tried at each place among those of its register.
//
// A round of a loop that changes no memory and comes back to where it began can be cut out of an
// execution, and what is left is allowed too and has the same results. So a thread that completes
// such a round *spins*, and takes no more steps. A spinner matters only if it could spin for ever.
// Once a value that the round read has been overwritten, the spinner is *stale* and cannot, so the
// branch is dropped: another branch has the same steps without that round.
#pragma once

#include "harness/weak/foresight.hpp"
#include "harness/weak/partial_execution.hpp"
#include "harness/weak/round.hpp"
#include "harness/weak/twin_order.hpp"

namespace snapcheck {

class Enumeration {
 public:
  /// Each callback is given the execution built so far.
  struct Observer {
    /// Every thread has finished. With its twins exchanged, it stands for `count` executions.
    virtual void complete(const PartialExecution& execution, std::uint64_t count) = 0;
    /// The latest event is in a data race with `other`.
    virtual void race(const PartialExecution& execution, StepId other) = 0;
    /// The latest event takes its operation past the model's bound.
    virtual void overrun(const PartialExecution& execution) = 0;
    /// After the latest event, the model misbehaves.
    virtual void fault(const PartialExecution& execution, const std::string& cause) = 0;
    /// The threads that have not finished spin on values that nothing will change.
    virtual void deadlock(const PartialExecution& execution) = 0;

   protected:
    ~Observer() = default;
  };

  struct Options {
    /// Do not let a thread wait for a store that no other thread will make.
    bool foresee = true;
    /// Cut out rounds that change nothing. Otherwise they are followed, so that lengths are true,
    /// and a round that can be repeated is repeated until its operation overruns.
    bool cut_rounds = true;
    bool drop_stale_spinners = true;
    ThreadGroups twins = {};
    /// The events of one branch, when a long search is cut into branches.
    std::uint64_t quota = 0;
  };

  struct Result {
    /// Why some executions were not followed to their end. Empty if all were.
    std::string gap = {};
    /// Whether some round was cut out, so that operations can be longer than `longest`.
    bool cut_a_round = false;
    /// Set if a thread could go round a loop at this line for ever, with all the others stopped.
    const Site* endless_wait = nullptr;
    /// The first load-buffering race, in words. Empty if there was none.
    std::string load_buffering = {};
    StepBounds longest = {0, 0};
    /// The events that were tried.
    std::uint64_t work = 0;

    /// Takes in what was found after this.
    void add(const Result& later);
  };

  struct Thread {
    enum Standing : std::uint8_t { running, spinning, given_up };

    Standing standing = running;
    /// The thread's next load waits for a store whose `StepId` is at least this.
    StepId wants = initially;
    /// Of a thread that spins: the first and last events of its round.
    StepId round = undefined;
    StepId round_end = undefined;
    /// The round may be in a race with a step that is still to come.
    bool may_race = false;
    /// The round has a spurious step, so it cannot go on for ever.
    bool is_spurious = false;
  };

  struct Choice {
    ThreadId thread;
    int place;
    bool spurious;
    /// The thread's `wants` at the time.
    StepId wanted;
  };

  /// A point in the search, and so all the executions that go on from it. By default, the start.
  struct Branch {
    std::vector<Choice> choices;
    std::array<Thread, max_threads> threads;
  };

  /// Asked now and then, with what has been found so far. True ends the search at once.
  using Enough = std::function<bool(const Result&)>;

  Enumeration(LocalStates& locals, Foresight& foresight, const Options& options,
              Observer& observer);

  /// Call it once. After about `quota` events it goes no deeper, and puts what is left in `rest`,
  /// in order.
  Result run(const Branch& branch, std::uint64_t quota, std::vector<Branch>& rest,
             const Enough& enough);

 private:
  void explore();
  void try_each_place(ThreadId t, RegisterId reg);
  /// Both ways, if it is fickle.
  void step(ThreadId t, int place);
  void step(ThreadId t, int place, bool spurious);
  /// False if RC11 forbids it.
  bool take(const Choice& choice);
  void look_for_a_race();
  /// Decides how a thread goes on after its latest event.
  void look_back(ThreadId t);
  void begin_spinning(ThreadId t, const Thread& spinner);
  [[nodiscard]] bool repeats_its_store(StepId id) const;
  [[nodiscard]] bool has_same_links(StepId first, StepId last) const;
  void repeat_until_overrun(ThreadId t, StepId first);
  void give_up(ThreadId t, std::string gap);
  /// Whether a twin that has done the same so far must go first.
  [[nodiscard]] bool is_held_back(ThreadId t) const;
  [[nodiscard]] bool may_be_served(ThreadId t, ThreadSet movers) const;
  void at_an_end();
  [[nodiscard]] bool has_stale_spinner() const;
  [[nodiscard]] bool is_in_a_round(StepId id) const;
  /// Only the stores `within` a clock count, if one is given.
  [[nodiscard]] bool is_stale(const Thread& spinner, const Clock* within = nullptr) const;
  [[nodiscard]] bool is_active(ThreadId t) const {
    return threads_[t].standing == Thread::running && defined(execution_.state_of(t).op);
  }

  LocalStates& locals_;
  const Scenario& scenario_;
  StepBounds bounds_;
  Foresight& foresight_;
  const Options& options_;
  Observer& observer_;
  PartialExecution execution_;
  TwinOrder twins_;
  std::vector<Choice> choices_;
  int thread_count_;
  std::array<Thread, max_threads> threads_{};
  std::bitset<max_registers> plain_;
  Result result_;
  std::uint64_t quota_ = 0;
  std::vector<Branch>* rest_ = nullptr;
  const Enough* enough_ = nullptr;
  bool stopping_ = false;
};

}  // namespace snapcheck

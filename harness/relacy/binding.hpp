// The whole of Relacy, as the rest of snapcheck sees it. No macro of Relacy's gets past here.
#pragma once

#include <cstdint>

#include "snapcheck/access.hpp"
#include "snapcheck/types.hpp"

namespace snapcheck::relacy {

/// Relacy's two systematic schedulers, and one of ours that only follows `Program::dictate`.
enum class Scheduler : std::uint8_t { scripted, full, bound };

/// What Relacy runs. Every thread first runs up to its first `yield`, in order.
class Program {
 public:
  static constexpr ThreadId free_choice = -1;

  [[nodiscard]] virtual int register_count() const = 0;
  /// Called for each of `max_threads` threads.
  virtual void run_thread(ThreadId thread) = 0;
  /// An unfinished thread that must go next, or `free_choice` to leave it to the scheduler.
  virtual ThreadId dictate() = 0;

 protected:
  ~Program() = default;
};

/// Takes the next of Relacy's own schedulers to be run back to its first run. The number of
/// preemptions is for `bound`.
void restart(unsigned preemptions);
/// Runs the program once. False if the scheduler has no further run to offer.
bool run(Scheduler scheduler, Program& to_run);

/// From a thread of the program: the one point of choice before each step.
void yield();
/// Each register is a Relacy atomic that holds the number of the step that wrote it, or -1.
int load(RegisterId reg);
void store(RegisterId reg, int step);
/// Under `full` and `bound`: a number below `count`. The scheduler comes back for each in turn.
int choose(int count);

}  // namespace snapcheck::relacy

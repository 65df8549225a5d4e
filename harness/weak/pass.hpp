// One pass over all the executions, on all the cores, with the same result for any number of them.
//
// A long search is cut into branches, which are taken in waves of fixed sizes. First the jobs try
// each branch of a wave, with the tables frozen. Most branches need nothing new and break nothing,
// so they give only some numbers and outcomes. Then one thread goes through the wave in order. It
// takes in those tries, and searches each other branch itself, as it would all of them with one
// job.
#pragma once

#include <memory>

#include "harness/machine/budget.hpp"
#include "harness/runtime/coverage.hpp"
#include "harness/weak/enumeration.hpp"

namespace snapcheck {

/// Watches one job's tries. It throws `Unlearned` at anything that it cannot deal with by itself.
struct Deputy : Enumeration::Observer {
  virtual ~Deputy() = default;
  /// Ends a try. To take in what it found, call the result.
  [[nodiscard]] virtual std::function<void()> hand_in() = 0;
};

struct PassObserver : Enumeration::Observer {
  /// Asked now and then, with the number of events tried so far.
  [[nodiscard]] virtual bool enough(std::uint64_t work) = 0;
  [[nodiscard]] virtual std::unique_ptr<Deputy> deputy() = 0;

 protected:
  ~PassObserver() = default;
};

struct PassResult : Enumeration::Result {
  /// False if the pass relied on a prediction of `Foresight` that failed. Only violations stand.
  bool counts = false;
  std::optional<Covered> covered = {};
};

/// Throws `Stopped` and `Fault`.
[[nodiscard]] PassResult run_pass(LocalStates& locals, Foresight& foresight,
                                  const Enumeration::Options& options, PassObserver& observer,
                                  int jobs, Budget& budget);

}  // namespace snapcheck

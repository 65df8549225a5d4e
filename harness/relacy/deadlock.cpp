#include "harness/relacy/deadlock.hpp"

#include <fmt/format.h>

#include <set>

#include "harness/relacy/choosers.hpp"

namespace snapcheck {

/// A deadlock can be certain well before anyone waits. So the threads go on in turn for a while,
/// and those that are left are asked what they did last.
Fault deadlock_in(Runner& runner, const Script& stuck) {
  constexpr int turns = max_op_steps / 2;
  const int threads = runner.instance().threads();
  Schedule rounds;
  for (int step = 0; step < turns * threads; ++step) rounds.push_back(step % threads);
  const History history = runner.run(following(rounds), stuck).history;

  const bool real = history.layout->real.has_value();
  std::string text = real ? "A deadlock, or a loop that spins for ever: no way of going on lets "
                            "every thread finish."
                          : fmt::format(
                                "{} is faulty: a loop that never ends: after this schedule, no way "
                                "of going on lets every thread finish.",
                                runner.problem().info().name);
  for (OpId op = 0; op < history.op_count(); ++op) {
    if (!history.ops[op].span.begun() || history.ops[op].returned()) continue;
    std::set<std::string> places;
    int recent = turns / 4;
    for (StepId id = history.size() - 1; id >= 0 && recent > 0; --id) {
      const Step& step = history.steps[id];
      if (step.op != op || step.access == Access::fence) continue;
      places.insert(fmt::format("{} at {}:{}", history.register_of(id).name, step.site->file,
                                step.site->line));
      --recent;
    }
    if (places.empty()) places.insert("plain data");
    text += fmt::format(fmt::runtime(real ? " {} waits on {}." : "\n  {} waits on {}"),
                        name_of(history.ops, op), fmt::join(places, ", "));
  }
  return deadlock_after(stuck, text);
}

}  // namespace snapcheck

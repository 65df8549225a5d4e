#include "harness/input/script.hpp"

namespace snapcheck {

void Script::append(ThreadId entry, bool loads, int back) {
  schedule.push_back(entry);
  std::vector<int>& list = loads ? stale : early;
  list.insert(list.end(), back, static_cast<int>(schedule.size()));
}

Script script_of(const History& history) {
  Script script{.schedule = {}, .endless = !history.endless_cycles.empty()};
  for (const Step& step : history.steps)
    script.append(schedule_entry(history.ops[step.op].thread, step.spurious), step.reads(),
                  step.back);
  return script;
}

}  // namespace snapcheck

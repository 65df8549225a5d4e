#include "harness/input/script.hpp"

namespace snapcheck {

void Script::append(ThreadId thread, bool loads, int back) {
  schedule.push_back(thread);
  std::vector<int>& list = loads ? stale : early;
  list.insert(list.end(), back, static_cast<int>(schedule.size()));
}

Script script_of(const History& history) {
  Script script{.schedule = {}, .endless = !history.endless_cycles.empty()};
  for (const Step& step : history.steps)
    script.append(history.ops[step.op].thread, step.reads(), step.back);
  return script;
}

}  // namespace snapcheck

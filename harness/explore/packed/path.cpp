#include "harness/explore/packed/path.hpp"

namespace snapcheck {

Schedule schedule_of(const Path& path) {
  Schedule schedule;
  for (const Turn turn : path) schedule.push_back(turn.entry());
  return schedule;
}

Path path_of(const Schedule& schedule) {
  Path path;
  for (const ThreadId entry : schedule) path.push_back(Turn::of(entry));
  return path;
}

Path path_of(const History& history, const Problem& problem) {
  Path path = path_of(history.schedule());
  std::vector<OpId> previous(history.threads(), undefined);
  for (const Operation& op : history.ops) {
    if (!problem.menu || !op.span.begun()) continue;
    const int option = path[op.span.start].option =
        problem.menu->option_like(op, previous[op.thread]);
    previous[op.thread] = problem.menu->options(op.thread, previous[op.thread])[option];
  }
  return path;
}

Problem unrolled(const Problem& endless, const Path& path) {
  if (!endless.menu) return endless;
  Scenario scenario{{}, endless.scenario.cells};
  for (ThreadId t = 0; t < endless.scenario.threads(); ++t) {
    OpId op = undefined;
    const auto begin = [&](int option) {
      op = endless.menu->options(t, op)[option];
      scenario.ops.push_back(endless.scenario.ops[op]);
    };
    for (const Turn turn : path) {
      if (turn.thread == t && defined(turn.option)) begin(turn.option);
    }
    if (!defined(op)) begin(0);
  }
  return {endless.model, scenario, endless.memory};
}

}  // namespace snapcheck

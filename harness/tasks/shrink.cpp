#include "harness/tasks/shrink.hpp"

#include <algorithm>

#include "harness/explore/shortest.hpp"

namespace snapcheck {
namespace {

/// Schedules that are one change away: a turn dropped, shortened, or joined to its thread's next.
std::vector<Schedule> neighbours(const Schedule& schedule, std::size_t fixed) {
  std::vector<Schedule> found;
  const auto size = static_cast<int>(schedule.size());
  const auto turn_end = [&](int at) {
    return static_cast<int>(std::find_if(schedule.begin() + at, schedule.end(),
                                         [&](ThreadId t) { return t != schedule[at]; }) -
                            schedule.begin());
  };
  for (auto start = static_cast<int>(fixed); start < size; start = turn_end(start)) {
    const int end = turn_end(start);
    for (const int from : {start, end - 1}) {
      Schedule& shorter = found.emplace_back(schedule);
      shorter.erase(shorter.begin() + from, shorter.begin() + end);
    }
    const auto next = static_cast<int>(
        std::find(schedule.begin() + end, schedule.end(), schedule[start]) - schedule.begin());
    if (next == size) continue;
    Schedule& later = found.emplace_back(schedule);
    std::rotate(later.begin() + start, later.begin() + end, later.begin() + next);
    Schedule& earlier = found.emplace_back(schedule);
    std::rotate(earlier.begin() + end, earlier.begin() + next, earlier.begin() + turn_end(next));
  }
  return found;
}

auto cost_of(const History& history) {
  return std::pair{switches_in(history.schedule()), history.size()};
}

}  // namespace

History shrink_run(Runner& runner, const History& run,
                   const std::function<bool(const Subject&)>& wanted, std::size_t fixed) {
  const Problem& problem = runner.problem();
  const auto good = [&](const History& history) {
    return wanted(Subject(history, problem.witness(), problem.bounds()));
  };
  History best = run;
  Script script = script_of(run);
  while (script.schedule.size() > fixed) {
    script.schedule.pop_back();
    std::erase(script.stale, best.size());
    std::erase(script.early, best.size());
    const History& shorter = runner.replay(script).history;
    if (!good(shorter)) break;
    best = shorter;
  }
  // A step that passes over a store is tied to its place, so such a run is only cut short.
  for (bool improved = script_of(best).in_order(); std::exchange(improved, false);) {
    for (Schedule& schedule : neighbours(best.schedule(), fixed)) {
      const History& other = runner.run(following(std::move(schedule))).history;
      improved = cost_of(other) < cost_of(best) && good(other);
      if (!improved) continue;
      best = other;
      break;
    }
  }
  return best;
}

}  // namespace snapcheck

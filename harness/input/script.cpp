#include "harness/input/script.hpp"

namespace snapcheck {

Script script_of(const History& history) {
  Script script{history.schedule(), {}, !history.endless_cycles.empty()};
  for (StepId id = 0; id < history.size(); ++id) {
    if (const int back = history.staleness(id); back > 0) script.stale.push_back({id, back});
  }
  return script;
}

}  // namespace snapcheck

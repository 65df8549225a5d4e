#include "harness/relacy/relacy_explorer.hpp"

#include <fmt/format.h>

#include "checks/summaries/summary.hpp"

namespace snapcheck {

RelacyExplorer::Result RelacyExplorer::run() {
  const Runner::Onlooker goes_on = [this](const Run& run) { return visit(run); };
  const Site* long_loop = nullptr;
  budget_.begin("states under Relacy");
  relacy::restart(0);
  for (bool more = true; more; ++work_.runs) {
    if (runner_.instance().met_weak_order() || (options_.enough && options_.enough())) return {};
    budget_.poll();
    const Run& run = runner_.explore(relacy::Scheduler::full, options_.prefix, more, &goes_on);
    if (long_loop == nullptr) long_loop = run.long_loop;
    if (!std::ranges::all_of(run.history.ops, &Operation::returned)) continue;
    // After the last step there is no thread left to choose, so the onlooker has not seen it.
    visit(run);
    if (options_.on_whole_run) options_.on_whole_run(run.history);
  }
  const std::string gap = long_loop == nullptr ? gap_in_interleavings(runner_.instance(), nullptr)
                                               : fmt::format(
                                                     "the loop at {}:{} goes on and on without "
                                                     "coming back to a state that it has been in",
                                                     long_loop->file, long_loop->line);
  return {Covered::unless(gap), gap};
}

bool RelacyExplorer::visit(const Run& run) {
  const History& history = run.history;
  const std::size_t steps = history.steps.size();
  const ThreadId entry = steps == 0 ? undefined
                                    : schedule_entry(history.thread_of(history.size() - 1),
                                                     history.steps.back().spurious);
  if (steps < path_.size() && path_[steps].entry == entry) return true;

  path_.resize(steps);
  // The registers of real code are part of its `Run::shared`.
  const Instance& instance = runner_.instance();
  const std::size_t registers = instance.layout()->real ? 0 : instance.register_count();
  Position position = steps > 0 ? path_.back()
                                : Position{entry, std::vector<ValueId>(registers),
                                           std::vector<ThreadSet>(registers)};
  position.entry = entry;
  if (steps > 0) advance(position, history);
  const int known = states_.size();
  position.state = states_.number_of(key_of(position, run));
  if (options_.graph != nullptr && steps > 0)
    options_.graph->add(path_.back().state, position.state, history);
  path_.push_back(std::move(position));
  if (states_.size() == known) return false;
  ++work_.states;
  budget_.spend(1);
  return run.long_loop == nullptr;
}

void RelacyExplorer::advance(Position& position, const History& history) {
  Event event{history.steps.back()};
  const Step& step = event.step;
  const Operation& op = history.ops[step.op];
  if (step.writes() && !history.layout->real) {
    position.values[step.reg] = step.written;
    position.links[step.reg].reset();
  }
  if (step.access == Access::load_link) position.links[step.reg].set(op.thread);
  event.begins = op.span.start == step.time;
  if (op.returned()) {
    event.result = op.result;
    for (ThreadSet& linked : position.links) linked.reset(op.thread);
  }

  // Steps that differ only in the value read are one kind of event.
  event.step.read = undefined;
  const Monitor::EventKind kind = monitor_.classify(std::move(event));
  if (!defined(kind)) return;
  const Monitor::StateId largest = monitor_.largest_state();
  if (!defined(monitor_.next(position.monitor, kind)))
    monitor_.learn(std::array{Monitor::Transition{position.monitor, kind}}, 1);
  position.monitor = monitor_.next(position.monitor, kind);
  if (position.monitor > largest || monitor_.is_goal(position.monitor))
    options_.on_new_monitor_state(history);
}

std::string RelacyExplorer::key_of(const Position& position, const Run& run) const {
  Key key;
  // No run goes every way from a state within the prefix, so it must not stand for a later one.
  key << std::min(run.history.size(), static_cast<int>(options_.prefix.size())) << position.monitor
      << run.shared;
  for (ThreadId t = 0; t < runner_.instance().threads(); ++t) key << run.local_states[t];
  for (RegisterId reg = 0; reg < std::ssize(position.values); ++reg) {
    key << position.values[reg];
    if (runner_.instance().info(reg).kind == RegisterKind::llsc)
      key << static_cast<int>(position.links[reg].to_ulong());
  }
  return std::string(key.bytes());
}

}  // namespace snapcheck

#include "harness/relacy/weak_memory.hpp"

#include "checks/weak/diagnosis.hpp"

namespace snapcheck {

Step step_in(const History& run, RunningModel& model, OpId op, const Action& action,
             StepId source) {
  const StepId link = uses_link(action.access) ? run.latest_link(op, action.reg) : undefined;
  const Reply reply = reply_to(action, defined(source) ? run.written_by(source) : undefined,
                               defined(link) && run.source_of(link) == source);
  Step step = step_of(op, action, reply, model.stored(action, reply));
  step.link = link;
  return step;
}

void WeakMemory::clear() {
  while (graph_.size() > 0) graph_.remove_last();
}

std::optional<WeakMemory::Tried> WeakMemory::try_step(OpId op, const Action& action,
                                                      Setting setting, int back) {
  graph_.make_room(model_.instance().register_count());
  const int place = static_cast<int>(graph_.stores(action.reg).size()) - 1 - back;
  if (place < 0 || (action.access == Access::fence && back > 0)) return std::nullopt;
  const StepId source = graph_.stores(action.reg)[place];
  RealCode* real = model_.real_code();
  const auto stored_by = [&](StepId id) {
    return RealCode::Stored{run_.steps[id].shared, run_.steps[id].written};
  };
  Step step = real == nullptr
                  ? step_in(run_, model_, op, action, source)
                  : real->step_of(op, action,
                                  real->reply_at(action, setting.shared, setting.spurious, graph_,
                                                 place, stored_by));
  step.back = back;
  if (!graph_.add(memory_event(step, run_.ops[op].thread), place)) return std::nullopt;
  return Tried{step, source};
}

bool WeakMemory::take(OpId op, const Action& action, Setting setting, int back) {
  const std::optional<Tried> tried = try_step(op, action, setting, back);
  if (tried) run_.append(tried->step, tried->source);
  return tried.has_value();
}

std::vector<int> WeakMemory::choices(OpId op, const Action& action, Setting setting) {
  graph_.make_room(model_.instance().register_count());
  std::vector<int> allowed{0};
  const int most = static_cast<int>(graph_.stores(action.reg).size()) - 1 -
                   graph_.oldest_visible(run_.ops[op].thread, action.reg);
  for (int back = 1; back <= most; ++back) {
    const std::optional<Tried> tried = try_step(op, action, setting, back);
    if (!tried) continue;
    graph_.remove_last();
    const auto is_repeat = [&](const ReadsFrom& earlier) {
      const Step& step = run_.steps[earlier.read];
      return earlier.write == tried->source && step.op == op && step.site == action.site &&
             step.reg == action.reg && step.back > 0;
    };
    if (std::ranges::none_of(run_.reads_from, is_repeat)) allowed.push_back(back);
  }
  return allowed;
}

}  // namespace snapcheck

#include "harness/relacy/runner.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "harness/input/errors.hpp"
#include "harness/relacy/known_pasts.hpp"

namespace snapcheck {

/// The scenario as a program for Relacy: each of its threads carries one thread of the model, and
/// takes that thread's steps on Relacy's atomics.
class Runner::ScenarioProgram final : public relacy::Program {
 public:
  explicit ScenarioProgram(RunningModel& model) : model_(model), pasts_(model) {
    run_.history = model.instance().blank_history();
  }

  void plan(const Scenario& scenario) {
    run_.history.ops = scenario.ops;
    run_.history.rewind();
  }

  /// Past the script, `choose` picks the threads. With `more` instead, the scheduler does.
  const Run& run(relacy::Scheduler scheduler, const Script& script, const Chooser* choose,
                 bool* more, const std::function<bool()>* stale = nullptr) {
    script_ = &script;
    choose_ = choose;
    stale_ = stale;
    searching_ = more != nullptr || stale != nullptr;
    stopping_ = false;
    unfinished_.reset();
    run_.history.rewind();
    run_.next.fill({});
    run_.long_loop = nullptr;
    pasts_.make_room();
    const bool unfinished = relacy::run(scheduler, *this);
    if (more != nullptr) *more = unfinished;
    if (error_) std::rethrow_exception(std::exchange(error_, nullptr));
    return run_;
  }

 private:
  [[nodiscard]] const Problem& problem() const { return model_.instance().problem(); }

  [[nodiscard]] int register_count() const override { return model_.instance().register_count(); }

  void run_thread(ThreadId t) override {
    if (stopping_ || t >= model_.instance().threads()) return;
    const std::optional<Menu>& menu = problem().menu;
    unfinished_.set(t);
    try {
      KnownPasts::Past past = undefined;
      OpId listed = undefined;
      for (OpId op = 0; op < run_.history.op_count() && !stopping_; ++op) {
        const Operation& what = run_.history.ops[op];
        if (what.thread != t) continue;
        listed = menu ? menu->options(t, listed)[menu->option_like(what, listed)] : op;
        operate(op, listed, past);
      }
    } catch (...) {
      // It cannot be thrown through Relacy, which must see every thread end.
      error_ = std::current_exception();
      stopping_ = true;
    }
    unfinished_.reset(t);
  }

  ThreadId dictate() override {
    const StepId at = run_.history.size();
    if (!stopping_ && at < static_cast<StepId>(script_->schedule.size())) {
      const ThreadId t = script_->schedule[at];
      if (t >= 0 && t < max_threads && unfinished_[t]) return t;
    } else if (!stopping_ && run_.long_loop != nullptr) {
      constexpr int burst = 24;
      return unfinished_from(at / burst % model_.instance().threads());
    } else if (!stopping_ && choose_ != nullptr) {
      if (const auto chosen = (*choose_)(unfinished_)) return *chosen;
    } else if (!stopping_ && searching_) {
      return free_choice;
    }
    stopping_ = true;
    return unfinished_from(0);
  }

  bool look_further_back() override {
    if (stale_ != nullptr) return (*stale_)();
    const auto read =
        std::ranges::find(script_->stale, StepId(run_.history.size()), &StaleRead::step);
    return read != script_->stale.end() && looked_back_++ < read->back;
  }

  [[nodiscard]] ThreadId unfinished_from(ThreadId t) const {
    while (!unfinished_[t]) t = (t + 1) % max_threads;
    return t;
  }

  /// `op` is its place in the run, and `listed` in the problem. They differ under a menu.
  void operate(OpId op, OpId listed, KnownPasts::Past& past) {
    const ThreadId t = run_.history.ops[op].thread;
    past = pasts_.begin(listed, past);
    for (int steps = 1;; ++steps) {
      const Pause& pause = pasts_.pause_after(past);
      if (!pause.fault.empty()) throw Fault(pause.fault, run_.history);
      if (!pause.next) return run_.history.finish(pause.result);
      const Action action = *pause.next;
      if (steps > max_op_steps) throw Fault(endless(listed, action), run_.history);
      if (searching_ && steps > max_op_steps / 2 && run_.long_loop == nullptr)
        run_.long_loop = action.site;
      const MemoryOrder order = order_of(action);
      run_.next[t] = action;
      relacy::yield();
      if (stopping_) return;
      run_.next[t].reset();
      past = pasts_.resume(listed, past, take(op, action, order));
    }
  }

  Reply take(OpId op, const Action& action, MemoryOrder order) {
    History& history = run_.history;
    Step step{op, action.access, action.reg, action.site};
    looked_back_ = 0;
    const StepId source = step.reads() ? relacy::load(action.reg, order) : undefined;
    Reply reply = 0;
    if (step.conditional()) {
      step.link = history.latest_link(op, action.reg);
      reply = history.source_of(step.link) == source ? 1 : 0;
    } else if (step.reads()) {
      reply = step.read = history.written_by(source);
    }
    step.written = model_.stored(action, reply);
    if (step.writes()) relacy::store(action.reg, history.size(), order);
    step.succeeded = succeeds(action, reply);
    history.append(step, source);
    return reply;
  }

  [[nodiscard]] MemoryOrder order_of(const Action& action) const {
    const MemoryOrder order = problem().memory.of(action.site->label);
    const RegisterInfo& reg = model_.instance().info(action.reg);
    if (order == MemoryOrder::seq_cst || reg.kind == RegisterKind::atomic) return order;
    throw BadInput(fmt::format(
        "'{}' cannot run at {}: {} is {} register, and only plain registers have weaker orders. "
        "Name the labels to weaken, as in --memory LABEL={}.",
        action.site->label, name_of(order), reg.name,
        reg.kind == RegisterKind::llsc ? "an LL/SC" : "a read-modify-write", name_of(order)));
  }

  [[nodiscard]] std::string endless(OpId op, const Action& last) const {
    return model_.fault_in(
        op,
        fmt::format("a loop that never ends: it took more than {} steps, the last on {} at {}:{}",
                    max_op_steps, model_.instance().info(last.reg).name, last.site->file,
                    last.site->line));
  }

  RunningModel& model_;
  KnownPasts pasts_;
  const Script* script_ = nullptr;
  const Chooser* choose_ = nullptr;
  const std::function<bool()>* stale_ = nullptr;
  bool searching_ = false;
  bool stopping_ = false;
  ThreadSet unfinished_;
  int looked_back_ = 0;
  std::exception_ptr error_;
  Run run_;
};

Runner::Runner(const Problem& problem)
    : model_(problem), program_(std::make_unique<ScenarioProgram>(model_)) {}

Runner::~Runner() = default;

void Runner::plan(const Scenario& scenario) { program_->plan(scenario); }

const Run& Runner::replay(const Script& script) {
  const Run& run = program_->run(relacy::Scheduler::scripted, script, nullptr, nullptr);
  const StepId at = run.history.size();
  if (at < static_cast<StepId>(script.schedule.size())) {
    const ThreadId t = script.schedule[at];
    const int threads = problem().scenario.threads();
    throw BadInput(fmt::format(
        "step {} of the schedule names thread {}, {}", at + 1, t,
        t >= 0 && t < threads ? fmt::format("which has finished in {}", problem().info().name)
                              : fmt::format("but the scenario has threads 0 to {}", threads - 1)));
  }
  for (const StaleRead read : script.stale) {
    if (read.step < 0 || read.step >= at || run.history.staleness(read.step) != read.back) {
      throw BadInput(fmt::format("step {} cannot read {} back under memory order {}",
                                 std::int64_t{read.step} + 1, read.back, problem().memory.text()));
    }
  }
  return run;
}

const Run& Runner::run(const Chooser& choose, const Schedule& prefix) {
  return program_->run(relacy::Scheduler::scripted, {prefix}, &choose, nullptr);
}

const Run& Runner::sample(const Chooser& choose, const std::function<bool()>& stale,
                          const Schedule& prefix) {
  return program_->run(relacy::Scheduler::scripted, {prefix}, &choose, nullptr, &stale);
}

const Run& Runner::explore(relacy::Scheduler scheduler, const Schedule& prefix, bool& more) {
  return program_->run(scheduler, {prefix}, nullptr, &more);
}

}  // namespace snapcheck

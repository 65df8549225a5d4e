#include "harness/relacy/runner.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "harness/input/errors.hpp"
#include "harness/relacy/weak_memory.hpp"
#include "harness/runtime/known_pasts.hpp"

namespace snapcheck {
namespace {

std::string cannot_pass_over(int step, bool loads, std::ptrdiff_t back, const Problem& problem) {
  return fmt::format("step {} cannot {} {} back under memory order {}: RC11 allows no such run",
                     step, loads ? "read" : "take effect", back, problem.memory.text());
}

}  // namespace

/// The scenario as a program for Relacy: each of its threads carries one thread of the model, and
/// takes that thread's steps on Relacy's atomics.
class Runner::ScenarioProgram final : public relacy::Program {
 public:
  explicit ScenarioProgram(RunningModel& model) : model_(model), pasts_(model) {
    run_.history = model.instance().blank_history();
    if (problem().memory.weak()) weak_.emplace(model, run_.history);
  }

  void plan(const Scenario& scenario) {
    run_.history.ops = scenario.ops;
    run_.history.rewind();
  }

  [[nodiscard]] const Run& latest() const { return run_; }
  void take_images() { pasts_.take_images(); }

  /// Past the script, `choose` picks the threads. With `more` instead, the scheduler does.
  const Run& run(relacy::Scheduler scheduler, const Script& script, const Chooser* choose,
                 bool* more, const std::function<bool()>* stale = nullptr,
                 const Onlooker* onlooker = nullptr) {
    onlooker_ = onlooker;
    script_ = &script;
    choose_ = choose;
    stale_ = stale;
    searching_ = more != nullptr || stale != nullptr;
    stopping_ = false;
    unfinished_.reset();
    run_.history.rewind();
    if (weak_) weak_->clear();
    run_.next.fill({});
    run_.local_states.fill(undefined);
    run_.shared = 0;
    run_.long_loop = nullptr;
    run_.starved = false;
    pasts_.make_room();
    const bool unfinished = relacy::run(scheduler, *this);
    if (more != nullptr) *more = unfinished;
    if (error_) std::rethrow_exception(std::exchange(error_, nullptr));
    return run_;
  }

 private:
  [[nodiscard]] const Problem& problem() const { return model_.instance().problem(); }

  /// The atomics of real code lie in its own memory, and not in Relacy's.
  [[nodiscard]] int register_count() const override {
    return model_.real_code() != nullptr ? 0 : model_.instance().register_count();
  }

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
      keep_error();
    }
    unfinished_.reset(t);
  }

  /// An exception cannot be thrown through Relacy, which must see every thread end.
  void keep_error() {
    error_ = std::current_exception();
    stopping_ = true;
  }

  ThreadId dictate() override {
    try {
      if (!stopping_ && onlooker_ != nullptr) stopping_ = !(*onlooker_)(run_);
    } catch (...) {
      keep_error();
    }
    const StepId at = run_.history.size();
    spurious_ = false;
    if (!stopping_ && at < static_cast<StepId>(script_->schedule.size())) {
      const ThreadId t = take_entry(script_->schedule[at]);
      if (t >= 0 && t < max_threads && unfinished_[t]) return t;
    } else if (!stopping_ && run_.long_loop != nullptr) {
      constexpr int burst = 24;
      return unfinished_from(at / burst % model_.instance().threads());
    } else if (!stopping_ && choose_ != nullptr) {
      if (const auto chosen = (*choose_)(unfinished_)) return take_entry(*chosen);
    } else if (!stopping_ && searching_) {
      return free_choice;
    }
    stopping_ = true;
    return unfinished_from(0);
  }

  ThreadId take_entry(ThreadId entry) {
    spurious_ = is_spurious(entry);
    return thread_in(entry);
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
      if (steps > 1) note(pause);
      if (!pause.fault.empty()) throw Fault(pause.fault, run_.history);
      run_.local_states[t] = pasts_.local_state_after(past);
      if (!pause.next) return run_.history.finish(pause.result);
      const Action action = *pause.next;
      if (steps > max_op_steps) {
        if (!searching_ || is_alone(t)) throw Fault(endless(listed, action), run_.history);
        run_.starved = stopping_ = true;
        return;
      }
      if (searching_ && run_.long_loop == nullptr && seems_to_spin(op, action, steps))
        run_.long_loop = action.site;
      run_.next[t] = action;
      relacy::yield();
      if (stopping_) return;
      run_.next[t].reset();
      const WeakMemory::Setting setting{run_.shared, action.is_fickle && goes_spuriously()};
      weak_ ? take_weakly(op, action, setting, *weak_) : take(op, action, setting);
      const Step& step = run_.history.steps.back();
      RealCode* real = model_.real_code();
      past = pasts_.resume(listed, past,
                           real != nullptr ? real->reply_of(action, step) : reply_of(step));
    }
  }

  /// What real code did after the atomic access of the latest step.
  void note(const Pause& pause) {
    run_.shared = pause.aftermath.shared;
    run_.history.steps.back().touches = pause.aftermath.touches;
    if (!pause.breaks.empty()) run_.history.mishap = {pause.breaks, pause.fault};
  }

  /// Whether the search, and not the script, settles how the next step goes.
  [[nodiscard]] bool is_open() const {
    return searching_ && run_.history.size() >= std::ssize(script_->schedule) &&
           run_.long_loop == nullptr;
  }

  [[nodiscard]] bool goes_spuriously() const {
    if (!is_open()) return spurious_;
    return stale_ != nullptr ? (*stale_)() : relacy::choose(2) == 1;
  }

  /// Whether thread `t` took nearly all of its steps with no other thread left. Otherwise it may
  /// only have waited long, and be about to finish.
  [[nodiscard]] bool is_alone(ThreadId t) const {
    const Schedule schedule = run_.history.schedule();
    return unfinished_.count() == 1 &&
           std::all_of(schedule.end() - max_op_steps * 9 / 10, schedule.end(),
                       [t](ThreadId u) { return u == t; });
  }

  /// Under weak memory these searches cannot pass anyway, and each round multiplies their choices.
  [[nodiscard]] bool seems_to_spin(OpId op, const Action& action, int steps) const {
    constexpr int rounds = 8;
    return steps > max_op_steps / 2 ||
           (weak_ && std::ranges::count_if(run_.history.steps, [&](const Step& step) {
                       return step.op == op && step.site == action.site && step.reg == action.reg;
                     }) >= rounds);
  }

  void take(OpId op, const Action& action, WeakMemory::Setting setting) {
    History& history = run_.history;
    if (RealCode* real = model_.real_code()) {
      return history.append(
          real->step_of(op, action, real->reply_in_order(action, setting.shared, setting.spurious)),
          history.last_write(action.reg, history.size()));
    }
    const bool loads = uses_link(action.access) || returns_value(action.access);
    const StepId source = loads ? relacy::load(action.reg) : undefined;
    const Step step = step_in(history, model_, op, action, source);
    if (step.writes()) relacy::store(action.reg, history.size());
    history.append(step, source);
  }

  void take_weakly(OpId op, const Action& action, WeakMemory::Setting setting, WeakMemory& memory) {
    const int number = run_.history.size() + 1;
    const bool loads = action.access != Access::write;
    auto back =
        static_cast<int>(std::ranges::count(loads ? script_->stale : script_->early, number));
    if (is_open()) {
      const std::vector<int> choices = memory.choices(op, action, setting);
      const auto count = static_cast<int>(choices.size());
      int chosen = stale_ == nullptr && count > 1 ? relacy::choose(count) : 0;
      while (stale_ != nullptr && chosen + 1 < count && (*stale_)()) ++chosen;
      back = choices[chosen];
    }
    if (!memory.take(op, action, setting, back))
      throw BadInput(cannot_pass_over(number, loads, back, problem()));
  }

  [[nodiscard]] std::string endless(OpId op, const Action& last) const {
    return model_.instance().fault_in(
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
  const Onlooker* onlooker_ = nullptr;
  bool searching_ = false;
  bool stopping_ = false;
  /// The way that the script or the chooser has asked the next step to go.
  bool spurious_ = false;
  ThreadSet unfinished_;
  std::exception_ptr error_;
  Run run_;
  std::optional<WeakMemory> weak_;
};

Runner::Runner(const Problem& problem)
    : model_(problem), program_(std::make_unique<ScenarioProgram>(model_)) {}

Runner::~Runner() = default;

void Runner::plan(const Scenario& scenario) { program_->plan(scenario); }

const Run& Runner::replay(const Script& script) {
  const Run& run = program_->run(relacy::Scheduler::scripted, script, nullptr, nullptr);
  const StepId at = run.history.size();
  if (at < static_cast<StepId>(script.schedule.size())) {
    const ThreadId t =
        script.schedule[at] -
        (model_.real_code() != nullptr && is_spurious(script.schedule[at]) ? spuriously : 0);
    const int threads = problem().scenario.threads();
    throw BadInput(fmt::format(
        "step {} of the schedule names thread {}, {}", at + 1, t,
        t >= 0 && t < threads ? fmt::format("which has finished in {}", problem().info().name)
                              : fmt::format("but the scenario has threads 0 to {}", threads - 1)));
  }
  const Script taken = script_of(run.history);
  if (const auto misfit = std::ranges::mismatch(script.schedule, taken.schedule).in1;
      misfit != script.schedule.end()) {
    throw BadInput(fmt::format(
        "step {} of the schedule names thread {}, but the scenario has threads 0 to {}{}",
        misfit - script.schedule.begin() + 1, *misfit, problem().scenario.threads() - 1,
        model_.real_code() != nullptr ? ", and that step cannot go a spurious way" : ""));
  }
  for (const auto list : {&Script::stale, &Script::early}) {
    for (const int step : script.*list) {
      const auto back = std::ranges::count(script.*list, step);
      if (std::ranges::count(taken.*list, step) != back)
        throw BadInput(cannot_pass_over(step, list == &Script::stale, back, problem()));
    }
  }
  return run;
}

const Run& Runner::run(const Chooser& choose, const Script& prefix) {
  return program_->run(relacy::Scheduler::scripted, prefix, &choose, nullptr);
}

const Run& Runner::sample(const Chooser& choose, const std::function<bool()>& stale,
                          const Schedule& prefix) {
  return program_->run(relacy::Scheduler::scripted, {prefix}, &choose, nullptr, &stale);
}

const Run& Runner::explore(relacy::Scheduler scheduler, const Schedule& prefix, bool& more,
                           const Onlooker* goes_on) {
  return program_->run(scheduler, {prefix}, nullptr, &more, nullptr, goes_on);
}

const Run& Runner::latest() const { return program_->latest(); }

void Runner::take_images() { program_->take_images(); }

}  // namespace snapcheck

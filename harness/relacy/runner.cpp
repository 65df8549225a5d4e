// A run is abandoned by jumping out of each thread. Unwinding would be tidier, but a model could
// catch the exception, or take a step in a destructor.
#undef _FORTIFY_SOURCE

#include "harness/relacy/runner.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>

#include "harness/input/errors.hpp"
#include "harness/relacy/guard.hpp"
#include "harness/relacy/hint_stack.hpp"
#include "harness/relacy/jump.hpp"

namespace snapcheck {

class Runner::Engine final : public Backend, public relacy::Program {
 public:
  explicit Engine(const Problem& problem) : instance(problem), guard_(escape) {
    job_ = {.kind = Job::Kind::build};
    execute(relacy::Scheduler::scripted);
    if (!fault_.empty()) throw Fault(fault_);
    run_.history = instance.blank_history();
  }

  const Run& run(relacy::Scheduler scheduler, const Script& script, const Chooser* choose,
                 bool* more) {
    job_ = {.kind = Job::Kind::scenario,
            .script = &script,
            .choose = choose,
            .search = more != nullptr};
    run_.history.rewind();
    run_.next.fill({});
    run_.cut_short = false;
    const bool unfinished = execute(scheduler);
    if (more != nullptr) *more = unfinished;
    if (refused_) throw BadInput(fault_);
    if (!fault_.empty()) throw Fault(fault_, run_.history.schedule());
    return run_;
  }

  const Trace& probe(OpId op, std::span<const Reply> replies) {
    job_ = {.kind = Job::Kind::probe, .op = op, .replies = replies};
    trace_.steps.clear();
    trace_.next.reset();
    trace_.result.clear();
    execute(relacy::Scheduler::scripted);
    trace_.fault = fault_;
    trace_.hint_place = hints_.place();
    return trace_;
  }

  Instance instance;

 private:
  struct Job {
    enum class Kind : std::uint8_t { build, scenario, probe } kind = Kind::build;
    const Script* script = nullptr;
    const Chooser* choose = nullptr;
    bool search = false;
    OpId op = undefined;
    std::span<const Reply> replies = {};
  };

  struct Link {
    RegisterId reg;
    StepId step;
  };

  struct Thread {
    std::jmp_buf exit;
    OpId op = undefined;
    int steps = 0;
    std::vector<Link> links;
  };

  bool execute(relacy::Scheduler scheduler) {
    fault_.clear();
    stopping_ = refused_ = false;
    unfinished_.reset();
    hints_.clear();
    active = this;
    const bool more = relacy::run(scheduler, *this);
    active = nullptr;
    return more;
  }

  // Program

  [[nodiscard]] int register_count() const override {
    return job_.kind == Job::Kind::scenario ? instance.register_count() : 0;
  }

  void run_thread(ThreadId t) override {
    const Scenario& scenario = instance.problem().scenario;
    const ThreadId soloist = job_.kind == Job::Kind::probe ? scenario.ops[job_.op].thread : 0;
    if (stopping_ || (job_.kind == Job::Kind::scenario ? t >= threads() : t != soloist)) return;
    current_ = t;
    threads_[t].op = undefined;
    unfinished_.set(t);
    if (_setjmp(threads_[t].exit) == 0) guarded_body();
    Guard::leave_model();
    if (signal_cause_ != nullptr) record_fault(std::exchange(signal_cause_, nullptr));
    unfinished_.reset(current_);
  }

  ThreadId dictate() override {
    const StepId at = run_.history.size();
    if (!stopping_ && at < static_cast<StepId>(job_.script->schedule.size())) {
      const ThreadId t = job_.script->schedule[at];
      if (t >= 0 && t < max_threads && unfinished_[t]) return t;
    } else if (!stopping_ && run_.cut_short) {
      constexpr int burst = 24;
      return unfinished_from(at / burst % threads());
    } else if (!stopping_ && job_.choose != nullptr) {
      if (const auto chosen = (*job_.choose)(unfinished_)) return *chosen;
    } else if (!stopping_ && job_.search) {
      return free_choice;
    }
    stopping_ = true;
    return unfinished_from(0);
  }

  bool look_further_back() override {
    const auto& stale = job_.script->stale;
    const auto read = std::ranges::find(stale, run_.history.size(), &StaleRead::step);
    return read != stale.end() && looked_back_++ < read->back;
  }

  [[nodiscard]] ThreadId unfinished_from(ThreadId t) const {
    while (!unfinished_[t]) t = (t + 1) % max_threads;
    return t;
  }

  [[gnu::noinline]] void guarded_body() {
    std::string thrown;
    try {
      body();
      return;
    } catch (const std::exception& error) {
      thrown = fmt::format("it threw an exception: {}", printable(error.what()));
    } catch (...) {
      thrown = "it threw an exception";
    }
    Guard::leave_model();
    record_fault(thrown);
  }

  void body() {
    const Scenario& scenario = instance.problem().scenario;
    if (job_.kind == Job::Kind::build) {
      Guard::enter_model();
      model_ = instance.problem().model->create();
      Guard::leave_model();
      model_bytes_ = bytes_of_model();
    } else if (job_.kind == Job::Kind::probe) {
      trace_.result = operate(job_.op);
    } else {
      for (OpId op = scenario.first_op(current_); defined(op); op = scenario.after(op)) {
        run_.history.finish(operate(op));
      }
    }
  }

  Cells operate(OpId id) {
    const Operation& op = instance.problem().scenario.ops[id];
    Thread& thread = threads_[current_];
    thread.op = id;
    thread.steps = 0;
    thread.links.clear();
    Snapshot result;
    Guard::enter_model();
    if (op.is_write()) {
      model_->write(op.cell, op.value);
    } else {
      result = model_->scan();
    }
    back_from_model();
    if (thread.steps == 0) fail("it returned without touching a register");
    if (op.is_scan() && result.size() != cells()) {
      fail(fmt::format("its result has the wrong length: {} values for {} cells", result.size(),
                       cells()));
    }
    return {result.begin(), result.end()};
  }

  [[nodiscard]] std::string_view bytes_of_model() const {
    return {static_cast<const char*>(dynamic_cast<const void*>(model_.get())),
            instance.problem().model->size};
  }

  void back_from_model() {
    Guard::leave_model();
    if (bytes_of_model() == model_bytes_) return;
    model_bytes_ = bytes_of_model();
    fail("it keeps state outside the shim: it changed a member that is not a register");
  }

  // Backend

  RegisterId declare(const detail::Declaration& declaration) override {
    if (job_.kind != Job::Kind::build) fail("it declared a register outside its constructor");
    if (instance.register_count() == relacy::max_registers) {
      fail(fmt::format("the limit is {} registers", relacy::max_registers));
    }
    return instance.declare(declaration);
  }

  detail::Response perform(const detail::Request& request) override {
    if (job_.kind == Job::Kind::build)
      fail("it took a step; give a register its initial value instead");
    const Action action = action_of(request);
    back_from_model();
    admit(action);
    const detail::Response response =
        job_.kind == Job::Kind::probe ? feed(request, action) : take(request, action);
    Guard::enter_model();
    return response;
  }

  void hint(const Hint& hint) override {
    if (job_.kind != Job::Kind::probe) return;
    hints_.add(hint);
    if (!trace_.steps.empty()) trace_.steps.back().hint = hints_.key();
  }

  [[noreturn]] void fail(std::string cause) override {
    Guard::leave_model();
    record_fault(std::exchange(cause, {}));
    leave();
  }

  [[nodiscard]] ThreadId thread() const override { return current_; }
  [[nodiscard]] int cells() const override { return instance.problem().scenario.cells; }
  [[nodiscard]] int threads() const override { return instance.problem().scenario.threads(); }

  Action action_of(const detail::Request& request) {
    const auto id = [&](std::string_view bytes) {
      return bytes.empty() ? undefined : instance.id_of(request.reg, bytes);
    };
    return {request.access, request.reg, instance.site_of(request.label), id(request.operand),
            id(request.expected)};
  }

  void admit(const Action& action) {
    Thread& thread = threads_[current_];
    const std::string& name = instance.info(action.reg).name;
    if (++thread.steps > max_op_steps) {
      fail(
          fmt::format("a loop that never ends: it took more than {} steps, the last on {} at {}:{}",
                      max_op_steps, name, action.site->file, action.site->line));
    }
    if (uses_link(action.access) && link_on(action.reg) == nullptr) {
      fail(fmt::format("{} without LL: '{}' on {} at {}:{} has no LL before it in this operation",
                       action.access == Access::validate ? "VL" : "SC", action.site->label, name,
                       action.site->file, action.site->line));
    }
    if (action.access == Access::load_link && link_on(action.reg) == nullptr) {
      thread.links.push_back({action.reg, undefined});
    }
    if (std::string cause = instance.miscast(*action.site, action.reg); !cause.empty()) {
      fail(std::move(cause));
    }
  }

  Link* link_on(RegisterId reg) {
    auto& links = threads_[current_].links;
    const auto link = std::ranges::find(links, reg, &Link::reg);
    return link == links.end() ? nullptr : &*link;
  }

  /// What a step stores, given its reply.
  ValueId stored(const detail::Request& request, const Action& action, Reply reply) {
    switch (action.access) {
      case Access::write: return action.operand;
      case Access::store_conditional: return reply != 0 ? action.operand : undefined;
      case Access::compare_and_swap: return reply == action.expected ? action.operand : undefined;
      case Access::fetch_add:
        return instance.id_of(action.reg,
                              request.add(instance.bytes_of(action.reg, reply), request.operand));
      default: return undefined;
    }
  }

  [[nodiscard]] detail::Response respond(const Action& action, Reply reply) const {
    if (!returns_value(action.access)) return {{}, !uses_link(action.access) || reply != 0};
    return {instance.bytes_of(action.reg, reply),
            action.access != Access::compare_and_swap || reply == action.expected};
  }

  detail::Response feed(const detail::Request& request, const Action& action) {
    if (trace_.steps.size() == job_.replies.size()) {
      trace_.next = action;
      leave();
    }
    const Reply reply = job_.replies[trace_.steps.size()];
    // Only a model that strays from what it did before can be fed a reply meant for another step.
    if (returns_value(action.access) &&
        reply >= static_cast<Reply>(instance.info(action.reg).values.size())) {
      trace_.next = action;
      leave();
    }
    trace_.steps.push_back({action, stored(request, action, reply)});
    return respond(action, reply);
  }

  detail::Response take(const detail::Request& request, const Action& action) {
    const ThreadId self = current_;
    const MemoryOrder order = order_of(action);
    run_.next[self] = action;
    if (job_.search && threads_[self].steps > max_op_steps / 2) run_.cut_short = true;
    relacy::yield();
    current_ = self;
    if (stopping_) leave();
    run_.next[self].reset();

    History& history = run_.history;
    Step step{threads_[self].op, action.access, action.reg, action.site};
    looked_back_ = 0;
    const StepId source = step.reads() ? relacy::load(action.reg, order) : undefined;
    Reply reply = 0;
    if (step.conditional()) {
      step.link = link_on(action.reg)->step;
      reply = history.source_of(step.link) == source ? 1 : 0;
    } else if (step.reads()) {
      reply = step.read = source == initially ? 0 : history.steps[source].written;
    }
    if (action.access == Access::load_link) link_on(action.reg)->step = history.size();
    step.written = stored(request, action, reply);
    if (step.writes()) relacy::store(action.reg, history.size(), order);
    const detail::Response response = respond(action, reply);
    step.succeeded = response.succeeded;
    history.append(step, source);
    return response;
  }

  MemoryOrder order_of(const Action& action) {
    const MemoryOrder order = instance.problem().memory.of(action.site->label);
    const RegisterInfo& reg = instance.info(action.reg);
    if (order != MemoryOrder::seq_cst && reg.kind != RegisterKind::atomic) {
      refused_ = true;
      fault_ = fmt::format(
          "'{}' cannot run at {}: {} is {} register, and only plain registers have weaker orders. "
          "Name the labels to weaken, as in --memory LABEL={}.",
          action.site->label, name_of(order), reg.name,
          reg.kind == RegisterKind::llsc ? "an LL/SC" : "a read-modify-write", name_of(order));
      stopping_ = true;
      leave();
    }
    return order;
  }

  void record_fault(const std::string& cause) {
    stopping_ = true;
    if (!fault_.empty()) return;
    const OpId op = threads_[current_].op;
    fault_ = fmt::format(
        "{} is faulty, in {}: {}", instance.problem().info().name,
        defined(op) ? name_of(instance.problem().scenario.ops, op) : "its constructor", cause);
  }

  [[noreturn]] void leave() { _longjmp(threads_[current_].exit, 1); }

  static void escape(const char* cause) {
    auto& self = static_cast<Engine&>(*active);
    self.signal_cause_ = cause;
    self.leave();
  }

  Guard guard_;
  std::unique_ptr<Model> model_;
  std::string model_bytes_;
  Job job_;
  std::array<Thread, max_threads> threads_{};
  ThreadId current_ = 0;
  ThreadSet unfinished_;
  bool stopping_ = false;
  bool refused_ = false;
  int looked_back_ = 0;
  const char* signal_cause_ = nullptr;
  std::string fault_;
  HintStack hints_;
  Run run_;
  Trace trace_;
};

Script script_of(const History& history) {
  Script script{history.schedule()};
  for (StepId id = 0; id < history.size(); ++id) {
    if (const int back = history.staleness(id); back > 0) script.stale.push_back({id, back});
  }
  return script;
}

Runner::Runner(const Problem& problem) : engine_(std::make_unique<Engine>(problem)) {}

Runner::~Runner() = default;

const Instance& Runner::instance() const { return engine_->instance; }

const Run& Runner::replay(const Script& script) {
  const Run& run = engine_->run(relacy::Scheduler::scripted, script, nullptr, nullptr);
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
  return engine_->run(relacy::Scheduler::scripted, {prefix}, &choose, nullptr);
}

const Run& Runner::explore(relacy::Scheduler scheduler, const Schedule& prefix, bool& more) {
  return engine_->run(scheduler, {prefix}, nullptr, &more);
}

const Trace& Runner::probe(OpId op, std::span<const Reply> replies) {
  return engine_->probe(op, replies);
}

}  // namespace snapcheck

// The only file that includes Relacy.

// A fortified longjmp refuses to jump between fibers.
#undef _FORTIFY_SOURCE

#include "harness/relacy/binding.hpp"

#include <ucontext.h>

#include <array>
#include <cstdlib>
#include <new>

#include "checks/history/history.hpp"
#include "harness/relacy/jump.hpp"

namespace snapcheck::relacy {
namespace {

/// Relacy gives a thread 64 KB of stack, which is too little for putting a fault into words.
void make_roomier_context(ucontext_t* context, void (*entry)(), int count, void* argument) {
  context->uc_stack.ss_size = std::size_t{1} << 20;
  context->uc_stack.ss_sp = std::realloc(context->uc_stack.ss_sp, context->uc_stack.ss_size);
  if (context->uc_stack.ss_sp == nullptr) throw std::bad_alloc();
  makecontext(context, entry, count, argument);
}

}  // namespace
}  // namespace snapcheck::relacy

// Relacy defines these four inline. Forcing that keeps them from replacing the whole program's.
#ifdef __clang__
#pragma clang diagnostic ignored "-Winline-new-delete"
#endif
// NOLINTBEGIN(readability-redundant-declaration)
[[gnu::always_inline]] inline void* operator new(std::size_t);
[[gnu::always_inline]] inline void* operator new[](std::size_t);
[[gnu::always_inline]] inline void operator delete(void*) noexcept;
[[gnu::always_inline]] inline void operator delete[](void*) noexcept;
// NOLINTEND(readability-redundant-declaration)

#define makecontext snapcheck::relacy::make_roomier_context
#include <relacy/relacy.hpp>
#undef makecontext
#undef new
#undef delete
#undef malloc
#undef calloc
#undef free

namespace snapcheck::relacy {
namespace {

/// One more thread than a scenario can have. It starts last and ends at once, so that choosing who
/// takes the first step is never counted as a preemption.
constexpr int fibers = max_threads + 1;

using Atomic = rl::atomic<int>;

Program* program = nullptr;
unsigned most_preemptions = 0;
bool fresh_search = false;

// The large objects are on the heap, because all static data is compared after each step.
Atomic* atomic(RegisterId reg) {
  static auto* const atomics = static_cast<Atomic*>(std::calloc(max_registers, sizeof(Atomic)));
  return atomics + reg;
}

struct Suite : rl::test_suite<Suite, fibers> {
  static void before() {
    for (RegisterId reg = 0; reg < program->register_count(); ++reg) {
      (new (atomic(reg)) Atomic)->store(-1, rl::mo_relaxed, RL_INFO);
    }
  }
  static void thread(unsigned index) {
    if (index < max_threads) program->run_thread(static_cast<ThreadId>(index));
  }
  static void after() {
    for (RegisterId reg = 0; reg < program->register_count(); ++reg) atomic(reg)->~Atomic();
  }
};

using Random = rl::random_scheduler<fibers>;

/// Lets the program overrule a scheduler, and spares it the choice of who starts first, which
/// would only repeat interleavings.
template <class Base>
class Steered : public Base {
 public:
  using Base::Base;

  rl::thread_id_t iteration_begin(rl::iteration_t iteration) {
    if (std::exchange(fresh_search, false)) this->stree_.clear();
    Base::iteration_begin(iteration);
    this->stree_[0].count_ = 1;
    return start();
  }

  bool iteration_end() {
    exhausted = Base::iteration_end() && !std::is_same_v<Base, Random>;
    return true;
  }

  rl::thread_id_t schedule(rl::unpark_reason& reason, unsigned yields) {
    if (started_ < fibers) return go(started_++);
    const ThreadId dictated = program->dictate();
    return dictated == Program::free_choice ? Base::schedule(reason, yields) : go(dictated);
  }

  static inline bool exhausted = false;

 protected:
  rl::thread_id_t start() {
    started_ = 1;
    return go(0);
  }

 private:
  rl::thread_id_t go(rl::thread_id_t thread) {
    this->thread_ = &this->threads_[thread];
    return thread;
  }

  int started_ = 0;
};

/// It makes no choice of its own.
class Scripted : public Steered<Random> {
 public:
  using Steered::Steered;

  rl::thread_id_t iteration_begin(rl::iteration_t iteration) {
    Random::iteration_begin(iteration);
    return start();
  }

  static unsigned rand(unsigned /*limit*/, rl::sched_type /*type*/) { return 0; }
};

/// Relacy never frees a context's stacks, so there is one context for each scheduler, for good.
/// Only one may be Relacy's current context, and only during a run.
template <class Kind, rl::scheduler_type_e type>
bool run_with() {
  using Context = rl::context_impl<Suite, Kind>;
  struct Engine {
    rl::test_params params;
    typename Kind::shared_context_t shared;
    alignas(Context) std::array<std::byte, sizeof(Context)> storage{};
    Context* context = nullptr;
    rl::context* current = nullptr;
    rl::ostringstream out;
    rl::istringstream in;
  };
  static Engine& engine = *new (std::calloc(1, sizeof(Engine))) Engine;
  rl::context*& current = rl::context_holder<>::instance_;
  if (engine.context == nullptr) {
    engine.params.search_type = type;
    engine.params.execution_depth_limit = ~0U;
    engine.context = new (engine.storage.data()) Context(engine.params, engine.shared);
    engine.current = current;
  }
  current = engine.current;
  engine.params.context_bound = most_preemptions;
  const rl::test_result_e result = engine.context->simulate2(false);
  current = nullptr;
  // The program checks nothing through Relacy, so a failure here is a broken binding.
  if (result != rl::test_result_success) std::abort();
  return !Kind::exhausted;
}

}  // namespace

void restart(unsigned preemptions) {
  most_preemptions = preemptions;
  fresh_search = true;
}

bool run(Scheduler scheduler, Program& to_run) {
  program = &to_run;
  switch (scheduler) {
    case Scheduler::full:
      return run_with<Steered<rl::full_search_scheduler<fibers>>, rl::sched_full>();
    case Scheduler::bound:
      return run_with<Steered<rl::context_bound_scheduler<fibers>>, rl::sched_bound>();
    case Scheduler::scripted: break;
  }
  return run_with<Scripted, rl::sched_random>();
}

void yield() { rl::ctx().sched(); }

int load(RegisterId reg) {
  const rl::preemption_disabler one_step(rl::ctx());
  return atomic(reg)->load(rl::mo_seq_cst, RL_INFO);
}

void store(RegisterId reg, int step) {
  const rl::preemption_disabler one_step(rl::ctx());
  atomic(reg)->store(step, rl::mo_seq_cst, RL_INFO);
}

int choose(int count) { return static_cast<int>(rl::ctx().rand(count, rl::sched_type_user)); }

}  // namespace snapcheck::relacy

// Condition variables, the futex behind `std::atomic::wait`, sleeping, and the clock of a timed
// wait.
//
// A word has a bit for each thread that waits on something, and a thread sleeps until its bit is
// cleared. So a wake-up that is lost shows as a deadlock. A wait can also end spuriously, which is
// chosen before it begins: nothing can tell that from a wait that ends at once and is slow to
// return.
#include <linux/futex.h>
#include <sys/syscall.h>
#include <threads.h>

#include <bit>
#include <cerrno>
#include <climits>

#include "harness/native/hooks/locks.hpp"
#include "harness/native/processor/lines.hpp"

namespace snapcheck::native {
namespace {

using enum MemoryOrder;

/// It is one of the program's variables, and so is shared memory.
std::array<Word, 1024> waiters;

Word own_bit() { return Word{1} << executor().thread(); }

/// The system orders a futex's wait and wake, whereas a condition variable leaves that to its
/// mutex.
struct Queue {
  const volatile void* subject;
  MemoryOrder order;
  Word* word = &waiters[number_for(subject, waiters.size())];

  void join() const {
    step_on(word, {Op::bit_or, Role::join_waiters, own_bit(), order, 0, subject});
  }
  void leave() const { step_on(word, {Op::bit_and, Role::notify, ~own_bit(), order, 0, subject}); }
  void sleep() const {
    step_on(word, {Op::await_clear, Role::sleep, own_bit(), order, 0, subject});
  }
  /// A wait with a time limit. Whether it was notified, and so took a wake-up that another might
  /// have had.
  [[nodiscard]] bool pass_through() const {
    step_on(word, {Op::bit_or, Role::join_briefly, own_bit(), order, 0, subject});
    return (step_on(word, {Op::bit_and, Role::leave_waiters, ~own_bit(), order, 0, subject}).found &
            own_bit()) == 0;
  }
  [[nodiscard]] int wake_all() const {
    return std::popcount(step_on(word, {Op::bit_and, Role::notify, 0, order, 0, subject}).found);
  }

  /// Any one of them. Its first step is an update, so that it finds the latest value.
  [[nodiscard]] int wake_one() const {
    for (;;) {
      const Word all = step_on(word, {Op::bit_or, Role::notify, 0, order, 0, subject}).found;
      if (all == 0) return 0;
      Word rest = all;
      while (!std::has_single_bit(rest) && chooses(Role::passes_over)) rest &= rest - 1;
      const Word chosen = rest & -rest;
      if ((step_on(word, {Op::bit_and, Role::notify, ~chosen, order, 0, subject}).found & chosen) !=
          0)
        return 1;
    }
  }
};

/// Time passes only when a timed wait runs out, and the C++ library then looks at the clock to see
/// that it has.
int time_out(const timespec* end) {
  executor().notes().seconds = end->tv_sec + 1;
  return ETIMEDOUT;
}

int wait_on(pthread_cond_t* condition, pthread_mutex_t* mutex, const timespec* end) {
  // A read, in case it has been freed.
  static_cast<void>(*reinterpret_cast<volatile char*>(condition));
  const bool ends_early = chooses(Role::wakes_early);
  const Queue queue{condition, relaxed};
  const bool sleeps = end == nullptr && !ends_early;
  if (sleeps) queue.join();
  unlock_mutex(mutex);
  if (sleeps) queue.sleep();
  const bool times_out = end != nullptr && !ends_early && !queue.pass_through();
  lock_mutex(mutex, Role::lock);
  return times_out ? time_out(end) : 0;
}

long failing_with(int error) {
  errno = error;
  return -1;
}

long futex_wait(const Word* word, Word expected, const timespec* end) {
  if (chooses(Role::wakes_early)) return 0;
  const Queue queue{word, acq_rel};
  if (end == nullptr) queue.join();
  if (step_on(word, {Op::load, Role::claim}).found != expected) {
    if (end == nullptr) queue.leave();
    return failing_with(EAGAIN);
  }
  if (end != nullptr) return queue.pass_through() ? 0 : failing_with(time_out(end));
  queue.sleep();
  return 0;
}

long futex(const Word* word, int operation, Word value, const timespec* end, Word bits) {
  operation &= FUTEX_CMD_MASK;
  const bool has_bits = operation == FUTEX_WAIT_BITSET || operation == FUTEX_WAKE_BITSET;
  if (has_bits && bits != FUTEX_BITSET_MATCH_ANY) refuse("uses a futex with a set of bits");
  if (operation == FUTEX_WAIT || operation == FUTEX_WAIT_BITSET)
    return futex_wait(word, value, end);
  if (operation != FUTEX_WAKE && operation != FUTEX_WAKE_BITSET)
    refuse("uses a futex for something other than waiting and waking");
  const Queue queue{word, acq_rel};
  if (value >= max_threads) return queue.wake_all();
  long woken = 0;
  while (woken < value && queue.wake_one() == 1) ++woken;
  return woken;
}

}  // namespace

constexpr const char* conditions_version = "GLIBC_2.3.2";

TAKE_OVER_VERSION(conditions_version, int, pthread_cond_wait, pthread_cond_t* condition,
                  pthread_mutex_t* mutex) {
  return makes_steps(condition) ? wait_on(condition, mutex, nullptr)
                                : next_pthread_cond_wait(condition, mutex);
}

TAKE_OVER_VERSION(conditions_version, int, pthread_cond_timedwait, pthread_cond_t* condition,
                  pthread_mutex_t* mutex, const timespec* end) {
  return makes_steps(condition) ? wait_on(condition, mutex, end)
                                : next_pthread_cond_timedwait(condition, mutex, end);
}

TAKE_OVER(int, pthread_cond_clockwait, pthread_cond_t* condition, pthread_mutex_t* mutex,
          clockid_t clock, const timespec* end) {
  return makes_steps(condition) ? wait_on(condition, mutex, end)
                                : next_pthread_cond_clockwait(condition, mutex, clock, end);
}

TAKE_OVER_VERSION(conditions_version, int, pthread_cond_signal, pthread_cond_t* condition) {
  if (!makes_steps(condition)) return next_pthread_cond_signal(condition);
  static_cast<void>(*reinterpret_cast<volatile char*>(condition));
  static_cast<void>(Queue{condition, relaxed}.wake_one());
  return 0;
}

TAKE_OVER_VERSION(conditions_version, int, pthread_cond_broadcast, pthread_cond_t* condition) {
  if (!makes_steps(condition)) return next_pthread_cond_broadcast(condition);
  static_cast<void>(*reinterpret_cast<volatile char*>(condition));
  static_cast<void>(Queue{condition, relaxed}.wake_all());
  return 0;
}

/// The C library's own uses atomics.
TAKE_OVER_VERSION(conditions_version, int, pthread_cond_destroy, pthread_cond_t* condition) {
  return makes_steps(condition) ? 0 : next_pthread_cond_destroy(condition);
}

// C's own <threads.h>.
DEFINE_AS("cnd_wait", int, cnd_wait, pthread_cond_t* condition, pthread_mutex_t* mutex) {
  return hook_pthread_cond_wait(condition, mutex) == 0 ? thrd_success : thrd_error;
}

DEFINE_AS("cnd_timedwait", int, cnd_timedwait, pthread_cond_t* condition, pthread_mutex_t* mutex,
          const timespec* end) {
  return hook_pthread_cond_timedwait(condition, mutex, end) == 0 ? thrd_success : thrd_timedout;
}

asm(R"(
  .globl cnd_signal, cnd_broadcast, cnd_destroy, thrd_yield
  .set cnd_signal, pthread_cond_signal
  .set cnd_broadcast, pthread_cond_broadcast
  .set cnd_destroy, pthread_cond_destroy
  .set thrd_yield, sched_yield
)");

TAKE_OVER(long, syscall, long number, long a, long b, long c, long d, long e, long f) {
  if (!in_a_turn()) return next_syscall(number, a, b, c, d, e, f);
  if (number == SYS_gettid) return gettid();
  if (number == SYS_sched_yield) return 0;
  if (number != SYS_futex) refuse("makes a system call of its own");
  return futex(reinterpret_cast<Word*>(bytes_at(a)), static_cast<int>(b), c,
               reinterpret_cast<timespec*>(bytes_at(d)), f);
}

// Any thread can be held up for any time before each step, so these add nothing.
TAKE_OVER(int, sched_yield, void) { return in_a_turn() ? 0 : next_sched_yield(); }
TAKE_OVER(int, usleep, useconds_t time) { return in_a_turn() ? 0 : next_usleep(time); }
TAKE_OVER(unsigned, sleep, unsigned time) { return in_a_turn() ? 0 : next_sleep(time); }
TAKE_OVER(int, nanosleep, const timespec* time, timespec* left) {
  return in_a_turn() ? 0 : next_nanosleep(time, left);
}
TAKE_OVER(int, clock_nanosleep, clockid_t clock, int flags, const timespec* time, timespec* left) {
  return in_a_turn() ? 0 : next_clock_nanosleep(clock, flags, time, left);
}

TAKE_OVER(int, clock_gettime, clockid_t clock, timespec* now) {
  if (!in_a_turn()) return next_clock_gettime(clock, now);
  executor().serve([&] {
    constexpr std::array timed_waits{"mutex",
                                     "shared_mutex",
                                     "condition_variable",
                                     "atomic_timed_wait.h",
                                     "semaphore_base.h",
                                     "atomic_futex.h"};
    if (std::ranges::count(timed_waits, lines::header_of_the_caller()) == 0)
      executor().refuse("reads a clock. For a time limit, use wait_for or try_lock_for");
  });
  *now = {std::exchange(executor().notes().seconds, 0), 0};
  return 0;
}

}  // namespace snapcheck::native

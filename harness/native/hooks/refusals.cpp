// What real code may not do, because no search could cover it: start a thread, or draw on chance.
#include <absl/cleanup/cleanup.h>
#include <pthread.h>

#include <atomic>
#include <ctime>

#include "harness/native/hooks/hooks.hpp"

namespace snapcheck::native {
namespace {

SNAPCHECK_OWN_DATA constinit std::atomic<int> programs_threads = 0;

struct Started {
  void* (*work)(void*);
  void* argument;
};

void* counted(void* given) {
  const std::unique_ptr<Started> started(static_cast<Started*>(given));
  const absl::Cleanup over = [] { --programs_threads; };
  return started->work(started->argument);
}

/// In a turn, or in the constructor.
bool is_real_code() {
  return Executor::active() != nullptr &&
         gate::thread_pointer() == executor().ground().thread_pointer(executor().thread());
}

constexpr const char* starts_a_thread =
    "starts a thread. Make that thread's work a call, and give it a thread of the scenario";
constexpr const char* draws = "draws a random number, or reads a clock";

}  // namespace

bool program_has_threads() { return programs_threads > 0; }

TAKE_OVER(int, pthread_create, pthread_t* thread, const pthread_attr_t* how, void* (*work)(void*),
          void* argument) {
  if (is_real_code()) refuse(starts_a_thread);
  if (program_heap::is_snapchecks_turn()) return next_pthread_create(thread, how, work, argument);
  ++programs_threads;
  const int error = next_pthread_create(thread, how, counted, new Started{work, argument});
  if (error != 0) --programs_threads;
  return error;
}

/// Each of these takes at most three words, and returns one.
#define REFUSED(name, when, what)                 \
  TAKE_OVER(long, name, long a, long b, long c) { \
    if (when()) refuse(what);                     \
    return next_##name(a, b, c);                  \
  }
REFUSED(thrd_create, is_real_code, starts_a_thread)
REFUSED(fork, is_real_code, starts_a_thread)
REFUSED(pthread_exit, is_real_code, "ends its thread")
REFUSED(pthread_kill, in_a_turn, "sends a signal to a thread")
REFUSED(rand, in_a_turn, draws)
REFUSED(random, in_a_turn, draws)
REFUSED(lrand48, in_a_turn, draws)
REFUSED(getrandom, in_a_turn, draws)
REFUSED(getentropy, in_a_turn, draws)
REFUSED(arc4random, in_a_turn, draws)
REFUSED(time, in_a_turn, draws)
REFUSED(clock, in_a_turn, draws)
REFUSED(gettimeofday, in_a_turn, draws)
// std::random_device
REFUSED(_ZNSt13random_device9_M_getvalEv, in_a_turn, draws)

}  // namespace snapcheck::native

#include "harness/isolation/guard.hpp"

#include <poll.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <fstream>
#include <string>
#include <system_error>

#include "harness/isolation/memory/own_data.hpp"
#include "harness/isolation/next.hpp"

namespace snapcheck {
namespace {

using Milliseconds = std::chrono::milliseconds;
using Seconds = std::chrono::seconds;

/// A turn is measured by the processor time of its thread, since it may wait long for a reader of
/// its output, or for a core. The clock on the wall only catches a turn that sleeps for good.
constexpr Milliseconds working_tick(50);
constexpr Milliseconds waiting_tick(500);
constexpr int most_working_ticks = Seconds(3) / working_tick;
constexpr int most_waiting_ticks = Seconds(30) / waiting_tick;
/// A trial gets a quarter of a second, and 50 µs more for each turn. A usual turn takes 1 µs.
constexpr int free_trial_ticks = 5;
constexpr int turns_per_trial_tick = 1000;

constexpr std::array crashes{SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGTRAP};

SNAPCHECK_OWN_DATA Guard::Escape escape_route = nullptr;
SNAPCHECK_OWN_DATA pid_t runner_thread = 0;

/// Not `gettid` or `syscall`, which have hooks.
SNAPCHECK_OWN_DATA Next<long(long)> call_the_system("syscall");
pid_t real_thread() { return static_cast<pid_t>(call_the_system(SYS_gettid)); }
bool has_timers = false;
timer_t working_timer;
timer_t waiting_timer;

/// Only the runner's thread and its signal handlers change these.
struct Watchdog {
  volatile bool in_model;
  volatile int working_ticks;
  volatile int waiting_ticks;
  volatile bool on_trial;
  volatile bool outran_trial;
  /// What is left of the trial's time, in turns.
  volatile std::int64_t trial_credit;
};
SNAPCHECK_OWN_DATA constinit Watchdog watchdog{};

stack_t previous_stack;
SNAPCHECK_OWN_DATA std::array<struct sigaction, crashes.size()> previous_actions;
SNAPCHECK_OWN_DATA std::array<char, std::size_t{1} << 16> signal_stack;

void restore_actions() {
  for (std::size_t k = 0; k < crashes.size(); ++k)
    sigaction(crashes[k], &previous_actions[k], nullptr);
}

void on_crash(int signal, siginfo_t* info, void* /*context*/) {
  if (!watchdog.in_model || real_thread() != runner_thread) {
    restore_actions();
    raise(signal);
    return;
  }
  if (signal == SIGABRT) escape_route("it aborted, or failed an assertion", nullptr);
  if (signal == SIGFPE)
    escape_route("it crashed on an arithmetic error, such as division by zero", nullptr);
  escape_route("it crashed on a bad memory access or instruction", info->si_addr);
}

bool output_is_blocked() {
  std::array<pollfd, 2> outputs{{{STDOUT_FILENO, POLLOUT, 0}, {STDERR_FILENO, POLLOUT, 0}}};
  return poll(outputs.data(), outputs.size(), 0) < std::ssize(outputs);
}

void on_working_tick(int ticks) {
  watchdog.working_ticks = watchdog.working_ticks + ticks;
  if (watchdog.working_ticks >= most_working_ticks) {
    watchdog.outran_trial = watchdog.on_trial;
    escape_route("a loop that never ends: it ran for 3 seconds without touching a register",
                 nullptr);
  }
  if (!watchdog.on_trial) return;
  watchdog.trial_credit = watchdog.trial_credit - std::int64_t{ticks} * turns_per_trial_tick;
  if (watchdog.trial_credit >= 0) return;
  watchdog.outran_trial = true;
  escape_route("it took too long on a path that perhaps no run takes", nullptr);
}

void on_waiting_tick() {
  watchdog.waiting_ticks = output_is_blocked() ? 0 : watchdog.waiting_ticks + 1;
  watchdog.outran_trial =
      watchdog.outran_trial || (watchdog.on_trial && watchdog.waiting_ticks > 2);
  if (watchdog.waiting_ticks >= most_waiting_ticks || (watchdog.on_trial && watchdog.outran_trial))
    escape_route("it waited for 30 seconds without touching a register", nullptr);
}

void on_tick(int /*signal*/, siginfo_t* info, void* /*context*/) {
  if (!watchdog.in_model) return;
  if (info->si_value.sival_ptr == &waiting_timer) return on_waiting_tick();
  on_working_tick(1 + info->si_overrun);
}

/// The C library can call `exit` past its hook, as `err` does. Status 0 would read as a pass.
void on_exit() {
  if (!watchdog.in_model) return;
  Guard::leave_model();
  std::fputs("error: the model called exit()\n", stderr);
  _exit(4);
}

bool has_debugger() {
  std::ifstream status("/proc/self/status");
  int tracer = 0;
  for (std::string word; status >> word && word != "TracerPid:";) continue;
  return status >> tracer && tracer != 0;
}

void start(timer_t& timer, clockid_t clock, Milliseconds period) {
  sigevent event{};
  event.sigev_notify = SIGEV_THREAD_ID;
  event.sigev_signo = SIGRTMIN;
  event.sigev_value.sival_ptr = &timer;
  event._sigev_un._tid = runner_thread;
  if (timer_create(clock, &event, &timer) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot start the watchdog");
  const timespec tick{0, std::chrono::nanoseconds(period).count()};
  const itimerspec ticking{tick, tick};
  timer_settime(timer, 0, &ticking, nullptr);
}

void handle(int signal, void (*handler)(int, siginfo_t*, void*), struct sigaction* previous) {
  struct sigaction action {};
  action.sa_sigaction = handler;
  // Not deferred, because the handler leaves by a jump that restores no signal mask.
  action.sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER | SA_RESTART;
  sigaction(signal, &action, previous);
}

}  // namespace

Guard::Guard(Escape escape) {
  escape_route = escape;
  [[maybe_unused]] static const int once = std::atexit(on_exit);
  runner_thread = real_thread();
  handle(SIGRTMIN, on_tick, nullptr);
  // Someone who steps through a model may take their time, and should see no signals.
  has_timers = !has_debugger();
  if (has_timers) {
    start(working_timer, CLOCK_THREAD_CPUTIME_ID, working_tick);
    start(waiting_timer, CLOCK_MONOTONIC, waiting_tick);
  }
  const stack_t stack{signal_stack.data(), 0, signal_stack.size()};
  sigaltstack(&stack, &previous_stack);
  for (std::size_t k = 0; k < crashes.size(); ++k)
    handle(crashes[k], on_crash, &previous_actions[k]);
}

void Guard::escape_if_in_model(const char* cause) {
  if (watchdog.in_model && real_thread() == runner_thread) escape_route(cause, nullptr);
}

void Guard::enter_model() {
  watchdog.working_ticks = 0;
  watchdog.waiting_ticks = 0;
  watchdog.trial_credit = watchdog.trial_credit + 1;
  watchdog.in_model = true;
}

void Guard::leave_model() { watchdog.in_model = false; }

void Guard::set_on_trial(bool on) {
  watchdog.on_trial = on;
  watchdog.outran_trial = false;
  watchdog.trial_credit = std::int64_t{free_trial_ticks} * turns_per_trial_tick;
}

bool Guard::has_outrun_its_trial() { return watchdog.outran_trial; }

Guard::~Guard() {
  if (has_timers) {
    timer_delete(working_timer);
    timer_delete(waiting_timer);
  }
  restore_actions();
  sigaltstack(&previous_stack, nullptr);
}

}  // namespace snapcheck

// Locks, condition variables and other ways to wait.
#include <threads.h>

#include <condition_variable>
#include <future>
#include <mutex>
#include <semaphore>
#include <shared_mutex>
#include <thread>

#include "tests/native/code/cell.hpp"

namespace real::waits {

using namespace std::chrono_literals;

template <class ForWriting>
struct Readers : PlainCell {
  std::shared_mutex mutex;

  Readers() { const std::unique_lock used_before(mutex); }
  void store(long v) {
    const ForWriting lock(mutex);
    PlainCell::store(v);
  }
  Pair load() {
    const std::shared_lock lock(mutex);
    return value;
  }
};
const auto readers =
    cell<Readers<std::unique_lock<std::shared_mutex>>>("shared-mutex", "store(1) | load | load");
const auto all_readers =
    cell<Readers<std::shared_lock<std::shared_mutex>>>("shared-mutex-for-writing");

template <class Mutex>
struct Twice : PlainCounter {
  Mutex mutex;

  long next() {
    const std::lock_guard outer(mutex);
    { const std::lock_guard inner(mutex); }
    return PlainCounter::next();
  }
};
const auto recursive = counter<Twice<std::recursive_mutex>>("recursive");
const auto not_recursive = counter<Twice<std::mutex>>("not-recursive");

struct InC : PlainCounter {
  mtx_t mutex{};
  cnd_t idle{};
  bool busy = false;

  InC() { mtx_init(&mutex, mtx_plain), cnd_init(&idle); }
  long next() {
    mtx_lock(&mutex);
    while (busy) cnd_wait(&idle, &mutex);
    busy = true;
    mtx_unlock(&mutex);
    const long old = PlainCounter::next();
    mtx_lock(&mutex);
    busy = false;
    cnd_signal(&idle);
    mtx_unlock(&mutex);
    return old;
  }
};
const auto in_c = counter<InC>("c-threads", "next | next");

struct Future {
  std::promise<long> promise;
  std::future<long> future = promise.get_future();

  void store(long v) { promise.set_value(v); }
  Pair load() { return {future.wait_for(1h) == std::future_status::ready ? future.get() : 0, 0}; }
};
const auto future = cell<Future>("future", "store(0) | load");

struct UnlocksAnothers {
  std::recursive_mutex mutex;
  std::atomic<bool> is_held{false};

  void store(long /*v*/) { mutex.lock(), mutex.lock(), is_held = true; }
  Pair load() {
    if (is_held) mutex.unlock();
    return {};
  }
};
const auto anothers = cell<UnlocksAnothers>("unlocks-anothers", "store(0) | load");

template <bool together>
struct TwoLocks : PlainCell {
  std::mutex first;
  std::mutex second;

  template <class Work>
  static auto with(std::mutex& one, std::mutex& other, Work work) {
    together ? std::lock(one, other) : (one.lock(), other.lock());
    const std::scoped_lock both(std::adopt_lock, one, other);
    return work();
  }
  void store(long v) {
    with(first, second, [&] { PlainCell::store(v); });
  }
  Pair load() {
    return with(second, first, [&] { return value; });
  }
};
const auto together = cell<TwoLocks<true>>("locks-together", "store(1) | load");
const auto in_turn = cell<TwoLocks<false>>("locks-in-turn", "store(1) | load");

/// A try_lock that fails synchronizes with nothing.
struct InfersFromFailure {
  std::mutex mutex;
  long value = 0;

  void store(long v) { value = v, mutex.lock(); }
  Pair load() {
    if (!mutex.try_lock()) return {value, value};
    mutex.unlock();
    return {};
  }
};
const auto infers = cell<InfersFromFailure>("failed-try-lock", "store(0) | load");

struct ReadsTwice : Readers<std::unique_lock<std::shared_mutex>> {
  Pair load() {
    const std::shared_lock lock(mutex);
    return Readers::load();
  }
};
const auto reads_twice = cell<ReadsTwice>("shared-mutex-twice");

/// The one wake-up can go to the thread that would have woken anyway.
struct TimedWaiter {
  std::mutex mutex;
  std::condition_variable changed;
  bool is_set = false;

  void store(long v) {
    std::unique_lock lock(mutex);
    if (v == 0) is_set = true, changed.notify_one();
    if (v == 1) changed.wait(lock, [&] { return is_set; });
    if (v == 2) changed.wait_for(lock, 1h);
  }
  static Pair load() { return {}; }
};
const auto timed_waiter = cell<TimedWaiter>("timed-waiter", "store(0) | store(1) | store(2)");

struct GivesUp {
  std::timed_mutex mutex;
  std::atomic<long> value{0};

  void store(long v) {
    if (mutex.try_lock_for(1h)) value.store(v, release), mutex.unlock();
  }
  Pair load() {
    const std::scoped_lock lock(mutex);
    const long seen = value.load(acquire);
    return {seen, seen};
  }
};
const auto gives_up = cell<GivesUp>("timed-lock");

enum class Waiting {
  rightly,
  with_no_loop,
  with_no_notice,
  until_a_time,
  for_ever_by_polling,
  by_polling
};
template <Waiting how>
struct Monitor : PlainCounter {
  std::mutex mutex;
  std::condition_variable idle;
  bool busy = false;

  long next() {
    std::unique_lock lock(mutex);
    if (how == Waiting::with_no_loop) {
      if (busy) idle.wait(lock);
    } else if (how == Waiting::until_a_time) {
      idle.wait_for(lock, 1h, [&] { return !busy; });
    } else if (how >= Waiting::for_ever_by_polling) {
      while (busy) lock.unlock(), lock.lock();
    } else {
      idle.wait(lock, [&] { return !busy; });
    }
    busy = true;
    lock.unlock();
    const long old = PlainCounter::next();
    lock.lock();
    busy = how == Waiting::for_ever_by_polling;
    if (how != Waiting::with_no_notice) idle.notify_one();
    return old;
  }
};
const auto monitor = counter<Monitor<Waiting::rightly>>("monitor", "next | next");
const auto no_loop = counter<Monitor<Waiting::with_no_loop>>("monitor-with-no-loop", "next | next");
const auto no_notice =
    counter<Monitor<Waiting::with_no_notice>>("monitor-with-no-notice", "next | next");
const auto timed = counter<Monitor<Waiting::until_a_time>>("monitor-that-times-out", "next | next");
const auto polling = counter<Monitor<Waiting::by_polling>>("monitor-that-polls", "next | next");
const auto stuck_polling = counter<Monitor<Waiting::for_ever_by_polling>>(
    "monitor-that-polls-for-ever", "next | next | next");

/// Each waits for its own number, so one wake-up can go to the wrong thread.
template <bool wakes_all>
struct Turns {
  std::mutex mutex;
  std::condition_variable moved;
  long turn = 0;

  void store(long v) {
    std::unique_lock lock(mutex);
    moved.wait(lock, [&] { return turn == v; });
    ++turn;
    wakes_all ? moved.notify_all() : moved.notify_one();
  }
  static Pair load() { return {}; }
};
const auto wakes_all = cell<Turns<true>>("notify-all", "store(1) | store(2) | store(0)");
const auto wakes_one = cell<Turns<false>>("notify-one", "store(1) | store(2) | store(0)");

template <bool notifies>
struct Sleeper : PlainCounter {
  std::atomic<int> taken{0};

  long next() {
    while (taken.exchange(1, acquire) != 0) taken.wait(1, relaxed);
    const long old = PlainCounter::next();
    taken.store(0, release);
    if (notifies) taken.notify_one();
    return old;
  }
};
const auto sleeper = counter<Sleeper<true>>("atomic-wait", "next | next");
const auto lost_sleeper = counter<Sleeper<false>>("atomic-wait-with-no-notice", "next | next");

struct Semaphore : PlainCounter {
  std::counting_semaphore<2> free{2};

  long next() {
    free.acquire();
    const long old = PlainCounter::next();
    free.release();
    return old;
  }
};

const auto loose_semaphore = counter<Semaphore>("semaphore-of-two", "next | next");

}  // namespace real::waits

// Mutexes, reader-writer locks, spin locks and things that are done once.
//
// Each lock is one word of the C library's own. A mutex has 0 there, or the mark of its holder.
#include "harness/native/hooks/locks.hpp"

#include <pthread.h>
#include <threads.h>

#include <cerrno>
#include <memory>
#include <mutex>

#include "harness/native/processor/lines.hpp"

namespace snapcheck::native {
namespace {

using enum MemoryOrder;

Word own_mark() { return executor().thread() + 1; }

/// The C library leaves its own first word set after an unlock, as by the constructor.
Word* word_of(pthread_rwlock_t* lock) { return &lock->__data.__pad3; }
Word writers_mark() { return own_mark() << writer_shift; }
Word readers_unit() { return Word{1} << reader_bits * executor().thread(); }

int kind_of(const pthread_mutex_t* mutex) {
  constexpr int kinds = 4;
  return mutex->__data.__kind % kinds;
}

bool take(const volatile void* word, Role role, Word mark, Word free,
          const volatile void* subject = nullptr) {
  while (!step_on(word, {Op::compare_exchange, role, mark, acquire, free, subject}).succeeded) {
    if (role == Role::try_lock) return false;
  }
  return true;
}

bool share(pthread_rwlock_t* lock, Role role) {
  const WordFound attempt =
      step_on(word_of(lock), {Op::share, role, readers_unit(), acquire, 0, lock});
  const Word held = attempt.found / readers_unit() % (1 << reader_bits);
  if (held == 0 || !attempt.succeeded) return attempt.succeeded;
  // POSIX lets a thread read again while it reads, and C++ does not.
  bool is_cpp = false;
  executor().serve([&] { is_cpp = lines::header_of_the_caller() == "shared_mutex"; });
  if (is_cpp) crash("locks a shared_mutex that it already holds");
  if (held + 1 == 1 << reader_bits) refuse("holds a lock for reading more than 7 times over");
  return true;
}

bool take_for_writing(pthread_rwlock_t* lock, Role role) {
  // There, a writer that only waits keeps the readers out.
  if (lock->__data.__flags == PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP)
    refuse("uses a reader-writer lock that prefers writers");
  return take(word_of(lock), role, writers_mark(), 0, lock);
}

int unless(bool succeeded, int error) { return succeeded ? 0 : error; }

}  // namespace

int lock_mutex(pthread_mutex_t* mutex, Role role) {
  for (;;) {
    const WordFound attempt = step_on(mutex, {Op::compare_exchange, role, own_mark(), acquire});
    if (attempt.succeeded) return 0;
    const int kind = attempt.found == own_mark() ? kind_of(mutex) : PTHREAD_MUTEX_NORMAL;
    if (kind == PTHREAD_MUTEX_RECURSIVE) return ++mutex->__data.__count, 0;
    if (role == Role::try_lock) return EBUSY;
    if (kind == PTHREAD_MUTEX_ERRORCHECK) return EDEADLK;
  }
}

int unlock_mutex(pthread_mutex_t* mutex) {
  const bool is_nested = mutex->__data.__count > 0;
  if (step_on(mutex, is_nested ? OnAWord{Op::load, Role::claim}
                               : OnAWord{Op::exchange, Role::unlock, 0, release})
          .found != own_mark())
    crash("unlocks a lock that it does not hold");
  if (is_nested) --mutex->__data.__count;
  return 0;
}

bool begin_once(Word* control) {
  constexpr Word under_way = 1;
  for (;;) {
    const WordFound test =
        step_on(control, {Op::compare_exchange, Role::claim, under_way, acquire});
    if (test.found != under_way) return test.succeeded;
    step_on(control, {Op::await_clear, Role::sleep, under_way});
  }
}

void end_once(Word* control, bool is_done) {
  step_on(control, {Op::store, Role::complete, is_done ? 2U : 0U, release});
}

TAKE_OVER(int, pthread_mutex_lock, pthread_mutex_t* mutex) {
  return makes_steps(mutex) ? lock_mutex(mutex, Role::lock) : next_pthread_mutex_lock(mutex);
}

TAKE_OVER(int, pthread_mutex_trylock, pthread_mutex_t* mutex) {
  return makes_steps(mutex) ? lock_mutex(mutex, Role::try_lock) : next_pthread_mutex_trylock(mutex);
}

TAKE_OVER(int, pthread_mutex_unlock, pthread_mutex_t* mutex) {
  return makes_steps(mutex) ? unlock_mutex(mutex) : next_pthread_mutex_unlock(mutex);
}

// Any time limit can run out while another thread is held up, so a timed lock is one that is tried.
TAKE_OVER(int, pthread_mutex_timedlock, pthread_mutex_t* mutex, const timespec* end) {
  return makes_steps(mutex) ? unless(lock_mutex(mutex, Role::try_lock) == 0, ETIMEDOUT)
                            : next_pthread_mutex_timedlock(mutex, end);
}

TAKE_OVER(int, pthread_mutex_clocklock, pthread_mutex_t* mutex, clockid_t clock,
          const timespec* end) {
  return makes_steps(mutex) ? hook_pthread_mutex_timedlock(mutex, end)
                            : next_pthread_mutex_clocklock(mutex, clock, end);
}

TAKE_OVER(int, pthread_rwlock_rdlock, pthread_rwlock_t* lock) {
  return makes_steps(lock) ? unless(share(lock, Role::lock), EBUSY)
                           : next_pthread_rwlock_rdlock(lock);
}

TAKE_OVER(int, pthread_rwlock_tryrdlock, pthread_rwlock_t* lock) {
  return makes_steps(lock) ? unless(share(lock, Role::try_lock), EBUSY)
                           : next_pthread_rwlock_tryrdlock(lock);
}

TAKE_OVER(int, pthread_rwlock_timedrdlock, pthread_rwlock_t* lock, const timespec* end) {
  return makes_steps(lock) ? unless(share(lock, Role::try_lock), ETIMEDOUT)
                           : next_pthread_rwlock_timedrdlock(lock, end);
}

TAKE_OVER(int, pthread_rwlock_clockrdlock, pthread_rwlock_t* lock, clockid_t clock,
          const timespec* end) {
  return makes_steps(lock) ? hook_pthread_rwlock_timedrdlock(lock, end)
                           : next_pthread_rwlock_clockrdlock(lock, clock, end);
}

TAKE_OVER(int, pthread_rwlock_wrlock, pthread_rwlock_t* lock) {
  return makes_steps(lock) ? unless(take_for_writing(lock, Role::lock), EBUSY)
                           : next_pthread_rwlock_wrlock(lock);
}

TAKE_OVER(int, pthread_rwlock_trywrlock, pthread_rwlock_t* lock) {
  return makes_steps(lock) ? unless(take_for_writing(lock, Role::try_lock), EBUSY)
                           : next_pthread_rwlock_trywrlock(lock);
}

TAKE_OVER(int, pthread_rwlock_timedwrlock, pthread_rwlock_t* lock, const timespec* end) {
  return makes_steps(lock) ? unless(take_for_writing(lock, Role::try_lock), ETIMEDOUT)
                           : next_pthread_rwlock_timedwrlock(lock, end);
}

TAKE_OVER(int, pthread_rwlock_clockwrlock, pthread_rwlock_t* lock, clockid_t clock,
          const timespec* end) {
  return makes_steps(lock) ? hook_pthread_rwlock_timedwrlock(lock, end)
                           : next_pthread_rwlock_clockwrlock(lock, clock, end);
}

TAKE_OVER(int, pthread_rwlock_unlock, pthread_rwlock_t* lock) {
  if (!makes_steps(lock)) return next_pthread_rwlock_unlock(lock);
  if (!step_on(word_of(lock),
               {Op::unshare, Role::unlock, readers_unit(), release, writers_mark(), lock})
           .succeeded)
    crash("unlocks a lock that it does not hold");
  return 0;
}

// The C library's spin lock is 1 while it is free.
TAKE_OVER(int, pthread_spin_trylock, pthread_spinlock_t* lock) {
  return makes_steps(lock) ? unless(take(lock, Role::try_lock, 0, 1), EBUSY)
                           : next_pthread_spin_trylock(lock);
}

TAKE_OVER(int, pthread_spin_lock, pthread_spinlock_t* lock) {
  return makes_steps(lock) ? unless(take(lock, Role::lock, 0, 1), EBUSY)
                           : next_pthread_spin_lock(lock);
}

TAKE_OVER(int, pthread_spin_unlock, pthread_spinlock_t* lock) {
  if (!makes_steps(lock)) return next_pthread_spin_unlock(lock);
  if (step_on(lock, {Op::exchange, Role::unlock, 1, release}).found != 0)
    crash("unlocks a lock that nobody holds");
  return 0;
}

/// `std::call_once` passes its function in two variables of the C++ library, which no image holds.
DEFINE_AS("__once_proxy", void, once_proxy, void) { std::__once_call(); }

TAKE_OVER(int, pthread_once, pthread_once_t* control, void (*work)()) {
  if (!makes_steps(control)) return next_pthread_once(control, work);
  void* const callable = std::exchange(std::__once_callable, nullptr);
  const auto call = std::exchange(std::__once_call, nullptr);
  if (!begin_once(reinterpret_cast<Word*>(control))) return 0;
  std::__once_callable = callable;
  std::__once_call = call;
  try {
    work();
  } catch (...) {
    end_once(reinterpret_cast<Word*>(control), false);
    throw;
  }
  end_once(reinterpret_cast<Word*>(control), true);
  return 0;
}

// C's own <threads.h> does not go by way of those. Its mutex is a `pthread_mutex_t` too.
TAKE_OVER(int, mtx_lock, pthread_mutex_t* mutex) {
  return makes_steps(mutex) ? lock_mutex(mutex, Role::lock) : next_mtx_lock(mutex);
}

TAKE_OVER(int, mtx_trylock, pthread_mutex_t* mutex) {
  return makes_steps(mutex) ? unless(lock_mutex(mutex, Role::try_lock) == 0, thrd_busy)
                            : next_mtx_trylock(mutex);
}

TAKE_OVER(int, mtx_timedlock, pthread_mutex_t* mutex, const timespec* end) {
  return makes_steps(mutex) ? unless(lock_mutex(mutex, Role::try_lock) == 0, thrd_timedout)
                            : next_mtx_timedlock(mutex, end);
}

TAKE_OVER(int, mtx_unlock, pthread_mutex_t* mutex) {
  return makes_steps(mutex) ? unlock_mutex(mutex) : next_mtx_unlock(mutex);
}

DEFINE_AS("call_once", void, call_once, pthread_once_t* control, void (*work)()) {
  hook_pthread_once(control, work);
}

namespace {

/// For `std::atomic_load` of a `shared_ptr`, since the C++ library's own mutexes lie where no step
/// is seen. Each pointer gets its own, or two would synchronize. The last is for use outside a
/// turn.
std::array<pthread_mutex_t, 256> shared_ptr_mutexes;

unsigned char lock_for_a_shared_ptr(const void* pointer) {
  std::size_t number = shared_ptr_mutexes.size() - 1;
  if (in_a_turn()) number = number_for(pointer, number);
  hook_pthread_mutex_lock(&shared_ptr_mutexes[number]);
  return static_cast<unsigned char>(number);
}

}  // namespace
}  // namespace snapcheck::native

std::_Sp_locker::_Sp_locker(const void* pointer) noexcept
    : _M_key1(snapcheck::native::lock_for_a_shared_ptr(pointer)), _M_key2(0) {}
std::_Sp_locker::_Sp_locker(const void* pointer, const void* /*expected*/) noexcept
    : _Sp_locker(pointer) {}
std::_Sp_locker::~_Sp_locker() {
  snapcheck::native::hook_pthread_mutex_unlock(&snapcheck::native::shared_ptr_mutexes[_M_key1]);
}

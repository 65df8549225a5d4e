// Code that cannot be followed. Each of these would pass if snapcheck looked away.
#include <pthread.h>
#include <sys/mman.h>
#include <unistd.h>

#include <chrono>
#include <random>
#include <thread>

#include "tests/native/code/cell.hpp"

namespace real::refused {

template <void (*deed)()>
struct Doing {
  std::atomic<long> count{0};

  long next() {
    deed();
    return count++;
  }
};

void starts_a_thread() {
  std::thread([] {}).join();
}
void reads_the_clock() { static_cast<void>(std::chrono::steady_clock::now()); }
void reads_the_cycles() { asm volatile("rdtsc" : : : "rax", "rdx"); }
void draws() { std::random_device()(); }
void maps() { static_cast<void>(mmap(nullptr, 1, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)); }
void calls_the_system() { syscall(-1); }
void ends_its_thread() { pthread_exit(nullptr); }
void fences() { asm volatile("mfence" : : : "memory"); }
void exits() { std::exit(0); }
const auto thread = counter<Doing<starts_a_thread>>("starts-a-thread");
const auto clock = counter<Doing<reads_the_clock>>("clock");
const auto cycles = counter<Doing<reads_the_cycles>>("cycles");
const auto chance = counter<Doing<draws>>("random-device");
const auto mapping = counter<Doing<maps>>("mmap");
const auto system_call = counter<Doing<calls_the_system>>("system-call");
const auto thread_exit = counter<Doing<ends_its_thread>>("pthread-exit");
const auto mfence = counter<Doing<fences>>("mfence");
const auto exit = counter<Doing<exits>>("exit");

struct Background : PlainCounter {
  Background() { starts_a_thread(); }
};
const auto background = counter<Background>("constructor-starts-a-thread", "next");

struct Assembly {
  long count = 0;

  long next() {
    long old = 1;
    asm volatile("lock xaddq %0, %1" : "+r"(old), "+m"(count));
    return old;
  }
};
const auto assembly = counter<Assembly>("assembly");

/// An MCS lock.
struct Queued : PlainCounter {
  struct Node {
    std::atomic<Node*> next{nullptr};
    std::atomic<bool> waits{true};
  };
  std::atomic<Node*> tail{nullptr};

  long next() {
    Node mine;
    if (Node* before = tail.exchange(&mine)) {
      before->next = &mine;
      while (mine.waits) continue;
    }
    const long old = PlainCounter::next();
    if (Node* last = &mine; tail.compare_exchange_strong(last, nullptr)) return old;
    while (mine.next == nullptr) continue;
    mine.next.load()->waits = false;
    return old;
  }
};
const auto queued = counter<Queued>("shared-local");

}  // namespace real::refused

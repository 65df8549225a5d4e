// A small program as data, and one interpreter for it on any kind of memory. So the same program
// can run on the shim's registers and on real atomics.
#pragma once

#include <array>
#include <atomic>
#include <snapcheck/object.hpp>

namespace real {

struct Line {
  enum Kind : std::uint8_t {
    load,
    store,
    add,
    exchange,
    cas,
    double_by_cas,
    fence,
    read,
    write,
    lock,
    unlock,
    skip_if_zero,
    await,
    end
  };

  Kind kind = end;
  std::uint8_t place = 0;
  std::uint8_t value = 0;
  std::memory_order order = std::memory_order_seq_cst;
};
using Routine = std::array<Line, 8>;

inline constexpr int places = 2;
/// What the objects "drawn-real" and "drawn-shim" run. `run(k)` is routine k.
inline std::array<Routine, 3> program;

/// Gives all that it has read, as the digits of a number.
template <class Memory>
long interpret(Memory& memory, long which) {
  const Routine routine = program[which];
  long digits = 0;
  long latest = 0;
  const auto note = [&](long seen) { digits = digits * 32 + (latest = seen) + 1; };
  for (const Line* line = routine.data(); line->kind != Line::end; ++line) {
    switch (line->kind) {
      case Line::load: note(memory.load(*line)); break;
      case Line::store: memory.store(*line); break;
      case Line::add: note(memory.add(*line)); break;
      case Line::exchange: note(memory.exchange(*line)); break;
      case Line::cas: note(memory.cas(*line)); break;
      case Line::double_by_cas: memory.double_by_cas(*line); break;
      case Line::fence: memory.fence(*line); break;
      case Line::read: note(memory.read(*line)); break;
      case Line::write: memory.write(*line); break;
      case Line::lock: memory.lock(); break;
      case Line::unlock: memory.unlock(); break;
      case Line::await: memory.await(*line); break;
      default: line += latest == 0 ? 1 : 0;
    }
  }
  return digits;
}

/// The specification of both.
struct PlainMemory {
  std::array<long, places> atoms{};
  std::array<long, places> data{};

  long load(Line l) { return atoms[l.place]; }
  void store(Line l) { atoms[l.place] = l.value; }
  long add(Line l) { return std::exchange(atoms[l.place], atoms[l.place] + l.value); }
  long exchange(Line l) { return std::exchange(atoms[l.place], l.value); }
  long cas(Line l) { return atoms[l.place] == 0 ? exchange(l) : load(l); }
  void double_by_cas(Line l) { atoms[l.place] *= 2; }
  static void fence(Line /*line*/) {}
  long read(Line l) { return data[l.place]; }
  void write(Line l) { data[l.place] = l.value; }
  static void lock() {}
  static void unlock() {}
  static void await(Line /*line*/) {}
};

inline constexpr auto run_routine = [](auto& memory, long which) {
  return interpret(memory, which);
};

}  // namespace real

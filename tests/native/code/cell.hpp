// What most of the code under test is: a cell whose two halves are always equal.
#pragma once

#include <array>
#include <atomic>
#include <snapcheck/native.hpp>

namespace real {

using enum std::memory_order;
using Pair = std::array<long, 2>;

struct PlainCell {
  Pair value{};

  void store(long v) { value = {v, v}; }
  [[nodiscard]] Pair load() const { return value; }
};

template <class Cell, class Specification = PlainCell>
auto cell(const char* name, const char* scenario = "store(1) store(2) | load load",
          std::optional<snapcheck::Progress> progress = {}) {
  return snapcheck::Native<Cell, Specification>(
             {.name = name, .scenario = scenario, .progress = progress})
      .call("store", [](auto& c, long v) { c.store(v); })
      .call("load", [](auto& c) { return c.load(); });
}

struct PlainCounter {
  long count = 0;

  long next() { return count++; }
};

template <class Counter, class Specification = PlainCounter>
auto counter(const char* name, const char* scenario = "next next | next",
             std::optional<snapcheck::Progress> progress = {}) {
  return snapcheck::Native<Counter, Specification>(
             {.name = name, .scenario = scenario, .progress = progress})
      .call("next", [](auto& c) { return c.next(); });
}

}  // namespace real

// Small programs of loads, stores, updates and fences, as models, and what RC11 says of them when
// its axioms are simply tried on every candidate.
#pragma once

#include "tests/support/support.hpp"

namespace snapcheck::test {

struct Instruction {
  enum Kind : std::uint8_t { load, store, exchange, cas, fence };

  Kind kind;
  /// 0 to 2 are atomic, and `data` is plain.
  int reg = 0;
  std::memory_order order = std::memory_order_seq_cst;
  /// What is stored. A CAS expects 0.
  int value = 1;
  /// It is skipped unless the thread's latest load found something other than 0.
  bool guarded = false;

  static constexpr int data = 3;
};

/// By thread. Each is one scan, whose result is what its loads found, and 0 past those.
using Litmus = std::vector<std::vector<Instruction>>;

/// It replaces the previous one.
Problem problem_of(const Litmus& program);

struct Behaviours {
  std::uint64_t executions = 0;
  std::set<Outcome> outcomes = {};
  bool races = false;
};

/// Tries every choice of what each load reads, and every order of each register's stores, against
/// the axioms as the paper of RC11 writes them. It shares no code with the search.
Behaviours by_the_axioms(const Litmus& program);

}  // namespace snapcheck::test

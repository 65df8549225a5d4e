// The events of an execution graph, and the lists by which they are found.
#pragma once

#include "checks/history/history.hpp"
#include "checks/weak/clock.hpp"

namespace snapcheck {

/// A step as the memory model sees it. An update both loads and stores, and a fence does neither.
struct MemoryEvent {
  ThreadId thread = 0;
  RegisterId reg = 0;
  MemoryOrder order = MemoryOrder::seq_cst;
  bool loads = false;
  bool stores = false;
  OpId op = undefined;
  /// Only so that a schedule can be read off a graph.
  bool spurious = false;

  [[nodiscard]] bool is_fence() const { return !loads && !stores; }
  /// C++ gives a relaxed fence no effect, so it has no tick and is in none of the lists.
  [[nodiscard]] bool is_void() const { return is_fence() && order == MemoryOrder::relaxed; }
};

struct GraphEvent : MemoryEvent {
  Tick tick = 0;
  /// The thread's latest earlier event that is not an access to the same register, or 0.
  Tick elsewhere = 0;
  /// For a load: the store that it reads.
  StepId source = undefined;
  /// For a store: its index among its register's stores, which rises as others go before it.
  int place = 0;

  /// This event and all that happen before it.
  Clock clock = {};
  /// This event and all before it by program order and reads-from, synchronizing or not.
  Clock past = {};
  /// Of a store: what a load acquires by reading it.
  Clock released = {};
  /// What its thread's next acquire fence would acquire, and its last release fence released.
  Clock acquirable = {};
  Clock fenced = {};
  /// Of a store: itself and the loads that read it.
  Earliest seen = {};

  [[nodiscard]] bool happens_before(const GraphEvent& other) const {
    return tick <= other.clock[thread];
  }
};

struct GraphEvents {
  explicit GraphEvents(int registers) : stores(registers, {initially}), accesses(registers) {}

  [[nodiscard]] const GraphEvent& at(ThreadId thread, Tick tick) const {
    return all[by_thread[thread][tick - 1]];
  }
  /// The `place` of a store, or for a load the `place` of the store that it reads.
  [[nodiscard]] int place_of(const GraphEvent& access) const {
    if (access.stores) return access.place;
    return access.source == initially ? 0 : all[access.source].place;
  }

  /// In the order in which they were added.
  std::vector<GraphEvent> all;
  std::array<std::vector<StepId>, max_threads> by_thread;
  /// By register.
  std::vector<std::vector<StepId>> stores;
  std::vector<std::vector<StepId>> accesses;
};

}  // namespace snapcheck

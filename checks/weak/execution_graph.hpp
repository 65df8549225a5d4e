// An execution under RC11, the C++ memory model as repaired by Lahav, Vafeiadis, Kang, Hur and
// Dreyer (PLDI 2017), with the release sequences of C++20.
//
// Under weak memory a run is not one sequence of steps but a graph: each thread's events in order,
// the store that each load reads from, and for each register an order of its stores. RC11 allows a
// graph if it has these four properties:
//
//   no thin air   no load reads from a store that depends on it. Events are added one at a time,
//                 each after the store that it reads, so this needs no check.
//   coherence     no access goes back behind a store that its thread has already seen, or has
//                 learned of by synchronizing: that is, one that *happens before* it.
//   atomicity     an update, such as a successful CAS, comes right after the store that it reads.
//   seq_cst       the seq_cst events can be put in one order; see seq_cst_order.hpp.
//
// Every part of an allowed graph is allowed, so each new event can be checked as it comes.
#pragma once

#include <span>

#include "checks/weak/seq_cst_order.hpp"

namespace snapcheck {

class ExecutionGraph {
 public:
  explicit ExecutionGraph(int registers) : events_(registers) {}

  /// Real code meets its registers as it runs.
  void make_room(int registers) {
    if (registers <= register_count()) return;
    events_.stores.resize(registers, {initially});
    events_.accesses.resize(registers);
  }

  [[nodiscard]] int size() const { return static_cast<int>(events_.all.size()); }
  [[nodiscard]] const GraphEvent& operator[](StepId id) const { return events_.all[id]; }
  [[nodiscard]] int register_count() const { return static_cast<int>(events_.stores.size()); }
  /// A thread's events in order. The event with tick n is at index n - 1.
  [[nodiscard]] const std::vector<StepId>& events_of(ThreadId t) const {
    return events_.by_thread[t];
  }
  /// In the order in which they take effect, beginning with `initially`.
  [[nodiscard]] const std::vector<StepId>& stores(RegisterId reg) const {
    return events_.stores[reg];
  }
  /// The store that was added last, wherever it takes effect.
  [[nodiscard]] StepId newest_store(RegisterId reg) const { return std::ranges::max(stores(reg)); }
  /// As `GraphEvents::place_of`.
  [[nodiscard]] int place_of(StepId id) const { return events_.place_of(events_.all[id]); }
  /// The stores to an access's register that take effect after it.
  [[nodiscard]] std::span<const StepId> stores_after(StepId id) const {
    return std::span(stores(events_.all[id].reg)).subspan(place_of(id) + 1);
  }
  /// The place of the oldest store that a thread may still read, or store right after.
  [[nodiscard]] int oldest_visible(ThreadId thread, RegisterId reg) const;

  /// Adds a thread's next event, unless RC11 forbids it. It reads the store at `place` if it
  /// loads, and comes right after that store if it stores. A fence has no place.
  [[nodiscard]] bool add(const MemoryEvent& event, int place);
  void remove_last();

  /// An earlier event that is in a data race with event `id`, or `undefined`.
  [[nodiscard]] StepId race_with(StepId id) const;

 private:
  void synchronize(GraphEvent& event) const;
  void renumber(RegisterId reg, int from);

  GraphEvents events_;
  SeqCstOrder seq_cst_;
};

}  // namespace snapcheck

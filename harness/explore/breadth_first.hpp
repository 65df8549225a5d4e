// The search for threads that loop. A state can come back at any time, so all are kept.
//
//   layer d     the states first reached by d steps, divided by hash into shards
//     │         each shard by itself: look its arrivals up among the states met so far, and send
//     │         the successors of the new ones to their shards
//     ▼
//   barrier     learn the table entries that were missing, and take those steps again
//
// A shard's table has one worker at a time, and each worker has its own queues, so there are no
// locks. Which states make up a layer does not depend on the order in which they arrive, and the
// learning is sorted, so the result is the same for any number of jobs or processes.
#pragma once

#include "harness/explore/lockstep.hpp"
#include "harness/explore/packed/misses.hpp"
#include "harness/explore/packed/strictest_states.hpp"

namespace snapcheck {

class BreadthFirst final : public Frontier {
 public:
  static constexpr int shard_bits = 8;
  static constexpr int shards = 1 << shard_bits;
  /// States end to end.
  using States = std::vector<Word>;

  BreadthFirst(TransitionSystem& system, const ExploreOptions& options, Budget& budget,
               Exploration& result, Lockstep& lockstep);

  /// The result means nothing if the system is then `outgrown`.
  void run();

  /// A shard's part is its states met and queued. Part number `shards` is `layers_`.
  [[nodiscard]] Words dump(int part) const override;
  void restore(int part, std::span<const Word> piece) override;

  /// Kept only under `ExploreOptions::trace`. The order is the same for any number of jobs.
  [[nodiscard]] const std::vector<States>& layers() const { return layers_; }

 private:
  using Queues = std::array<States, shards>;

  struct alignas(64) Worker {
    Strictness strictness;
    /// The states to be looked up in this layer, and those for the next.
    Queues arriving = {};
    Queues leaving = {};
    States fresh = {};
    std::vector<Word> next = {};
    /// The states from which some step was missed, and what the tables lacked.
    States missed = {};
    Misses misses = {};
  };

  struct alignas(64) Shard {
    StrictestStates met;
    std::uint64_t visited = 0;
    /// For `finish_layer`: the shard's part of the layer, if layers are kept, and its goal states.
    States layer = {};
    States goals = {};
  };

  /// False if nothing is waiting.
  bool process_layer();
  void admit(Worker& worker, int shard);
  void expand(Worker& worker, Shard& shard);
  void send(Worker& worker, const Word* state) const;
  void take_steps(Worker& worker, const Word* state);
  void take_missed_steps(int jobs);
  /// Returns how many words of states are waiting, in all processes together.
  std::size_t collect_arrivals();
  /// Pools what the shards have left for the barrier.
  void finish_layer();
  void sort(States& states) const;
  /// A path from the start to `state`, which is in the last layer.
  [[nodiscard]] Path way_back(States state);

  TransitionSystem& system_;
  const ExploreOptions& options_;
  Budget& budget_;
  Exploration& result_;
  Lockstep& lockstep_;
  int words_;
  bool keeps_layers_;
  std::deque<Worker> workers_;
  std::vector<Shard> shards_;
  std::vector<States> layers_;
  /// By monitor state. A cache, since only one thread may call `Monitor::is_goal`.
  std::vector<std::uint8_t> is_goal_;
};

}  // namespace snapcheck

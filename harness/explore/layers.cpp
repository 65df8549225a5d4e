// The search for threads that do not loop. A state's *rank* says how far its threads have got.
//
// Every step raises the rank. So when the search gets to a rank, all ways into its states
// have been found: they can be merged once, expanded, and forgotten.
//
//   rank r      merge duplicates, a shard at a time, in a table small enough for the cache
//     │         expand each state, appending its successors to later ranks' shards
//     ▼
//   barrier     one thread learns the table entries that were missing, and takes those steps
//
// Workers only read the tables and each writes only its own queues, so there are no locks, and
// Relacy runs only while they wait.
//
// Which worker takes which shard is chance, and so is the order in which records arrive. Two things
// would show that order: the learning, which sets ranks and numbers, and sums too large to be
// exact. Both are sorted first, so the result is the same for any number of jobs.
#include <numeric>

#include "harness/explore/exploration.hpp"
#include "harness/explore/jobs.hpp"
#include "harness/explore/packed/state_set.hpp"

namespace snapcheck {
namespace {

constexpr int shard_bits = 7;
constexpr int shards = 1 << shard_bits;

/// Not quite a page, so that the queues' ends do not all fall in the same cache sets.
struct Block {
  static constexpr int capacity = 503;

  Block* next;
  std::array<Word, capacity> words;
};

/// Records waiting for their rank's turn.
struct Queue {
  Block* head = nullptr;
  std::uint32_t count = 0;
  /// Of the head. The blocks behind it are full.
  int used = Block::capacity;
};

using Layer = std::array<Queue, shards>;
using Slab = std::array<Block, 64>;

/// A step that the tables could not take yet.
struct MissedStep {
  const Word* record;
  ThreadId thread;
};

/// What a shard leaves for the barrier.
struct alignas(64) Leftovers {
  /// Each a record and then a thread whose step from it was missed.
  std::vector<Word> steps;
  /// Of each state in which all threads have finished.
  std::vector<double> final_counts;
};

struct alignas(64) Worker {
  Worker(int key_words, int stride) : merged(key_words, stride) {}

  Block* take_block() {
    if (spare.empty()) {
      for (Block& block : *slabs.emplace_back(std::make_unique_for_overwrite<Slab>()))
        spare.push_back(&block);
    }
    Block* block = spare.back();
    spare.pop_back();
    return block;
  }

  std::vector<std::unique_ptr<Layer>> layers;
  std::vector<std::unique_ptr<Slab>> slabs;
  std::vector<Block*> spare;
  StateSet merged;
  /// Of the shard in hand.
  std::vector<const Word*> arrivals;
  std::vector<MissedStep> missed;
  TransitionSystem::Effects effects;
  std::uint64_t states = 0;
};

class LayeredSearch {
 public:
  LayeredSearch(TransitionSystem& system, const ExploreOptions& options, Budget& budget,
                Exploration& result)
      : system_(system),
        options_(options),
        budget_(budget),
        result_(result),
        words_(system.words()),
        length_words_(options.measure_lengths ? (system.threads() - 1) / Lengths::per_word + 1 : 0),
        count_at_(words_ + length_words_),
        link_at_(count_at_ + (options.count ? 1 : 0)),
        stride_(link_at_ + (options.trace ? 1 : 0)) {
    for (int k = 0; k < (options.trace ? 1 : options.jobs); ++k) {
      workers_.emplace_back(words_, stride_).effects.skip_idle = options.skip_idle;
    }
  }

  void run() {
    result_ = {};
    Record first{};
    std::ranges::copy(system_.follow({}, workers_[0].effects), first.begin());
    if (options_.count) first[count_at_] = std::bit_cast<Word>(1.0);
    if (options_.trace) first[link_at_] = Trail::none;
    pack(workers_[0], first.data(), 0);
    for (rank_ = 0; rank_ < last_rank(); ++rank_) {
      if (must_stop()) return;
      const std::size_t waiting = size_of_layer();
      if (waiting == 0) continue;
      if (options_.enough && options_.enough()) return;
      process_layer(waiting);
    }
    result_.complete = !must_stop();
    for (Leftovers& left : leftovers_) {
      std::ranges::sort(left.final_counts);
      result_.interleavings = std::accumulate(left.final_counts.begin(), left.final_counts.end(),
                                              result_.interleavings);
    }
  }

 private:
  /// Wide enough for the most threads and registers, at their widest.
  using Record = std::array<Word, max_registers / 2 + 16>;

  [[nodiscard]] bool must_stop() const {
    return system_.outgrown() || !system_.fault().empty() || system_.locals().loops() ||
           result_.goal;
  }

  [[nodiscard]] int last_rank() const {
    std::size_t last = 0;
    for (const Worker& worker : workers_) last = std::max(last, worker.layers.size());
    return static_cast<int>(last);
  }

  [[nodiscard]] Layer* current_layer(const Worker& worker) const {
    return rank_ < static_cast<int>(worker.layers.size()) ? worker.layers[rank_].get() : nullptr;
  }

  std::size_t size_of_layer() {
    current_.clear();
    std::size_t size = 0;
    for (Worker& worker : workers_) {
      if (current_layer(worker) == nullptr) continue;
      for (const Queue& queue : *current_.emplace_back(std::move(worker.layers[rank_])))
        size += queue.count;
    }
    return size;
  }

  void process_layer(std::size_t waiting) {
    try {
      share_out(shards, waiting >= worth_sharing ? static_cast<int>(workers_.size()) : 1,
                [&](int job, int shard) { process(workers_[job], shard); });
      for (Leftovers& left : leftovers_) take_deferred_steps(left.steps);
    } catch (...) {
      tally();
      throw;
    }
    tally();
    share_spare_blocks();
  }

  void process(Worker& worker, int shard) {
    std::size_t count = 0;
    for (const auto& layer : current_) count += (*layer)[shard].count;
    if (count == 0) return;
    worker.merged.reset(count);
    if (options_.count) {
      worker.arrivals.clear();
      drain(worker, shard, [&](const Word* record) { worker.arrivals.push_back(record); });
      std::ranges::sort(worker.arrivals, {}, [&](const Word* record) { return count_of(record); });
      for (const Word* record : worker.arrivals) merge(worker.merged, record);
    } else {
      drain(worker, shard, [&](const Word* record) { merge(worker.merged, record); });
    }
    for (StateSet::Index index = 0; index < worker.merged.size(); ++index) {
      expand(worker, worker.merged[index], leftovers_[shard]);
    }
    defer_missed_steps(worker, leftovers_[shard].steps);
    worker.states += worker.merged.size();
    budget_.spend(worker.merged.size());
  }

  /// Visits a shard's records, which last until the worker next queues one.
  template <class Visit>
  void drain(Worker& worker, int shard, Visit visit) const {
    for (const auto& layer : current_) {
      int used = (*layer)[shard].used;
      for (Block* block = (*layer)[shard].head; block != nullptr; block = block->next) {
        for (int at = 0; at + stride_ <= used; at += stride_) visit(&block->words[at]);
        worker.spare.push_back(block);
        used = Block::capacity;
      }
    }
  }

  [[nodiscard]] double count_of(const Word* record) const {
    return std::bit_cast<double>(record[count_at_]);
  }

  void merge(StateSet& set, const Word* record) const {
    const auto [index, fresh] = set.insert(record);
    if (fresh) return;
    Word* known = set[index];
    for (int k = words_; k < count_at_; ++k) known[k] = Lengths::greater(known[k], record[k]);
    if (options_.count) known[count_at_] = std::bit_cast<Word>(count_of(known) + count_of(record));
  }

  void expand(Worker& worker, Word* record, Leftovers& left) {
    if (options_.trace && !enter_in_trail(record)) return;
    if (options_.count && system_.finished(record)) left.final_counts.push_back(count_of(record));
    Record next;
    TransitionSystem::Miss miss;
    for (ThreadId t = 0; t < system_.threads(); ++t) {
      if (!system_.node(record, t).can_step()) continue;
      unpack(record, next.data(), worker.effects);
      if (system_.try_step(next.data(), {t}, worker.effects, miss)) {
        pack(worker, next.data(), t);
      } else {
        worker.missed.push_back({record, t});
      }
    }
  }

  void defer_missed_steps(Worker& worker, std::vector<Word>& deferred) const {
    std::ranges::sort(worker.missed, [&](const MissedStep& x, const MissedStep& y) {
      if (x.record == y.record) return x.thread < y.thread;
      return std::lexicographical_compare(x.record, x.record + words_, y.record, y.record + words_);
    });
    for (const auto [record, thread] : worker.missed) {
      deferred.insert(deferred.end(), record, record + stride_);
      deferred.push_back(thread);
    }
    worker.missed.clear();
  }

  void take_deferred_steps(std::vector<Word>& deferred) {
    Worker& self = workers_[0];
    Record next;
    for (std::size_t at = 0; at < deferred.size() && system_.fault().empty(); at += stride_ + 1) {
      const auto t = static_cast<ThreadId>(deferred[at + stride_]);
      unpack(&deferred[at], next.data(), self.effects);
      if (!system_.step(&deferred[at], {t}, next.data(), self.effects)) break;
      pack(self, next.data(), t);
      if (at % 16 == 0) budget_.poll();
    }
    deferred.clear();
  }

  void unpack(const Word* record, Word* next, TransitionSystem::Effects& effects) const {
    copy_words(record, stride_, next);
    effects.lengths.words[0] = length_words_ > 0 ? record[words_] : 0;
    effects.lengths.words[1] = length_words_ > 1 ? record[words_ + 1] : 0;
  }

  void pack(Worker& worker, Word* record, ThreadId t) {
    if (length_words_ > 0) record[words_] = worker.effects.lengths.words[0];
    if (length_words_ > 1) record[words_ + 1] = worker.effects.lengths.words[1];
    if (options_.trace) record[link_at_] |= static_cast<Word>(t);
    enqueue(worker, record);
  }

  void enqueue(Worker& worker, const Word* record) const {
    // Ranks that are still being learned can be too low. A state is then met twice, at no harm.
    const std::size_t rank = std::max(system_.rank(record), rank_ + 1);
    if (rank >= worker.layers.size()) worker.layers.resize(rank + 1);
    if (!worker.layers[rank]) worker.layers[rank] = std::make_unique<Layer>();
    Queue& queue = (*worker.layers[rank])[hash_of(record, words_) >> (64 - shard_bits)];
    if (queue.used + stride_ > Block::capacity) {
      Block* block = worker.take_block();
      block->next = std::exchange(queue.head, block);
      queue.used = 0;
    }
    copy_words(record, stride_, &queue.head->words[queue.used]);
    queue.used += stride_;
    ++queue.count;
  }

  /// False at the goal.
  bool enter_in_trail(Word* record) {
    if (result_.goal) return false;
    if (!system_.monitor().is_goal(system_.monitor_state(record))) {
      record[link_at_] = trail_.enter(record[link_at_]);
      return true;
    }
    result_.goal = system_.spell_out(trail_.path(record[link_at_]), options_.skip_idle);
    return false;
  }

  void tally() {
    for (Worker& worker : workers_) {
      result_.states += std::exchange(worker.states, 0);
      result_.longest.write = std::max(result_.longest.write, worker.effects.longest.write);
      result_.longest.scan = std::max(result_.longest.scan, worker.effects.longest.scan);
    }
  }

  /// A block is freed by whoever empties it, which need not be who will next need one.
  void share_spare_blocks() {
    const auto spares = [](const Worker& worker) { return worker.spare.size(); };
    auto& rich = std::ranges::max_element(workers_, {}, spares)->spare;
    auto& poor = std::ranges::min_element(workers_, {}, spares)->spare;
    while (rich.size() > poor.size() + 1) {
      poor.push_back(rich.back());
      rich.pop_back();
    }
  }

  TransitionSystem& system_;
  const ExploreOptions& options_;
  Budget& budget_;
  Exploration& result_;
  // A record is the state, then as needed the lengths, the count, and the link in the trail.
  int words_;
  int length_words_;
  int count_at_;
  int link_at_;
  int stride_;
  int rank_ = -1;
  std::deque<Worker> workers_;
  std::vector<std::unique_ptr<Layer>> current_;
  std::vector<Leftovers> leftovers_{shards};
  Trail trail_;
};

}  // namespace

void explore_in_layers(TransitionSystem& system, const ExploreOptions& options, Budget& budget,
                       Exploration& result) {
  do {
    LayeredSearch(system, options, budget, result).run();
  } while (system.widen());
}

}  // namespace snapcheck

// The search for threads that do not loop. A state's *rank* says how far its threads have got.
//
// Every step raises the rank. So when the search gets to a rank, all paths to its states have been
// found: they can be merged once, expanded, and forgotten. This is the sweep-line method.
//
//   rank r      merge duplicates, a shard at a time, in a table small enough for the cache
//     │         expand each state, appending its successors to later ranks' shards
//     ▼
//   barrier     learn the table entries that were missing, and take those steps again
//
// Workers only read the tables and each writes only its own queues, so there are no locks, and
// Relacy runs only while they wait.
//
// Which worker takes which shard is chance, and so is the order in which records arrive. Two things
// would show that order: the learning, which sets ranks and numbers, and sums too large to be
// exact. Both are sorted first, so the result is the same for any number of jobs or processes.
#include <numeric>

#include "harness/explore/lockstep.hpp"
#include "harness/explore/packed/merged_states.hpp"
#include "harness/explore/packed/misses.hpp"
#include "harness/explore/packed/private_steps.hpp"
#include "harness/explore/packed/rank_queues.hpp"
#include "harness/machine/jobs.hpp"
#include "harness/machine/log.hpp"

namespace snapcheck {
namespace {

class LayeredSearch final : public Frontier {
 public:
  LayeredSearch(TransitionSystem& system, const ExploreOptions& options, Budget& budget,
                Exploration& result, Lockstep& lockstep)
      : system_(system),
        options_(options),
        budget_(budget),
        result_(result),
        lockstep_(lockstep),
        words_(system.words()),
        length_words_(options.measure_lengths ? (system.threads() - 1) / Lengths::per_word + 1 : 0),
        count_at_(words_ + length_words_),
        link_at_(count_at_ + (options.count ? 1 : 0)),
        stride_(link_at_ + (options.trace ? 1 : 0)) {
    // A state that is dropped would take its share of the count, or its trail, with it.
    const bool by_inclusion =
        options.by_inclusion && system.monitor().is_ordered() && !options.count && !options.trace;
    if (options.private_steps && !options.count) private_.emplace(system);
    for (int k = 0; k < (options.trace ? 1 : options.jobs); ++k) {
      workers_.push_back({RankQueues(stride_),
                          MergedStates(stride_),
                          {system, by_inclusion},
                          {.skip_idle = options.skip_idle}});
    }
  }

  void run() {
    result_ = {};
    Record first{};
    std::ranges::copy(system_.follow({}, workers_[0].effects), first.begin());
    if (options_.count) first[count_at_] = std::bit_cast<Word>(1.0);
    if (options_.trace) first[link_at_] = Trail::none;
    const Lockstep::Start start = lockstep_.catch_up(*this, shards);
    if (start == Lockstep::Start::concluded) return;
    if (start == Lockstep::Start::afresh && lockstep_.owns(0)) pack(workers_[0], first.data(), 0);
    while (!must_stop() && go_to_next_rank()) {
      if (!lockstep_.goes_on()) return;
      process_layer();
    }
    result_.complete = !must_stop();
    std::vector<double> counts;
    for (const Words& theirs : lockstep_.gather(dump(shards))) {
      for (const Word count : theirs) counts.push_back(std::bit_cast<double>(count));
    }
    std::ranges::sort(counts);
    result_.interleavings = std::accumulate(counts.begin(), counts.end(), 0.0);
  }

  [[nodiscard]] bool is_refuted() const { return private_ && private_->refuted(); }

  /// A shard's part is each rank and its records. Part number `shards` is the `final_counts`.
  [[nodiscard]] Words dump(int part) const override {
    Words piece;
    for (const Worker& worker : workers_) {
      if (part == shards)
        piece.insert(piece.end(), worker.final_counts.begin(), worker.final_counts.end());
      for (int rank = 0; part < shards && rank < worker.queues.end(); ++rank) {
        if (!worker.queues.has(rank)) continue;
        const Queue& queue = worker.queues.queue(rank, part);
        piece.insert(piece.end(), {static_cast<Word>(rank), Word{queue.count} * stride_});
        worker.queues.for_each(queue, appending_to(piece));
      }
    }
    return piece;
  }

  void restore(int part, std::span<const Word> piece) override {
    Worker& worker = workers_[part % workers_.size()];
    if (part == shards && lockstep_.owns(0))
      worker.final_counts.insert(worker.final_counts.end(), piece.begin(), piece.end());
    while (part < shards && !piece.empty()) {
      const Word rank = std::exchange(piece, piece.subspan(1))[0];
      push_all(worker, rank, part, take_list(piece));
    }
  }

 private:
  static constexpr int shards = RankQueues::shards;
  using Queue = RankQueues::Queue;
  using Record = std::array<Word, max_state_words + 4>;

  struct alignas(64) Worker {
    RankQueues queues;
    MergedStates merged;
    Strictness strictness;
    TransitionSystem::Effects effects;
    /// The records of the shard being processed, for sorting by their counts.
    std::vector<const Word*> arrivals = {};
    /// The steps that the tables could not take yet, as a record and a thread, and their `Miss`es.
    Words deferred = {};
    Misses misses = {};
    /// The count of interleavings of each state in which all threads have finished.
    Words final_counts = {};
    std::uint64_t states = 0;
  };

  [[nodiscard]] bool must_stop() const {
    return system_.outgrown() || !system_.fault().empty() || system_.locals().loops() ||
           result_.goal || is_refuted();
  }

  [[nodiscard]] std::function<void(const Word*)> appending_to(Words& list) const {
    return [&list, this](const Word* record) { list.insert(list.end(), record, record + stride_); };
  }

  void push_all(Worker& worker, std::size_t rank, int shard, std::span<const Word> records) const {
    for (std::size_t at = 0; at < records.size(); at += stride_)
      worker.queues.push(rank, shard, &records[at]);
  }

  /// False if no process has a state left.
  bool go_to_next_rank() {
    constexpr Word none = std::numeric_limits<int>::max();
    Word next = none;
    for (const Worker& worker : workers_) {
      for (int rank = worker.queues.end() - 1; rank > rank_; --rank) {
        if (worker.queues.has(rank)) next = std::min<Word>(next, rank);
      }
    }
    for (const Words& theirs : lockstep_.gather({next})) next = std::min(next, theirs[0]);
    rank_ = static_cast<int>(next);
    return next != none;
  }

  /// Returns how many records the workers had of this rank.
  std::size_t take_layer() {
    std::size_t size = 0;
    for (Worker& worker : workers_) {
      if (!worker.queues.has(rank_)) continue;
      for (const Queue& queue : *current_.emplace_back(worker.queues.take(rank_)))
        size += queue.count;
    }
    return size;
  }

  /// Returns how many records of this rank there are, in all processes together.
  std::size_t collect_layer() {
    current_.clear();
    std::size_t size = 0;
    for (const Words& theirs : lockstep_.gather({take_layer()})) size += theirs[0];
    Worker& self = workers_[0];
    lockstep_.deliver(
        size * stride_,
        [&](int shard, Words& message) {
          for (const auto& layer : current_)
            self.queues.drain((*layer)[shard], appending_to(message));
        },
        [&](int shard, std::span<const Word> records) { push_all(self, rank_, shard, records); });
    take_layer();
    return size;
  }

  void process_layer() {
    const int jobs = collect_layer() >= worth_sharing ? static_cast<int>(workers_.size()) : 1;
    try {
      share_out(shards, jobs, [&](int job, int shard) { process(workers_[job], shard); });
      while (lockstep_.learn(all_misses()) && !system_.outgrown() && system_.fault().empty()) {
        share_out(jobs, jobs,
                  [&](int /*job*/, int piece) { take_deferred_steps(workers_[piece]); });
      }
    } catch (...) {
      add_up({tally()});
      throw;
    }
    add_up(lockstep_.gather(tally()));
    const auto spares = [](const Worker& worker) { return worker.queues.spare_blocks(); };
    std::ranges::max_element(workers_, {}, spares)
        ->queues.even_out_with(std::ranges::min_element(workers_, {}, spares)->queues);
  }

  void process(Worker& worker, int shard) {
    std::size_t count = 0;
    for (const auto& layer : current_) count += (*layer)[shard].count;
    if (count == 0) return;
    worker.merged.reset(count);
    const auto merge = [&](const Word* record) {
      system_.monitor().prefetch(system_.monitor_state(record));
      worker.merged.add(record, worker.strictness, [&](Word* kept, const Word* dropped) {
        for (int k = words_; k < count_at_; ++k) kept[k] = Lengths::greater(kept[k], dropped[k]);
        if (options_.count)
          kept[count_at_] = std::bit_cast<Word>(count_of(kept) + count_of(dropped));
      });
    };
    if (options_.count) {
      worker.arrivals.clear();
      for (const auto& layer : current_)
        worker.queues.drain((*layer)[shard],
                            [&](const Word* record) { worker.arrivals.push_back(record); });
      std::ranges::sort(worker.arrivals, {}, [&](const Word* record) { return count_of(record); });
      std::ranges::for_each(worker.arrivals, merge);
    } else {
      for (const auto& layer : current_) worker.queues.drain((*layer)[shard], merge);
    }
    const std::uint64_t before = worker.states;
    worker.merged.for_each([&](Word* record) { expand(worker, record); });
    budget_.spend(worker.states - before);
  }

  [[nodiscard]] double count_of(const Word* record) const {
    return std::bit_cast<double>(record[count_at_]);
  }

  void expand(Worker& worker, Word* record) {
    ++worker.states;
    if (options_.trace && !enter_in_trail(record)) return;
    if (options_.count && system_.finished(record))
      worker.final_counts.push_back(record[count_at_]);
    if (const ThreadId t = private_ ? private_->first_in(record) : undefined; defined(t))
      return step(worker, record, t);
    for (ThreadId t = 0; t < system_.threads(); ++t) {
      if (system_.node(record, t).can_step()) step(worker, record, t);
    }
  }

  [[gnu::always_inline]] void step(Worker& worker, const Word* record, ThreadId t) {
    Record next;
    TransitionSystem::Miss miss;
    copy_words(record, stride_, next.data());
    worker.effects.lengths.words[0] = length_words_ > 0 ? record[words_] : 0;
    worker.effects.lengths.words[1] = length_words_ > 1 ? record[words_ + 1] : 0;
    // Takes the thread's following private steps too, unless each needs its place in `trail_`.
    using enum TransitionSystem::Record;
    while (length_words_ > 0 ? system_.try_step<everything>(next.data(), {t}, worker.effects, miss)
                             : system_.try_step<nothing>(next.data(), {t}, worker.effects, miss)) {
      if (private_ && !options_.trace && private_->is_next(next.data(), t)) continue;
      if (sorts_twins_ && !system_.sort_twins(next.data(), worker.effects, miss)) break;
      return pack(worker, next.data(), t);
    }
    worker.deferred.insert(worker.deferred.end(), record, record + stride_);
    worker.deferred.push_back(t);
    worker.misses.add(miss);
  }

  Words all_misses() {
    Words all;
    for (Worker& worker : workers_) worker.misses.move_to(all);
    return all;
  }

  /// A deferred step can miss again, on another entry that it needs.
  void take_deferred_steps(Worker& worker) {
    const Words deferred = std::exchange(worker.deferred, {});
    for (std::size_t at = 0; at < deferred.size(); at += stride_ + 1)
      step(worker, &deferred[at], static_cast<ThreadId>(deferred[at + stride_]));
  }

  [[gnu::always_inline]] void pack(Worker& worker, Word* record, ThreadId t) const {
    if (length_words_ > 0) record[words_] = worker.effects.lengths.words[0];
    if (length_words_ > 1) record[words_ + 1] = worker.effects.lengths.words[1];
    if (options_.trace) record[link_at_] |= static_cast<Word>(t);
    // Ranks that are still being learned can be too low. A state is then met twice, at no harm.
    worker.queues.push(
        std::max(system_.rank(record), rank_ + 1),
        static_cast<int>(worker.strictness.hash(record) >> (64 - RankQueues::shard_bits)), record);
  }

  /// Enters `record` in `trail_`. False if it is the goal, or the goal has been found already.
  bool enter_in_trail(Word* record) {
    if (result_.goal) return false;
    if (!system_.monitor().is_goal(system_.monitor_state(record))) {
      record[link_at_] = trail_.enter(record[link_at_]);
      return true;
    }
    result_.goal = system_.spell_out(trail_.path(record[link_at_]), options_.effects());
    return false;
  }

  /// The states of this layer, and the longest write and scan.
  Words tally() {
    Words own(3);
    for (Worker& worker : workers_) {
      own = {own[0] + std::exchange(worker.states, 0),
             std::max<Word>(own[1], worker.effects.longest.write),
             std::max<Word>(own[2], worker.effects.longest.scan)};
    }
    return own;
  }

  void add_up(const std::vector<Words>& tallies) {
    for (const Words& theirs : tallies) {
      result_.states += theirs[0];
      result_.longest = {std::max(result_.longest.write, static_cast<int>(theirs[1])),
                         std::max(result_.longest.scan, static_cast<int>(theirs[2]))};
    }
  }

  TransitionSystem& system_;
  const ExploreOptions& options_;
  Budget& budget_;
  Exploration& result_;
  Lockstep& lockstep_;
  // A record is the state, then as needed the lengths, the count, and the link in the trail.
  int words_;
  int length_words_;
  int count_at_;
  int link_at_;
  int stride_;
  bool sorts_twins_ = options_.twins && !system_.twins().empty();
  int rank_ = -1;
  std::deque<Worker> workers_;
  std::vector<std::unique_ptr<RankQueues::Layer>> current_;
  Trail trail_;
  std::optional<PrivateSteps> private_;
};

}  // namespace

void explore_in_layers(TransitionSystem& system, const ExploreOptions& options, Budget& budget,
                       Exploration& result) {
  for (bool again = true; again;) {
    // A `Trail` leads through every state, so one process has to hold all of it.
    Lockstep lockstep(system, options, budget, result,
                      options.trace ? Lockstep::Company::alone : Lockstep::Company::shared);
    LayeredSearch search(system, options, budget, result, lockstep);
    search.run();
    lockstep.conclude();
    // What a refuted search has found is real, and may be all that was wanted.
    const bool refuted =
        search.is_refuted() && !result.goal && !(options.enough && options.enough());
    if (refuted) logger().debug("a step was not foreseen: searching again");
    again = system.widen() || refuted;
  }
}

}  // namespace snapcheck

#include "harness/explore/breadth_first.hpp"

#include "harness/machine/jobs.hpp"

namespace snapcheck {

BreadthFirst::BreadthFirst(TransitionSystem& system, const ExploreOptions& options, Budget& budget,
                           Exploration& result, Lockstep& lockstep)
    : system_(system),
      options_(options),
      budget_(budget),
      result_(result),
      lockstep_(lockstep),
      words_(system.words()),
      keeps_layers_(options.trace),
      shards_(shards, {StrictestStates(words_)}) {
  const bool by_inclusion = options.by_inclusion && system.monitor().is_ordered();
  for (int job = 0; job < std::min(options.jobs, shards); ++job) {
    // With a cache line to spare, so that no two workers write to the same one.
    workers_.push_back({.strictness = {system, by_inclusion}, .next = States(words_ + 8)});
  }
}

[[gnu::always_inline]] inline void BreadthFirst::send(Worker& worker, const Word* state) const {
  States& queue = worker.leaving[worker.strictness.hash(state) >> (64 - shard_bits)];
  // There are more queues than the processor's own prefetcher can follow.
  __builtin_prefetch(queue.data() + queue.size() + 8, 1);
  for (int word = 0; word < words_; ++word) queue.push_back(state[word]);
}

void BreadthFirst::run() {
  result_ = {};
  TransitionSystem::Effects effects;
  const States first = system_.follow({}, effects);
  const Lockstep::Start start = lockstep_.catch_up(*this, shards);
  if (start == Lockstep::Start::concluded) return;
  if (start == Lockstep::Start::afresh && lockstep_.owns(0)) send(workers_[0], first.data());
  while (!system_.outgrown() && !result_.goal) {
    if (result_.states > options_.longest_trail && std::exchange(keeps_layers_, false))
      layers_ = std::vector<States>();
    if ((!options_.trace && !system_.fault().empty()) || !lockstep_.goes_on()) return;
    result_.complete = !process_layer();
    if (result_.complete) return;
    if (!result_.goal) result_.depth = lockstep_.layers() - 1;
  }
}

Words BreadthFirst::dump(int part) const {
  Words piece;
  if (part == shards) {
    // Every process has all of `layers_`, so only the owner of shard 0 dumps them.
    for (std::size_t k = 0; k < layers_.size() && lockstep_.owns(0); ++k)
      put_list(piece, layers_[k]);
    return piece;
  }
  put_list(piece, shards_[part].met.all());
  for (const Worker& worker : workers_)
    piece.insert(piece.end(), worker.leaving[part].begin(), worker.leaving[part].end());
  return piece;
}

void BreadthFirst::restore(int part, std::span<const Word> piece) {
  while (part == shards && !piece.empty()) {
    const std::span<const Word> layer = take_list(piece);
    layers_.emplace_back(layer.begin(), layer.end());
  }
  if (part == shards) return;
  Worker& self = workers_[0];
  const std::span<const Word> met = take_list(piece);
  shards_[part].met.make_room(met.size() / words_, self.strictness);
  for (std::size_t at = 0; at < met.size(); at += words_)
    shards_[part].met.insert(&met[at], self.strictness.hash(&met[at]), self.strictness);
  self.leaving[part].insert(self.leaving[part].end(), piece.begin(), piece.end());
}

std::size_t BreadthFirst::collect_arrivals() {
  std::size_t own = 0;
  for (Worker& worker : workers_) {
    std::swap(worker.arriving, worker.leaving);
    for (const States& queue : worker.arriving) own += queue.size();
  }
  std::size_t waiting = 0;
  for (const Words& theirs : lockstep_.gather({own})) waiting += theirs[0];
  lockstep_.deliver(
      waiting,
      [&](int shard, Words& message) {
        for (Worker& worker : workers_) {
          const States queue = std::exchange(worker.arriving[shard], {});
          message.insert(message.end(), queue.begin(), queue.end());
        }
      },
      [&](int shard, std::span<const Word> states) {
        States& queue = workers_[0].arriving[shard];
        queue.insert(queue.end(), states.begin(), states.end());
      });
  return waiting;
}

bool BreadthFirst::process_layer() {
  const std::size_t waiting = collect_arrivals();
  if (waiting == 0) return false;
  std::vector<int> busy;
  for (int shard = 0; shard < shards; ++shard) {
    if (std::ranges::any_of(workers_, [&](Worker& w) { return !w.arriving[shard].empty(); }))
      busy.push_back(shard);
  }
  while (options_.trace && std::ssize(is_goal_) <= system_.monitor().largest_state())
    is_goal_.push_back(system_.monitor().is_goal(static_cast<int>(is_goal_.size())) ? 1 : 0);

  const int jobs = waiting >= worth_sharing * words_ ? static_cast<int>(workers_.size()) : 1;
  share_out(static_cast<int>(busy.size()), jobs, [&](int job, int piece) {
    admit(workers_[job], busy[piece]);
    expand(workers_[job], shards_[busy[piece]]);
  });
  finish_layer();
  if (!result_.goal) take_missed_steps(jobs);
  return true;
}

void BreadthFirst::finish_layer() {
  Words own;
  for (int number = 0; number < shards; ++number) {
    Shard& shard = shards_[number];
    if (shard.visited == 0) continue;
    own.insert(own.end(), {static_cast<Word>(number), std::exchange(shard.visited, 0)});
    put_list(own, std::span(shard.goals).first(shard.goals.empty() ? 0 : words_));
    put_list(own, std::exchange(shard.layer, {}));
  }
  const std::vector<Words> messages = lockstep_.gather(std::move(own));
  std::array<std::span<const Word>, shards> goals;
  std::array<std::span<const Word>, shards> parts;
  for (std::span<const Word> rest : messages) {
    while (!rest.empty()) {
      const Word number = rest[0];
      result_.states += std::exchange(rest, rest.subspan(2))[1];
      goals[number] = take_list(rest);
      parts[number] = take_list(rest);
    }
  }
  if (keeps_layers_) {
    States& layer = layers_.emplace_back();
    for (const auto part : parts) layer.insert(layer.end(), part.begin(), part.end());
  }
  const auto* goal = std::ranges::find_if(goals, [](auto state) { return !state.empty(); });
  if (goal == goals.end()) return;
  result_.goal.emplace();
  if (!keeps_layers_) return;
  result_.goal = system_.spell_out(way_back({goal->begin(), goal->end()}), options_.effects());
  result_.shortest = !options_.skip_idle || !system_.has_idle_steps();
}

/// Leaves in `fresh` the arrivals that have to be followed.
void BreadthFirst::admit(Worker& worker, int shard) {
  StrictestStates& met = shards_[shard].met;
  States& fresh = worker.fresh;
  fresh.clear();
  const std::uint64_t replaced = met.replaced();
  for (Worker& sender : workers_) {
    States& arrivals = sender.arriving[shard];
    // A batch at a time, so that the batch's slots are prefetched together.
    constexpr std::size_t batch = 32;
    for (std::size_t first = 0; first < arrivals.size(); first += batch * words_) {
      const std::size_t count = std::min(batch, (arrivals.size() - first) / words_);
      met.make_room(count, worker.strictness);
      std::array<Word, batch> hashes;
      for (std::size_t k = 0; k < count; ++k)
        met.prefetch(hashes[k] = worker.strictness.hash(&arrivals[first + k * words_]));
      for (std::size_t k = 0; k < count; ++k) {
        const Word* state = &arrivals[first + k * words_];
        if (!met.insert(state, hashes[k], worker.strictness)) continue;
        for (int word = 0; word < words_; ++word) fresh.push_back(state[word]);
      }
    }
    arrivals.clear();
  }
  if (met.replaced() == replaced) return;
  // A stricter state of the same layer may have replaced some of `fresh` in `met`.
  std::size_t kept = 0;
  for (std::size_t at = 0; at < fresh.size(); at += words_) {
    if (const std::size_t ahead = at + 8 * words_; ahead < fresh.size())
      met.prefetch(worker.strictness.hash(&fresh[ahead]));
    if (!met.contains(&fresh[at], worker.strictness.hash(&fresh[at]))) continue;
    if (kept != at) copy_words(&fresh[at], words_, &fresh[kept]);
    kept += words_;
  }
  fresh.resize(kept);
}

[[gnu::always_inline]] inline void BreadthFirst::take_steps(Worker& worker, const Word* state) {
  TransitionSystem::Effects effects = options_.effects();
  effects.sort_twins &= !system_.twins().empty();
  TransitionSystem::Miss miss;
  Word* next = worker.next.data();
  bool whole = true;
  const Seats alike = effects.sort_twins ? system_.first_alike(state) : own_seats;
  system_.for_each_turn(state, [&](Turn turn) {
    if (alike[turn.thread] != turn.thread) return;
    copy_words(state, words_, next);
    if (system_.try_step<TransitionSystem::Record::nothing>(next, turn, effects, miss)) {
      send(worker, next);
    } else {
      worker.misses.add(miss);
      whole = false;
    }
  });
  if (!whole) worker.missed.insert(worker.missed.end(), state, state + words_);
}

void BreadthFirst::expand(Worker& worker, Shard& shard) {
  if (keeps_layers_) {
    sort(worker.fresh);
    shard.layer = worker.fresh;
  }
  const bool faults = !system_.fault().empty();
  for (std::size_t at = 0; at < worker.fresh.size(); at += words_) {
    const Word* state = &worker.fresh[at];
    if (options_.trace && (is_goal_[system_.monitor_state(state)] != 0 ||
                           (faults && system_.any(state, Node::Kind::faulty)))) {
      shard.goals.insert(shard.goals.end(), state, state + words_);
    } else {
      take_steps(worker, state);
    }
  }
  shard.visited = worker.fresh.size() / words_;
  budget_.spend(shard.visited);
}

/// Takes every step from the `missed` states again. Sending a successor twice does no harm.
void BreadthFirst::take_missed_steps(int jobs) {
  while (true) {
    Words misses;
    for (Worker& worker : workers_) worker.misses.move_to(misses);
    if (!lockstep_.learn(std::move(misses)) || system_.outgrown()) return;
    share_out(jobs, jobs, [&](int /*job*/, int piece) {
      const States missed = std::exchange(workers_[piece].missed, {});
      for (std::size_t at = 0; at < missed.size(); at += words_)
        take_steps(workers_[piece], &missed[at]);
    });
  }
}

void BreadthFirst::sort(States& states) const {
  if (words_ == 1) {
    std::ranges::sort(states);
    return;
  }
  std::vector<const Word*> order;
  for (std::size_t at = 0; at < states.size(); at += words_) order.push_back(&states[at]);
  std::ranges::sort(order, [&](const Word* x, const Word* y) {
    return std::lexicographical_compare(x, x + words_, y, y + words_);
  });
  States sorted;
  sorted.reserve(states.size());
  for (const Word* state : order) sorted.insert(sorted.end(), state, state + words_);
  states = std::move(sorted);
}

/// No state stores its parent, which saves a word for each. So each layer is searched for a parent,
/// preferring a step by the thread that steps next, since a run with few switches reads better.
Path BreadthFirst::way_back(States state) {
  Path path;
  States next(words_);
  for (auto layer = layers_.rbegin() + 1; layer != layers_.rend(); ++layer) {
    const Word* parent = nullptr;
    Turn taken;
    bool goes_on = false;
    for (std::size_t at = 0; at < layer->size() && !goes_on; at += words_) {
      const Word* from = &(*layer)[at];
      // Only the steps that the search took, so that nothing is learned outside a checkpoint's
      // journal.
      const Seats alike = options_.twins ? system_.first_alike(from) : own_seats;
      system_.for_each_turn(from, [&](Turn turn) {
        if (alike[turn.thread] != turn.thread) return;
        Path steps;
        TransitionSystem::Effects effects = options_.effects();
        if (goes_on || !system_.step(from, turn, next.data(), effects) || next != state) return;
        // Once more, to learn where the sorting of twins has put the thread.
        effects.path = &steps;
        static_cast<void>(system_.step(from, turn, next.data(), effects));
        goes_on = path.empty() || effects.seats[path.back().thread] == turn.thread;
        if (parent != nullptr && !goes_on) return;
        parent = from;
        taken = turn;
      });
    }
    if (parent == nullptr) throw std::logic_error("a state has no parent in the layer before it");
    state.assign(parent, parent + words_);
    path.push_back(taken);
  }
  std::ranges::reverse(path);
  return path;
}

void explore_breadth_first(TransitionSystem& system, const ExploreOptions& options, Budget& budget,
                           Exploration& result) {
  do {
    Lockstep lockstep(system, options, budget, result);
    BreadthFirst(system, options, budget, result, lockstep).run();
    lockstep.conclude();
  } while (system.widen());
}

}  // namespace snapcheck

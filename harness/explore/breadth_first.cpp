#include "harness/explore/breadth_first.hpp"

#include "harness/explore/jobs.hpp"

namespace snapcheck {

BreadthFirst::BreadthFirst(TransitionSystem& system, const ExploreOptions& options, Budget& budget,
                           Exploration& result)
    : system_(system),
      options_(options),
      budget_(budget),
      result_(result),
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
  // There are more queues than the processor can foresee.
  __builtin_prefetch(queue.data() + queue.size() + 8, 1);
  for (int word = 0; word < words_; ++word) queue.push_back(state[word]);
}

void BreadthFirst::run() {
  result_ = {};
  TransitionSystem::Effects effects;
  send(workers_[0], system_.follow({}, effects).data());
  for (int depth = 0; !system_.outgrown() && !result_.goal; ++depth) {
    if (!options_.trace && !system_.fault().empty()) return;
    if (options_.enough && options_.enough()) return;
    result_.complete = !process_layer();
    if (result_.complete) return;
    if (!result_.goal) result_.depth = depth;
  }
}

bool BreadthFirst::process_layer() {
  std::size_t waiting = 0;
  std::vector<int> busy;
  for (int shard = 0; shard < shards; ++shard) {
    const std::size_t before = waiting;
    for (Worker& worker : workers_) {
      std::swap(worker.arriving[shard], worker.leaving[shard]);
      waiting += worker.arriving[shard].size();
    }
    if (waiting > before) busy.push_back(shard);
  }
  if (busy.empty()) return false;
  while (options_.trace && std::ssize(is_goal_) <= system_.monitor().largest_state())
    is_goal_.push_back(system_.monitor().is_goal(static_cast<int>(is_goal_.size())) ? 1 : 0);

  const int jobs = waiting >= worth_sharing * words_ ? static_cast<int>(workers_.size()) : 1;
  share_out(static_cast<int>(busy.size()), jobs, [&](int job, int piece) {
    admit(workers_[job], busy[piece]);
    expand(workers_[job], shards_[busy[piece]]);
  });

  if (keeps_layers_) layers_.emplace_back();
  for (const int number : busy) {
    Shard& shard = shards_[number];
    result_.states += std::exchange(shard.visited, 0);
    if (keeps_layers_) std::ranges::copy(shard.layer, std::back_inserter(layers_.back()));
    shard.layer = States();
  }
  note_goals();
  for (const int number : busy) take_missed_steps(shards_[number].missed);
  if (result_.states > options_.longest_trail && std::exchange(keeps_layers_, false))
    layers_ = std::vector<States>();
  return true;
}

/// Leaves in `fresh` the arrivals that have to be followed.
void BreadthFirst::admit(Worker& worker, int shard) {
  StrictestStates& met = shards_[shard].met;
  States& fresh = worker.fresh;
  fresh.clear();
  const std::uint64_t replaced = met.replaced();
  for (Worker& sender : workers_) {
    States& arrivals = sender.arriving[shard];
    // A batch at a time, so that its slots are on their way from memory together.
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
  // Some may have given way to a stricter one of the same layer.
  std::size_t kept = 0;
  for (std::size_t at = 0; at < fresh.size(); at += words_) {
    if (!met.contains(&fresh[at], worker.strictness.hash(&fresh[at]))) continue;
    if (kept != at) copy_words(&fresh[at], words_, &fresh[kept]);
    kept += words_;
  }
  fresh.resize(kept);
}

void BreadthFirst::expand(Worker& worker, Shard& shard) {
  if (keeps_layers_) {
    sort(worker.fresh);
    shard.layer = worker.fresh;
  }
  const bool faults = !system_.fault().empty();
  TransitionSystem::Effects effects{.skip_idle = options_.skip_idle};
  TransitionSystem::Miss miss;
  Word* next = worker.next.data();
  for (std::size_t at = 0; at < worker.fresh.size(); at += words_) {
    const Word* state = &worker.fresh[at];
    const auto file_in = [&](States& list) { list.insert(list.end(), state, state + words_); };
    if (options_.trace && (is_goal_[system_.monitor_state(state)] != 0 ||
                           (faults && system_.any(state, Node::Kind::faulty)))) {
      file_in(shard.goals);
      continue;
    }
    bool whole = true;
    system_.for_each_turn(state, [&](Turn turn) {
      copy_words(state, words_, next);
      if (system_.try_step<TransitionSystem::Record::nothing>(next, turn, effects, miss)) {
        send(worker, next);
      } else {
        whole = false;
      }
    });
    if (!whole) file_in(shard.missed);
  }
  sort(shard.missed);
  shard.visited = worker.fresh.size() / words_;
  budget_.spend(shard.visited);
}

/// The other steps from these states are sent a second time, at no harm.
void BreadthFirst::take_missed_steps(States& missed) {
  Word* next = workers_[0].next.data();
  for (std::size_t at = 0; at < missed.size() && !result_.goal; at += words_) {
    system_.for_each_turn(&missed[at], [&](Turn turn) {
      TransitionSystem::Effects effects{.skip_idle = options_.skip_idle};
      if (system_.step(&missed[at], turn, next, effects)) send(workers_[0], next);
    });
    budget_.poll();
  }
  missed.clear();
}

void BreadthFirst::note_goals() {
  const auto reached = std::ranges::find_if(shards_, [](Shard& s) { return !s.goals.empty(); });
  if (reached == shards_.end()) return;
  result_.goal.emplace();
  if (!keeps_layers_) return;
  result_.goal = system_.spell_out(
      way_back({reached->goals.begin(), reached->goals.begin() + words_}), options_.skip_idle);
  result_.shortest = !options_.skip_idle || !system_.has_idle_steps();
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

/// No state knows its parent, which saves a word for each. So each layer is searched for one, by
/// the thread that steps next if that can be, since a run with few switches is easier to read.
Path BreadthFirst::way_back(States state) {
  Path path;
  States next(words_);
  for (auto layer = layers_.rbegin() + 1; layer != layers_.rend(); ++layer) {
    const Word* parent = nullptr;
    Turn taken;
    const auto best_possible = [&] {
      return parent != nullptr && (path.empty() || taken.thread == path.back().thread);
    };
    for (std::size_t at = 0; at < layer->size() && !best_possible(); at += words_) {
      const Word* from = &(*layer)[at];
      system_.for_each_turn(from, [&](Turn turn) {
        if (parent != nullptr && (best_possible() || turn.thread != path.back().thread)) return;
        TransitionSystem::Effects effects{.skip_idle = options_.skip_idle};
        if (!system_.step(from, turn, next.data(), effects) || next != state) return;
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
    BreadthFirst(system, options, budget, result).run();
  } while (system.widen());
}

}  // namespace snapcheck

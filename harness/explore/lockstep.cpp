#include "harness/explore/lockstep.hpp"

#include <bit>

namespace snapcheck {
namespace {

/// The first word of an entry of the journal.
enum Entry : Word { began, paused, learned, concluded };

std::span<const Word> take_words(std::span<const Word>& from, Word count) {
  if (count > from.size()) throw std::out_of_range("a message or a checkpoint ends too soon");
  return std::exchange(from, from.subspan(count)).first(count);
}

Word take_word(std::span<const Word>& from) { return take_words(from, 1)[0]; }

void put_path(Words& onto, const std::optional<Path>& path) {
  Words turns;
  for (const Turn turn : path.value_or(Path{}))
    turns.insert(turns.end(), {static_cast<Word>(turn.entry()), static_cast<Word>(turn.option)});
  onto.push_back(path ? 1 : 0);
  put_list(onto, turns);
}

std::optional<Path> take_path(std::span<const Word>& from) {
  const bool present = take_word(from) != 0;
  Path path;
  for (std::span<const Word> turns = take_list(from); !turns.empty();) {
    const auto entry = static_cast<ThreadId>(take_word(turns));
    path.push_back(Turn::of(entry, static_cast<int>(take_word(turns))));
  }
  return present ? std::optional(path) : std::nullopt;
}

/// `gap` is left out: it is filled in afterwards, from the tables.
Words entry_for(Entry kind, const Exploration& result) {
  Words entry{kind, result.states, std::bit_cast<Word>(result.interleavings)};
  for (const int number : {result.depth, result.longest.write, result.longest.scan,
                           int{result.complete}, int{result.shortest}, int{result.spins}}) {
    entry.push_back(number);
  }
  put_path(entry, result.goal);
  put_path(entry, result.stuck);
  for (const auto& [condition, lasso] : result.lassos) {
    entry.push_back(static_cast<Word>(condition));
    put_path(entry, lasso.prefix);
    put_path(entry, lasso.round);
  }
  return entry;
}

Exploration result_in(std::span<const Word> entry) {
  Exploration result;
  result.states = take_word(entry);
  result.interleavings = std::bit_cast<double>(take_word(entry));
  for (int* number : {&result.depth, &result.longest.write, &result.longest.scan})
    *number = static_cast<int>(take_word(entry));
  for (bool* flag : {&result.complete, &result.shortest, &result.spins})
    *flag = take_word(entry) != 0;
  result.goal = take_path(entry);
  result.stuck = take_path(entry);
  while (!entry.empty()) {
    Lasso& lasso = result.lassos[static_cast<Progress>(take_word(entry))];
    lasso.prefix = take_path(entry).value_or(Path{});
    lasso.round = take_path(entry).value_or(Path{});
  }
  return result;
}

}  // namespace

void put_list(Words& onto, std::span<const Word> list) {
  onto.push_back(list.size());
  onto.insert(onto.end(), list.begin(), list.end());
}

std::span<const Word> take_list(std::span<const Word>& from) {
  const Word size = take_word(from);
  return take_words(from, size);
}

Lockstep::Lockstep(TransitionSystem& system, const ExploreOptions& options, Budget& budget,
                   Exploration& result, Company company)
    : system_(system),
      options_(options),
      budget_(budget),
      result_(result),
      cluster_(company == Company::shared ? budget.cluster : nullptr),
      checkpoint_(company == Company::shared ? budget.checkpoint : nullptr) {
  if (checkpoint_ != nullptr && budget.has_stopped()) checkpoint_->close();
  if (checkpoint_ != nullptr && !checkpoint_->is_open()) checkpoint_ = nullptr;
}

Lockstep::~Lockstep() {
  if (checkpoint_ == nullptr) return;
  budget_.set_patient(false);
  if (!concluded_) checkpoint_->abandon();
}

Lockstep::Start Lockstep::catch_up(Frontier& frontier, int shards) {
  frontier_ = &frontier;
  shards_ = shards;
  if (checkpoint_ == nullptr) return Start::afresh;
  Digest identity;
  identity << system_.digest() << shards;
  for (const bool flag :
       {options_.skip_idle, options_.by_inclusion, options_.count, options_.measure_lengths,
        options_.trace, options_.private_steps, options_.twins}) {
    identity << static_cast<Word>(flag);
  }
  const Words beginning{began, identity.value()};
  if (!checkpoint_->is_catching_up()) {
    checkpoint_->record(beginning);
    budget_.set_patient(true);
    return Start::afresh;
  }
  if (!std::ranges::equal(checkpoint_->replay(), beginning)) checkpoint_->refuse();
  while (true) {
    std::span<const Word> entry = checkpoint_->replay();
    const Word kind = take_word(entry);
    if (kind == learned) {
      const Word digest = take_word(entry);
      system_.learn(entry, options_.jobs, budget_.poller());
      if (system_.digest() != digest) checkpoint_->refuse();
      continue;
    }
    result_ = result_in(entry);
    if (kind == concluded) {
      concluded_ = true;
      return Start::concluded;
    }
    if (!checkpoint_->is_catching_up()) break;
    // Calling `enough` can have effects, such as on the numbers that later entries get.
    if (options_.enough) options_.enough();
    ++layers_;
  }
  checkpoint_->read_frontier([&](int part, std::span<const Word> piece) {
    if (part == shards || owns(part)) frontier.restore(part, piece);
  });
  just_resumed_ = true;
  budget_.set_patient(true);
  return Start::resumed;
}

bool Lockstep::goes_on() {
  // On resuming, this pause is in the journal already.
  if (!std::exchange(just_resumed_, false) && (is_shared() || checkpoint_ != nullptr)) pause();
  ++layers_;
  return !options_.enough || !options_.enough();
}

void Lockstep::pause() {
  if (checkpoint_ != nullptr) checkpoint_->record(entry_for(paused, result_));
  Words own{checkpoint_ != nullptr ? Word{1} : 0,
            checkpoint_ != nullptr && checkpoint_->is_due() ? Word{1} : 0};
  put_list(own, words_of(budget_.reason_to_stop()));
  bool can_save = true;
  bool due = false;
  std::string reason;
  for (const Words& message : gather(own)) {
    std::span<const Word> theirs = message;
    can_save &= take_word(theirs) != 0;
    due |= take_word(theirs) != 0;
    if (reason.empty()) reason = text_of(take_list(theirs));
  }
  if (can_save && (due || !reason.empty())) save();
  if (!reason.empty()) budget_.stop(reason);
}

void Lockstep::save() {
  checkpoint_->save([&](const Checkpoint::Parts& write) {
    for (int part = 0; part <= shards_; ++part) {
      std::vector<Words> pieces(is_shared() ? cluster_->size() : 1);
      pieces[0] = frontier_->dump(part);
      if (is_shared()) pieces = cluster_->exchange(topic(), std::move(pieces));
      for (const Words& piece : pieces) {
        if (!piece.empty()) write(part, piece);
      }
    }
  });
}

bool Lockstep::learn(Words misses) {
  const auto tidy = [&] {
    std::ranges::sort(misses);
    misses.erase(std::unique(misses.begin(), misses.end()), misses.end());
  };
  tidy();
  if (is_shared()) {
    for (const Words& theirs : gather(std::exchange(misses, {})))
      misses.insert(misses.end(), theirs.begin(), theirs.end());
    tidy();
  }
  if (misses.empty()) return false;
  system_.learn(misses, options_.jobs, budget_.poller());
  if (checkpoint_ != nullptr) {
    misses.insert(misses.begin(), {learned, system_.digest()});
    checkpoint_->record(misses);
  }
  return true;
}

void Lockstep::conclude() {
  if (!std::exchange(concluded_, true) && checkpoint_ != nullptr)
    checkpoint_->record(entry_for(concluded, result_));
}

Word Lockstep::topic() { return (Digest() << system_.digest() << layers_ << exchanges_++).value(); }

std::vector<Words> Lockstep::gather(Words message) {
  if (is_shared()) return cluster_->gather(topic(), message);
  std::vector<Words> only;
  only.push_back(std::move(message));
  return only;
}

void Lockstep::deliver(std::uint64_t words, const std::function<void(int, Words&)>& take,
                       const std::function<void(int, std::span<const Word>)>& give) {
  if (!is_shared()) return;
  // A few shards at a time, so that the messages take little memory beside the states.
  constexpr std::uint64_t words_a_round = 1 << 19;
  const int size = cluster_->size();
  const auto rounds =
      static_cast<int>(std::min<std::uint64_t>(words / size / words_a_round + 1, shards_));
  const int at_a_time = ((shards_ + rounds - 1) / rounds + size - 1) / size * size;
  for (int first = 0; first < shards_; first += at_a_time) {
    const int end = std::min(first + at_a_time, shards_);
    std::vector<Words> messages(size);
    for (int shard = first; shard < end; ++shard) {
      if (owns(shard)) continue;
      Words& message = messages[owner_of(shard)];
      const std::size_t start = message.size();
      message.push_back(0);
      take(shard, message);
      message[start] = message.size() - start - 1;
    }
    for (const Words& message : cluster_->exchange(topic(), std::move(messages))) {
      std::span<const Word> rest = message;
      for (int shard = first + cluster_->rank(); !rest.empty(); shard += size)
        give(shard, take_list(rest));
    }
  }
}

}  // namespace snapcheck

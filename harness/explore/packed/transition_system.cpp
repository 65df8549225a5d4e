#include "harness/explore/packed/transition_system.hpp"

#include <bit>

#include "harness/threads/minimize.hpp"

namespace snapcheck {
namespace {

constexpr int widest_field = 31;

int bits_for(std::size_t count) { return static_cast<int>(std::bit_width(count - 1)); }

}  // namespace

TransitionSystem::TransitionSystem(LocalStates& locals, const std::optional<Domains>& closed,
                                   Monitor& monitor, const Reductions& reductions,
                                   const Schedule& prefix, const Poll& poll)
    : monitor_(monitor),
      graph_(locals, monitor),
      tables_(&graph_.tables()),
      ranks_(&locals.ranks()),
      threads_(static_cast<int>(tables_->starts.size())),
      prefix_(path_of(prefix)) {
  const Instance& instance = locals.instance();
  // Tables that are still growing get fields with room to spare.
  monitor_bits_ = 20;
  for (RegisterId reg = 0; reg < instance.register_count(); ++reg) {
    linkable_[reg] = instance.info(reg).kind == RegisterKind::llsc;
    register_bits_.push_back(closed ? bits_for(std::ranges::max((*closed)[reg]) + 1)
                                    : bits_for(instance.info(reg).values.size()) + 4);
  }
  if (closed && reductions.minimize) {
    minimized_ = minimize(graph_, *closed, monitor, {reductions.values, reductions.drafts}, poll);
    tables_ = &minimized_;
    ranks_ = &minimized_.ranks;
    tracks_drafts_ = reductions.drafts && monitor.tracks_drafts();
    std::ranges::transform(minimized_.value_counts, register_bits_.begin(), bits_for);
    monitor_bits_ = 12;
  }
  // A monitor that has served another search may already have many states.
  monitor_bits_ = std::max(monitor_bits_, bits_for(monitor.largest_state() + 1));
  for (const NodeId start : graph_.tables().starts) {
    if (fault_.empty()) fault_ = locals[graph_.tables().nodes[start].local].fault;
  }
  lay_out();
}

void TransitionSystem::lay_out() {
  std::vector<int> used{1};
  const auto place = [&](int bits) {
    auto word =
        std::ranges::find_if(used, [&](int taken) { return taken + std::max(bits, 1) <= 64; });
    if (word == used.end()) word = used.insert(word, 0);
    return Field{static_cast<int>(word - used.begin()), std::exchange(*word, *word + bits),
                 (Word{1} << bits) - 1};
  };
  for (ThreadId t = 0; t < threads_; ++t) {
    // In minimized tables a thread's nodes lie together, so its field need only tell those apart.
    const std::vector<Node>& nodes = minimized_.nodes;
    const auto own = std::ranges::count(nodes, t, &Node::thread);
    thread_fields_[t] = place(own == 0 ? node_bits_ : bits_for(own));
    thread_fields_[t].base =
        static_cast<int>(std::ranges::find(nodes, t, &Node::thread) - nodes.begin());
  }
  register_fields_.clear();
  for (const int bits : register_bits_) register_fields_.push_back(place(bits));
  // The monitor is the hardest to foresee, so it goes last and takes the rest of its word.
  monitor_field_ = place(monitor_bits_);
  monitor_bits_ = std::min(64 - monitor_field_.shift, widest_field);
  monitor_field_.mask = (Word{1} << monitor_bits_) - 1;
  words_ = static_cast<int>(used.size());
}

std::vector<Word> TransitionSystem::mask_without_monitor() const {
  std::vector<Word> mask(words_, ~Word{0});
  monitor_field_.set(mask.data(), 0);
  return mask;
}

std::vector<Word> TransitionSystem::follow(const Path& steps, Effects& effects) {
  std::vector<Word> state{1};
  state.resize(words_);
  for (ThreadId t = 0; t < threads_; ++t) thread_fields_[t].set(state.data(), tables_->starts[t]);
  const auto take = [&](const Path& path) {
    for (const Turn turn : path) {
      if (!node(state.data(), turn.thread).can_step()) continue;
      if (!step(std::vector(state).data(), turn, state.data(), effects)) return;
    }
  };
  const bool skip_idle = std::exchange(effects.skip_idle, false);
  take(prefix_);
  effects.skip_idle = skip_idle;
  take(steps);
  return state;
}

Path TransitionSystem::spell_out(const Path& steps, bool skipped_idle) {
  Path path;
  Effects effects{.skip_idle = skipped_idle, .path = &path};
  static_cast<void>(follow(steps, effects));
  return path;
}

bool TransitionSystem::any(const Word* state, Node::Kind kind) const {
  for (ThreadId t = 0; t < threads_; ++t) {
    if (node(state, t).kind == kind) return true;
  }
  return false;
}

bool TransitionSystem::finished(const Word* state) const {
  for (ThreadId t = 0; t < threads_; ++t) {
    const Node::Kind kind = node(state, t).kind;
    if (kind != Node::Kind::finished && kind != Node::Kind::choice) return false;
  }
  return true;
}

bool TransitionSystem::step(const Word* from, Turn turn, Word* to, Effects& effects) {
  const Lengths lengths = effects.lengths;
  const std::size_t steps = effects.path == nullptr ? 0 : effects.path->size();
  for (Miss miss; !outgrown_; learn(miss)) {
    std::copy_n(from, words_, to);
    if (try_step(to, turn, effects, miss)) return true;
    effects.lengths = lengths;
    if (effects.path != nullptr) effects.path->resize(steps);
  }
  return false;
}

bool TransitionSystem::widen() {
  if (outgrown_) lay_out();
  return std::exchange(outgrown_, false);
}

void TransitionSystem::learn(const Miss& miss) {
  const auto fit = [&](int& bits, int value) {
    if (value < 0 || value >> bits == 0) return;
    bits = std::min(bits_for(value + 1) + 6, widest_field);
    outgrown_ = true;
  };
  if (miss.kind == Miss::monitor) {
    fit(monitor_bits_, monitor_.learn(miss.from, miss.by, miss.abandoned));
  } else if (tables_ == &minimized_) {
    throw std::logic_error("a closed table lacks an entry");
  } else if (miss.kind == Miss::link) {
    fit(node_bits_, graph_.broken(miss.from, miss.by));
  } else {
    const Move move = graph_.move(miss.from, miss.by);
    const Node& reached = tables_->nodes[move.to];
    if (fault_.empty()) fault_ = locals()[reached.local].fault;
    if (long_loop_ == nullptr && reached.kind == Node::Kind::out_of_steps)
      long_loop_ = &locals().busiest_site(reached.local);
    fit(node_bits_, move.to);
    if (defined(move.written)) fit(register_bits_[tables_->nodes[miss.from].reg], move.written);
  }
}

}  // namespace snapcheck

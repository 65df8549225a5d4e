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
  // Real code has one field for all its shared memory.
  if (locals.real_code() != nullptr) register_bits_ = {24};
  if (closed && reductions.minimize) {
    minimized_ = minimize(graph_, *closed, monitor, {reductions.values, reductions.drafts}, poll);
    tables_ = &minimized_;
    ranks_ = &minimized_.ranks;
    std::ranges::transform(minimized_.value_counts, register_bits_.begin(), bits_for);
    monitor_bits_ = 12;
    if (reductions.dead_values) dead_ = dead_values_in(minimized_, poll);
    if (!dead_.registers.empty()) guard_values_ = minimized_.value_counts[dead_.guard];
  }
  // A monitor that has served another search may already have many states.
  monitor_bits_ = std::max(monitor_bits_, bits_for(monitor.largest_state() + 1));
  for (const NodeId start : graph_.tables().starts) {
    if (fault_.empty()) fault_ = locals[graph_.tables().nodes[start].local].fault;
  }

  digest_tables();
  lay_out();
  if (monitor.symmetry() != Monitor::Symmetry::none && reductions.twins && prefix.empty())
    find_twins(poll);
}

void TransitionSystem::digest_tables() {
  for (const Node& node : tables_->nodes) {
    digest_ << static_cast<int>(node.kind) << node.reg << node.thread;
    for (const Move& move : tables_->moves_of(node))
      digest_ << move.to << move.written << move.event << move.ends;
    for (const Break& link : tables_->breaks_of(node)) digest_ << link.reg << link.to << link.event;
  }
  for (const NodeId start : tables_->starts) digest_ << start;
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
  // The monitor's size is the hardest to predict, so it goes last and takes the rest of its word.
  monitor_field_ = place(monitor_bits_);
  monitor_bits_ = std::min(64 - monitor_field_.shift, widest_field);
  monitor_field_.mask = (Word{1} << monitor_bits_) - 1;
  words_ = static_cast<int>(used.size());
  for (const int bits : register_bits_) digest_ << bits;
  digest_ << node_bits_ << monitor_bits_;

  keep_.assign(dead_.registers.size() * words_, ~Word{0});
  for (std::size_t entry = 0; entry < dead_.registers.size(); ++entry) {
    for (RegisterId reg = 0; reg < std::ssize(register_fields_) && dead_.registers[entry].any();
         ++reg) {
      if (dead_.registers[entry][reg]) register_fields_[reg].set(&keep_[entry * words_], 0);
    }
  }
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
  const bool sort_twins = std::exchange(effects.sort_twins, false);
  take(prefix_);
  effects.skip_idle = skip_idle;
  effects.sort_twins = sort_twins;
  take(steps);
  return state;
}

Path TransitionSystem::spell_out(const Path& steps, Effects how) {
  Path path;
  how.path = &path;
  static_cast<void>(follow(steps, how));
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
  for (Miss miss; !outgrown_; learn(std::array{miss.packed()}, 1, [] {})) {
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

void TransitionSystem::learn(std::span<const Word> misses, int jobs, const Poll& poll) {
  constexpr std::size_t batch = 8192;
  const bool sound = fault_.empty();
  std::vector<Monitor::Transition> transitions;
  for (std::size_t k = 0; k < misses.size() && (!sound || fault_.empty()); ++k) {
    const Miss miss = Miss::unpacked(misses[k]);
    if (miss.kind != Miss::monitor) {
      learn_of_a_thread(miss);
      if (k % 16 == 0) poll();
      continue;
    }
    transitions.push_back({miss.from, miss.by});
    if (transitions.size() < batch && k + 1 < misses.size()) continue;
    monitor_.learn(std::exchange(transitions, {}), jobs);
    make_room(monitor_bits_, monitor_.largest_state());
    poll();
  }
  outgrown_ |= drop_false_twins();
}

void TransitionSystem::make_room(int& bits, int value) {
  if (value < 0 || value >> bits == 0) return;
  bits = std::min(bits_for(value + 1) + 6, widest_field);
  outgrown_ = true;
}

void TransitionSystem::learn_of_a_thread(const Miss& miss) {
  if (tables_ == &minimized_) throw std::logic_error("a closed table lacks an entry");
  const auto learn_at = [&](NodeId from) {
    return miss.kind == Miss::link ? Move{graph_.broken(from, miss.by)}
                                   : graph_.move(from, miss.by);
  };
  const Move move = learn_at(miss.from);
  // Sorting moves an operation from seat to seat, so else no one table would show all of it.
  for (const NodeId alike : graph_.family_of(miss.from)) learn_at(alike);
  const Node& reached = tables_->nodes[move.to];
  if (fault_.empty()) fault_ = locals()[reached.local].fault;
  if (long_loop_ == nullptr && reached.kind == Node::Kind::out_of_steps)
    long_loop_ = &locals().busiest_site(reached.local);
  make_room(node_bits_, static_cast<int>(tables_->nodes.size()) - 1);
  if (defined(move.written)) make_room(register_bits_[tables_->nodes[miss.from].reg], move.written);
  digest_ << miss.packed() << move.to << move.written << move.event << move.ends
          << static_cast<int>(reached.kind) << reached.reg;
  for (const Break& link : tables_->breaks_of(reached)) digest_ << link.reg;
}

}  // namespace snapcheck

#include "harness/tasks/play/game.hpp"

#include "harness/tasks/play/referees.hpp"

namespace snapcheck {
namespace {

/// Copies the threads' tables into a game. Each prompt and each move is kept once.
class TableCopier {
 public:
  TableCopier(LocalStates& locals, const Referees& referees, Game& game)
      : locals_(locals), referees_(referees), game_(game) {}

  Automaton table_of(ThreadId thread) {
    Automaton table{Automaton::Missing::forbidden};
    Numbering<LocalId> states;
    states.number_of(locals_.start(thread));
    while (std::ssize(table.states) < states.size()) {
      const LocalId id = states[static_cast<int>(table.states.size())];
      Automaton::State state{prompt_of(locals_[id])};
      for (Reply reply = 0; reply < std::ssize(locals_[id].edges); ++reply) {
        const LocalId to = locals_[id].edges[reply].to;
        if (defined(to)) state.edges[move_of(id, state.output, reply)] = states.number_of(to);
      }
      table.states.push_back(std::move(state));
    }
    return table;
  }

 private:
  int prompt_of(const LocalState& state) {
    const auto [entry, fresh] = prompts_.try_emplace({state.op, state.next}, prompts_.size());
    if (fresh) game_.prompts.push_back({state.op, state.next});
    return entry->second;
  }

  int move_of(LocalId from, int prompt, Reply reply) {
    const Event event = event_at(locals_, from, reply);
    const auto [entry, fresh] =
        moves_.try_emplace({prompt, reply, event.begins, event.result}, moves_.size());
    if (!fresh) return entry->second;
    Game::Move move{step_of(event.step.op, locals_[from].next, reply, event.step.written), reply,
                    event.result};
    for (const auto& monitor : referees_.monitors) move.symbols.push_back(monitor->classify(event));
    game_.moves.push_back(std::move(move));
    return entry->second;
  }

  LocalStates& locals_;
  const Referees& referees_;
  Game& game_;
  absl::flat_hash_map<std::pair<OpId, Action>, int> prompts_;
  std::map<std::tuple<int, int, bool, std::optional<Cells>>, int> moves_;
};

/// Nothing if the problem turns out to need weak memory.
std::optional<Game> game_as_given(const Problem& problem, const GameOptions& options,
                                  Budget& budget) {
  ExplorerOptions how = options.check.explorer;
  // A page could not tell the monitors which drafts are abandoned.
  how.reductions.drafts = false;
  Explorer explorer(problem, how, budget);
  Game game{problem, explorer.instance().layout()};
  Properties refereed;
  for (const Property* property :
       blank_judgement(explorer.instance(), Search::replay, options.check.names).checked()) {
    // No schedule can break the rules of the memory itself.
    if (property->scope == Scope::memory) continue;
    // An interleaving cannot have a race, and the axioms speak only of interleavings.
    if (problem.memory.weak() ? property->scope != Scope::black_box : property->id == race_free_id)
      continue;
    (is_about_cycles(property) ? game.left_out : game.properties).push_back(property);
    if (!progress_of(*property)) refereed.push_back(property);
  }
  Referees referees(explorer, options, budget);
  if (problem.memory.weak()) {
    referees.add_for_weak_memory(refereed);
  } else {
    referees.add_for_interleavings(refereed);
  }
  if (explorer.instance().met_weak_order()) return std::nullopt;
  TableCopier copier(explorer.tables(), referees, game);
  for (ThreadId t = 0; t < problem.scenario.threads(); ++t)
    game.threads.push_back(copier.table_of(t).minimized(budget.poller()));
  game.referees = std::move(referees.automata);
  for (int k = 0; k < referees.rulings.size(); ++k) game.rulings.push_back(referees.rulings[k]);
  return game;
}

std::optional<Script> bug_in(const Game& game, const GameOptions& options, Budget& budget) {
  CheckOptions asked{.explorer = options.check.explorer};
  for (const Property* property : game.properties) asked.names.emplace_back(property->id);
  try {
    const Judgement judgement = check(game.problem, asked, budget);
    if (judgement.executions.empty()) return std::nullopt;
    return script_of(judgement.executions[0].history);
  } catch (const Fault&) {
    // The game is whole by now, and can be played without a way to jump to the bug.
    return std::nullopt;
  }
}

}  // namespace

Game game_of(const Problem& problem, const GameOptions& options, Budget& budget) {
  const Problem fitted = fit_for(problem, options.check.names);
  std::optional<Game> game =
      working_on(fitted, [&] { return game_as_given(fitted, options, budget); });
  if (!game) return game_of(under_rc11(problem), options, budget);
  if (options.with_bug && !game->properties.empty()) game->bug = bug_in(*game, options, budget);
  return std::move(*game);
}

bool Game::can_break(const Property* property) const {
  return std::ranges::any_of(rulings, [&](const Ruling& ruling) {
    return std::ranges::any_of(ruling.entries, [&](const Ruling::Entry& entry) {
      return entry.standing == Ruling::Standing::broken &&
             (property == nullptr || entry.property == property->id);
    });
  });
}

}  // namespace snapcheck

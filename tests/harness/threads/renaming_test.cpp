// Twins that a renaming exchanges, held to the search without `twins`.
#include <fmt/format.h>

#include "tests/support/random_model.hpp"
#include "tests/support/scrambled.hpp"

namespace snapcheck::test {
namespace {

/// X is 0, or names a thread. `Own` has a register for each thread.
enum class PidLine : std::uint8_t {
  cells,  ///< a write's value into its cell, or every cell into a scan's result
  set_own,
  clear_own,
  read_own,
  announce,
  withdraw,
  claim,
  link,
  announce_if_linked,
  is_me,
  read_announced,
  set_announced,
  wait_for_withdrawal,
  spoil,
  // These single a thread out, so that no renaming should be found.
  is_last_announced,
  read_last,
  am_last,
};

struct GuardedPidLine {
  PidLine kind;
  /// It is skipped unless the latest line to find anything found this.
  std::optional<bool> only_if;
};

struct PidProgram {
  std::array<std::vector<GuardedPidLine>, 2> write_and_scan = {};
  bool starts_announced = false;
} pid_program;

class UsesItsPid : public Model {
  Array<Register<Value>> A{"A", n};
  Array<Register<bool>> Own{"Own", processes};
  CASRegister<int> X{"X", pid_program.starts_announced ? processes : 0};
  LLSCRegister<int> L{"L"};

  void write(Cell i, Value v) override { run(pid_program.write_and_scan[0], i, v); }
  Snapshot scan() override { return run(pid_program.write_and_scan[1], undefined, 0); }

  Snapshot run(const std::vector<GuardedPidLine>& lines, Cell i, Value v) {
    using enum PidLine;
    Snapshot V(n);
    const int me = pid() + 1;
    bool found = false;
    bool spoilt = false;
    for (const auto& [kind, only_if] : lines) {
      if (only_if.value_or(found) != found) continue;
      switch (kind) {
        case cells:
          if (defined(i)) A[i].write(v, "wa");
          for (Cell j = 0; j < n && !defined(i); ++j) V[j] = A[j].read("a");
          break;
        case set_own:
        case clear_own: Own[me - 1].write(kind == set_own, "own"); break;
        case read_own: found = Own[me - 1].read("read own"); break;
        case announce:
        case withdraw: X.write(kind == announce ? me : 0, "x"); break;
        case claim: found = X.cas(0, me, "claim"); break;
        case link: found = L.ll("link") == me; break;
        case announce_if_linked: found = L.sc(me, "sc"); break;
        case is_me: found = X.read("is me") == me; break;
        case read_announced:
          if (const int named = X.read("who"); named != 0) found = Own[named - 1].read("theirs");
          break;
        case set_announced:
          if (const int named = X.read("whom"); named != 0) Own[named - 1].write(true, "help");
          break;
        case wait_for_withdrawal:
          X.write(0, "let go");
          while (X.read("wait") != 0) {
          }
          break;
        case spoil: spoilt = true; break;
        case is_last_announced: found = X.read("is last") == processes; break;
        case read_last: found = Own[processes - 1].read("read last"); break;
        case am_last: found = found && me == processes; break;
      }
    }
    if (spoilt) V[0] = 99;
    return V;
  }
};

const Registration<UsesItsPid> uses_its_pid{
    {.name = "uses-its-pid", .progress = Progress::obstruction_free}};

class RenamedTwins : public OnRandomModels {
 protected:
  /// Returns its text. One in three may single a thread out.
  std::string invent_program() {
    const bool fair = between(random, 0, 2) != 0;
    const auto last = static_cast<int>(fair ? PidLine::wait_for_withdrawal : PidLine::am_last);
    pid_program = {.starts_announced = !fair && between(random, 0, 3) == 0};
    std::string text = pid_program.starts_announced ? "starts announced" : "";
    for (const int scans : {0, 1}) {
      auto& lines = pid_program.write_and_scan[scans];
      for (int left = between(random, 2 * scans, 2 + 2 * scans); left > 0; --left) {
        const int guard = between(random, 0, 4);
        lines.push_back({static_cast<PidLine>(between(random, 1, last)),
                         guard < 2 ? std::optional(guard == 1) : std::nullopt});
      }
      lines.insert(lines.begin() + between(random, 0, static_cast<int>(lines.size())),
                   {PidLine::cells, std::nullopt});
      lines.push_back({PidLine::spoil, true});
      text += scans == 1 ? "\nscan:" : "\nwrite:";
      for (const auto& [kind, only_if] : lines)
        text += fmt::format(" {}{}", !only_if ? "" : *only_if ? "+" : "-", static_cast<int>(kind));
    }
    return text;
  }

  /// Runs a command with `twins` and without, on `rounds` programs. Returns how often it saved.
  int compare(unsigned salt, int rounds, const char* command,
              const std::vector<std::string>& scenarios) {
    random = seeded(salt);
    int fewer = 0;
    for (int round = 0; round < rounds && !HasFailure(); ++round) {
      const std::string& scenario = scenarios[round % scenarios.size()];
      SCOPED_TRACE(fmt::format("round {}, on {}: {}", round, scenario, invent_program()));
      std::vector<std::string> words{
          command, "uses-its-pid", scenario, "--json",         "--state-limit",
          "60000", "--jobs",       "1",      "--reduce-after", "0"};
      if (words[0] == "check") words.insert(words.end(), {"--keep-going", "--search", "states"});
      const CommandResult found = snapcheck(words);
      words.insert(words.end(), {"--no-reduce", "twins"});
      const CommandResult truth = snapcheck(words);
      if (truth.status == 3 || found.status == 3) continue;
      EXPECT_EQ(truth.status, found.status) << truth.output << found.output;
      if (found.status > 1 || HasFailure()) continue;
      fewer += expect_alike(Json::parse(truth.output), Json::parse(found.output)) ? 1 : 0;
    }
    return fewer;
  }

  /// Returns whether `found` has fewer states.
  static bool expect_alike(const Json& truth, const Json& found) {
    for (const auto& [id, property] : truth.at("properties").items())
      EXPECT_EQ(property.at("verdict"), found.at("properties").at(id).at("verdict")) << id;
    for (const char* field : {"outcomes", "max_steps"})
      EXPECT_EQ(truth.value(field, Json()), found.value(field, Json())) << field;
    if (const Json run = found.value("counterexample", Json()); !run.is_null()) {
      EXPECT_EQ(run.at("schedule").size(), truth.at("counterexample").at("schedule").size());
      EXPECT_EQ(run_line(run.at("replay")).status, 1) << found;
    }
    return found.at("states") < truth.at("states");
  }

  Random random;
};

TEST_F(RenamedTwins, ChangeNothingThatTheStatesSearchFinds) {
  const int fewer = compare(1, 60, "check",
                            {"w0=1 | scan | scan", "w0=1 | scan | scan | scan",
                             "scan scan | w0=1 | scan scan", "w0=1 scan | w0=1 scan"});
  EXPECT_TRUE(fewer > 20 || !on_fixed_seed()) << fewer;
}

TEST_F(RenamedTwins, ChangeNoProof) {
  const int fewer = compare(2, 60, "prove", {"w0 | scan | scan", "w0 | w0 | scan", "scan | scan"});
  EXPECT_TRUE(fewer > 20 || !on_fixed_seed()) << fewer;
}

TEST_F(RenamedTwins, HalveTheStatesOfTwoScannersOfAlgorithm3) {
  std::vector<std::string> words{"check",        "jayanti3",       "w0=1 | scan | scan",
                                 "--search",     "states",         "--check",
                                 "linearizable", "--reduce-after", "0"};
  const Json found = json(words, 0);
  words.insert(words.end(), {"--no-reduce", "twins"});
  const Json truth = json(words, 0);
  EXPECT_EQ(found["outcomes"], truth["outcomes"]);
  EXPECT_LT(found["states"].get<double>(), 0.55 * truth["states"].get<double>());
}

/// With no reduction whose savings depend on the order of the search, a state can stand for no more
/// than the `orders` of its twins. Returns whether the axioms' searches had fewer states.
bool expect_same_axioms(const Problem& problem, int orders) {
  const auto by = [&](bool twins) {
    Reductions reductions = Reductions::none();
    reductions.leftovers = reductions.minimize = reductions.values = reductions.drafts = true;
    reductions.twins = twins;
    CheckOptions options{.keep_going = true, .explain = false, .explorer = {reductions}};
    Budget budget({.states = 100'000});
    Judgement all = check(problem, options, budget);
    options.names = {"linearizable"};
    all.states -= all.shortfall.empty() ? checked(problem, options).states : 0;
    return all;
  };
  const Judgement truth = by(false);
  if (!truth.shortfall.empty()) return false;
  const Judgement found = by(true);
  EXPECT_EQ(found.shortfall, "");
  EXPECT_EQ(ids(found.violated()), ids(truth.violated()));
  for (std::size_t k = 0; k < truth.properties.size(); ++k) {
    EXPECT_EQ(found.properties[k].exercised, truth.properties[k].exercised)
        << truth.properties[k].property->id;
  }
  EXPECT_GE(found.states * orders, truth.states);
  return found.states < truth.states;
}

TEST_F(RenamedTwins, ChangeNoAxiomOfMadeUpModels) {
  random = seeded(3);
  constexpr std::array<std::pair<const char*, int>, 4> scenarios{{{"w0=1 | scan | scan", 2},
                                                                  {"w0=1 | w0=1 | scan", 2},
                                                                  {"scan | scan | scan", 6},
                                                                  {"w0=1 scan | w0=1 scan", 2}}};
  int fewer = 0;
  for (int round = 0; round < 20 && !HasFailure(); ++round) {
    const auto [scenario, orders] = scenarios[between(random, 0, 3)];
    const Signature signature =
        std::array{Signature::forwarding, Signature::multi_writer_forwarding,
                   Signature::double_collect}[round % 3];
    const bool relay = signature != Signature::double_collect && round % 2 == 0;
    const Problem problem{&scrambled_model(random, signature, relay), parse_scenario(scenario)};
    SCOPED_TRACE(scrambled_text() + '\n' + scenario);
    fewer += expect_same_axioms(problem, orders) ? 1 : 0;
  }
  EXPECT_TRUE(fewer > 8 || !on_fixed_seed()) << fewer;
}

TEST_F(RenamedTwins, ChangeNoAxiomOfAlgorithm3OrItsMutants) {
  for (const std::string& name : papers_gallery()) {
    SCOPED_TRACE(name);
    if (name.starts_with("jayanti3")) {
      EXPECT_TRUE(expect_same_axioms(problem(name, "scan | scan"), 2));
    }
  }
}

}  // namespace
}  // namespace snapcheck::test

// What `lean_order_summary` promises, tested head on: graft the rest of one run onto the beginning
// of another that a search would follow in its place, and the graft must break all that it does.
#include <fmt/format.h>

#include "checks/summaries/summary.hpp"
#include "harness/relacy/choosers.hpp"
#include "tests/support/scrambled.hpp"

namespace snapcheck::test {
namespace {

class Grafts {
 public:
  explicit Grafts(const Problem& problem) : problem_(problem), runner_(problem) {}

  /// Returns how many grafts it made between beginnings that the whole summary tells apart.
  int try_some(Random& random, int runs) {
    std::map<std::string, Beginning> latest_of_its_kin;
    int grafts = 0;
    for (int run = 0; run < runs && !testing::Test::HasFailure(); ++run) {
      const History whole = runner_.run(at_random(random())).history;
      Beginning own{runner_.instance().blank_history(), &runs_.emplace_back(whole)};
      while (own.history.size() < whole.size()) {
        own.found_before = findings(own.history);
        take(own.history, whole, own.history.size());
        Key key;
        lean_.write(subject_of(own.history), {}, key);
        own.key = key.bytes();
        const auto [other, fresh] =
            latest_of_its_kin.try_emplace(own.key.substr(0, own.key.size() - key.grounds()), own);
        if (fresh || key_by(whole_, own.history) == key_by(whole_, other->second.history)) continue;
        if (has_all_grounds_of(own.key, other->second.key, key.grounds()))
          grafts += graft(other->second, own);
        if (has_all_grounds_of(other->second.key, own.key, key.grounds()))
          grafts += graft(own, other->second);
        other->second = own;
      }
    }
    return grafts;
  }

 private:
  /// Two bits for each property: violated, and exercised.
  using Findings = std::bitset<128>;

  struct Beginning {
    History history;
    const History* run;
    std::string key = {};
    /// Before its last step.
    Findings found_before = {};
  };

  static void take(History& history, const History& from, StepId id) {
    Step step = from.steps[id];
    if (step.conditional()) step.link = history.latest_link(step.op, step.reg);
    history.append(step, step.reads() ? history.last_write(step.reg, history.size()) : undefined);
    if (from.ops[step.op].span.end == id) history.finish(from.ops[step.op].result);
  }

  [[nodiscard]] Subject subject_of(const History& history) const {
    return {history, problem_.witness(), {}};
  }

  [[nodiscard]] std::string key_by(const Summary& summary, const History& history) const {
    Key key;
    summary.write(subject_of(history), {}, key);
    return std::string(key.bytes());
  }

  [[nodiscard]] Findings findings(const History& history) const {
    const Subject subject = subject_of(history);
    Findings found;
    for (std::size_t k = 0; k < properties_.size(); ++k) {
      const Finding finding = judge(*properties_[k], subject);
      found[2 * k] = finding.violated;
      // Breaking S takes away the premise of `construction`.
      found[2 * k + 1] = finding.exercised && properties_[k]->id != "construction";
    }
    return found;
  }

  [[nodiscard]] int graft(const Beginning& dropped, const Beginning& followed) const {
    History lost = dropped.history;
    History kept = followed.history;
    // The dropped one has been judged, unless it led to a known summary and ended no scan.
    const Operation& latest = lost.ops[lost.steps.back().op];
    const bool judged = dropped.key != followed.key || (latest.is_scan() && latest.returned());
    Findings known = judged ? findings(lost) : dropped.found_before;
    for (StepId next = lost.size();; ++next) {
      known |= findings(kept);
      const Findings missed = findings(lost) & ~known;
      for (std::size_t k = 0; k < 2 * properties_.size(); ++k) {
        if (!missed[k]) continue;
        ADD_FAILURE() << fmt::format("{} is {} by {}, and not by {}", properties_[k / 2]->id,
                                     k % 2 == 0 ? "broken" : "exercised",
                                     fmt::join(lost.schedule(), " "),
                                     fmt::join(kept.schedule(), " "));
      }
      if (dropped.key == followed.key) {
        EXPECT_EQ(key_by(lean_, lost), key_by(lean_, kept)) << fmt::format(
            "{} and {}", fmt::join(lost.schedule(), " "), fmt::join(kept.schedule(), " "));
      }
      if (testing::Test::HasFailure() || next == dropped.run->size()) return 1;
      take(lost, *dropped.run, next);
      take(kept, *dropped.run, next);
    }
  }

  const Problem& problem_;
  Runner runner_;
  Properties properties_ =
      within(applicable(problem_.witness(), *runner_.instance().layout()), Scope::order);
  Summary whole_ = order_summary(*problem_.witness(), properties_);
  Summary lean_ = lean_order_summary(*problem_.witness(), properties_);
  std::deque<History> runs_;
};

constexpr std::array graft_scenarios{"w0=1 | w1=2 w0=3 | scan scan", "w0=1 w1=2 | scan | scan w0=1",
                                     "w0=1 w0=2 | w0=3 | scan scan"};

TEST(LeanSummaries, LoseNothingOfMadeUpModels) {
  Random random = seeded(1);
  int grafts = 0;
  for (int round = 0; round < 48 && !HasFailure(); ++round) {
    const Signature signature =
        round % 2 == 0 ? Signature::forwarding : Signature::multi_writer_forwarding;
    const Problem problem{&scrambled_model(random, signature, round % 8 >= 6),
                          parse_scenario(graft_scenarios[round % 3])};
    SCOPED_TRACE(scrambled_text() + '\n' + problem.scenario.text());
    grafts += Grafts(problem).try_some(random, 30);
  }
  EXPECT_TRUE(grafts > 300 || !on_fixed_seed()) << grafts;
}

/// These are nearly right, so that what breaks hangs on one returns-before.
TEST(LeanSummaries, LoseNothingOfThePapersMutants) {
  Random random = seeded(2);
  int grafts = 0;
  for (const std::string& name : papers_gallery()) {
    const Problem given = problem(name, graft_scenarios[between(random, 0, 2)]);
    if (given.witness() == nullptr || given.witness()->signature == Signature::double_collect)
      continue;
    SCOPED_TRACE(name + ' ' + given.scenario.text());
    grafts += Grafts(given).try_some(random, 40);
  }
  EXPECT_TRUE(grafts > 300 || !on_fixed_seed()) << grafts;
}

/// A write that begins after the scan has returned can still exercise J.2b.
TEST(LeanSummaries, RememberWhichWritesWereReceived) {
  const Problem given = problem("jayanti1/always-forward", "w0=2 | w1=1 w1=2 | scan scan");
  EXPECT_EQ(checked(given, {.names = {"S.1"}}).verdict(), Verdict::holds);
}

/// Each search ends by comparing its summaries with those of real runs.
TEST(LeanSummaries, AgreeWithWholeOnesOnRandomScenarios) {
  Random random = seeded(3);
  std::vector<std::string> names = papers_gallery();
  std::erase_if(names, [](const std::string& name) { return !name.starts_with("jayanti"); });
  for (int round = 0; round < (on_fixed_seed() ? 3 : 20) && !HasFailure(); ++round) {
    const Problem given = random_problem(find_model(names[random() % names.size()]), random, 5);
    SCOPED_TRACE(given.info().name + ' ' + given.scenario.text());
    const auto by = [&](bool inclusion) {
      Budget budget({.states = 300'000});
      return check(
          given,
          {.search = Search::states,
           .keep_going = true,
           .explain = false,
           .explorer = {{.inclusion = inclusion, .minimize_after = 0, .punctuality = false}}},
          budget);
    };
    const Judgement whole = by(false);
    if (!whole.shortfall.empty()) continue;
    const Judgement lean = by(true);
    EXPECT_EQ(ids(lean.violated()), ids(whole.violated()));
    for (std::size_t k = 0; k < whole.properties.size(); ++k)
      EXPECT_EQ(lean.properties[k].exercised, whole.properties[k].exercised)
          << whole.properties[k].property->id;
  }
}

TEST(LeanSummaries, SaveStatesAndChangeNoVerdict) {
  const Problem given = problem("jayanti2/plain-store", "w0=1 | w0=2 | scan scan");
  CheckOptions options{.names = {"S", "F"},
                       .keep_going = true,
                       .explain = false,
                       .explorer = {{.minimize_after = 0}}};
  const Judgement lean = checked(given, options);
  options.explorer.reductions.inclusion = false;
  const Judgement whole = checked(given, options);
  EXPECT_THAT(ids(lean.violated()), testing::Contains("S.2"));
  EXPECT_EQ(ids(lean.violated()), ids(whole.violated()));
  EXPECT_LT(lean.states, whole.states);
}

}  // namespace
}  // namespace snapcheck::test

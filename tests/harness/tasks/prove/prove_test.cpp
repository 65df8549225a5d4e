// `prove` as a user meets it.
#include <snapcheck/model.hpp>

#include "harness/input/json.hpp"
#include "tests/support/support.hpp"

namespace snapcheck::test {
namespace {

class Prove : public InScratch {
 protected:
  static Json json(std::vector<std::string> words, int status) {
    words.insert(words.begin(), {"prove", "--json"});
    const CommandResult result = snapcheck(words);
    EXPECT_EQ(result.status, status) << result.output;
    return Json::parse(result.output);
  }

  static std::string text(const Json& json) { return json.get<std::string>(); }
};

TEST_F(Prove, SaysWhatAPassCovers) {
  const CommandResult result = snapcheck({"prove", "jayanti1", "w0 | w1 scan", "--values", "3"});
  EXPECT_EQ(result.status, 0);
  for (const char* part : {"any length", "2 threads and 2 cells", "the values 0 to 2", "for check",
                           "a write takes at most 3 steps, and a scan 8"})
    EXPECT_THAT(unwrapped(result.output), HasSubstr(part));
}

TEST_F(Prove, GivesTheFewestStepsWithAnyReductions) {
  for (const auto& [model, steps] : std::map<std::string, int>{
           {"jayanti1/late-on", 22}, {"jayanti2/single-forward", 23}, {"double-collect", 10}}) {
    const char* client = model.starts_with("jayanti2") ? "w0 w1 | w0 | scan" : "w0 | w1 | scan";
    for (const char* off : {"hints", "idle-steps"}) {
      const Json run = json({model, client, "--no-reduce", off}, 1).at("counterexample");
      EXPECT_EQ(run.at("schedule").size(), steps) << model;
      EXPECT_EQ(run.at("property"), "linearizable");
      EXPECT_EQ(run.at("minimal"), true);
    }
  }
}

TEST_F(Prove, ShowsAnOrdinaryRunWithItsAxioms) {
  const Json found = json({"jayanti1/late-off", "--save", "a.json", "--html", "a.html"}, 1);
  EXPECT_TRUE(found.at("counterexample").at("broken").contains("F.6"));
  EXPECT_EQ(run_line(text(found.at("counterexample").at("replay"))).status, 1);
  EXPECT_EQ(snapcheck({"replay", "a.json"}).status, 1);
  EXPECT_EQ(snapcheck({"check", "jayanti1/late-off", text(found.at("scenario"))}).status, 1);
  EXPECT_THAT(read_file("a.html"), HasSubstr("VIOLATED: linearizable"));
}

TEST_F(Prove, KeepsAThreadThatTheRunDoesNotNeed) {
  const Json found = json({"naive", "w2 | w0 w1 | scan"}, 1);
  EXPECT_EQ(found.at("threads"), 3);
  EXPECT_EQ(run_line(text(found.at("counterexample").at("replay"))).status, 1);
}

/// A scan only retries, unless it meets the lock that a write to cell 2 takes.
class LocksOneCell : public Model {
  Array<Register<Value>> A{"A", n};
  LLSCRegister<bool> X{"X"};
  Register<bool> locked{"locked"};

  void write(Cell i, Value v) override {
    if (i == 2 && v != 0) {
      locked.write(true, "lock");
      locked.write(false, "unlock");
    }
    X.write(false, "x");
    A[i].write(v, "store");
  }

  Snapshot scan() override {
    Snapshot V(n);
    while (locked.read("wait")) continue;
    do {
      X.ll("ll");
      for (Cell i = 0; i < n; ++i) V[i] = A[i].read("load");
    } while (!X.vl("vl"));
    return V;
  }
};

const Registration<LocksOneCell> locks_one_cell{{.name = "locks-one-cell"}};

TEST_F(Prove, StoppingAtAViolationPassesNothingThatIsBrokenToo) {
  for (const std::vector<std::string>& question :
       std::vector<std::vector<std::string>>{{"left-right", "w0 | scan", "--memory", "all-seq-cst"},
                                             {"bowman", "w0 | scan | scan"},
                                             {"locks-one-cell", "w0 w1 w2 | scan", "--simple"}}) {
    for (const char* asked : {"wait-free,lock-free", "lock-free,obstruction-free",
                              "linearizable,wait-free,lock-free,obstruction-free"}) {
      std::vector<std::string> words = question;
      words.insert(words.end(), {"--check", asked});
      const Json first = json(words, 1).at("properties");
      words.emplace_back("--keep-going");
      const Json all = json(words, 1).at("properties");
      for (const auto& entry : first.items()) {
        EXPECT_THAT(text(entry.value().at("verdict")),
                    testing::AnyOf("incomplete", text(all.at(entry.key()).at("verdict"))))
            << question[0] << ", " << asked << ": " << entry.key();
      }
    }
  }
}

TEST_F(Prove, SimpleRunsProveNothingOfAModelThatLooksAtItsValues) {
  EXPECT_THAT(text(json({"double-collect", "w0 | scan", "--simple", "--check", "wait-free"}, 3)
                       .at("reason")),
              HasSubstr("not data-independent"));
  // Nor does it help that another property breaks.
  const Json found = json({"locks-one-cell", "w0 w1 w2 | scan", "--simple", "--keep-going",
                           "--check", "wait-free,obstruction-free,linearizable"},
                          1);
  for (const Json& property : found.at("properties")) EXPECT_NE(property.at("verdict"), "holds");
  EXPECT_THAT(text(json({"bowman", "w0 | w1 | scan | scan", "--simple", "--check",
                         "linearizable,wait-free"},
                        1)
                       .at("warning")),
              HasSubstr("Theorem 5"));
}

TEST_F(Prove, AClientHoldsOnlyIfEveryPropertyWasProvedForIt) {
  const Json last =
      json({"double-collect", "--threads", "3", "--cells", "1"}, 1).at("clients").back();
  EXPECT_EQ(last.at("verdict"), "incomplete");
  EXPECT_EQ(last.at("proved"), Json::array({"linearizable"}));
}

TEST_F(Prove, TellsTheProgressConditionsApart) {
  const auto broken = [](const char* model, const char* client, int status) {
    const Json found = json({model, client, "--memory", "all-seq-cst", "--keep-going", "--check",
                             "all,wait-free,lock-free,obstruction-free"},
                            status);
    std::vector<std::string> names;
    for (const auto& entry : found.at("properties").items()) {
      if (entry.value().at("verdict") != "holds") names.push_back(entry.key());
    }
    return names;
  };
  using testing::ElementsAre;
  EXPECT_THAT(broken("jayanti2", "w0 | w0 scan", 0), ElementsAre());
  EXPECT_THAT(broken("double-collect", "w0 | scan", 1), ElementsAre("wait-free"));
  EXPECT_THAT(broken("bowman", "w0 | scan | scan", 1), ElementsAre("wait-free", "lock-free"));
  EXPECT_THAT(broken("left-right", "w0 | scan", 1),
              ElementsAre("wait-free", "lock-free", "obstruction-free"));
}

/// No scenario shows this, since its writes run out.
TEST_F(Prove, ShowsAScanThatStarvesAsACycle) {
  const Json run =
      json({"double-collect", "w0 | scan", "--save", "a.json"}, 1).at("counterexample");
  EXPECT_EQ(run.at("property"), "wait-free");
  EXPECT_EQ(run.at("cycle").at("last"), run.at("schedule").size());
  EXPECT_THAT(run_line(text(run.at("replay"))).output, HasSubstr("never returns"));
  EXPECT_THAT(snapcheck({"replay", "a.json"}).output, HasSubstr("VIOLATED: wait-free"));
  EXPECT_EQ(snapcheck({"check", "double-collect", text(run.at("scenario"))}).status, 0);
}

/// One register, and a scan that takes a detour when its thread's count is `unlucky`.
template <int period, int unlucky, int detour, int error>
struct Counter : Model {
  Register<Value> A{"A"};
  PerThread<int> scans{"scans", 0};
  void write(Cell, Value v) override { A.write(v, "wa"); }
  Snapshot scan() override {
    Snapshot result(n);
    *scans = (*scans + 1) % period;
    for (int k = 0; k < detour && *scans == unlucky; ++k) static_cast<void>(A.read("detour"));
    result[0] = A.read("a");
    if (*scans == unlucky) result[0] += error;
    return result;
  }
};

StepBounds one_step(int /*cells*/, int /*threads*/) { return {1, 1}; }

const Registration<Counter<50, 40, 0, 7>> fortieth{{.name = "wrong-40th"}};
const Registration<Counter<200, 100, 0, 7>> hundredth{{.name = "wrong-100th"}};
const Registration<Counter<9, 8, 300, 0>> slow{{.name = "slow-8th"}};
const Registration<Counter<9, 8, 2, 0>> late{{.name = "late-8th", .bounds = one_step}};
const Registration<Counter<1 << 30, -1, 0, 0>> counts{{.name = "counts-its-scans"}};

TEST_F(Prove, FollowsWhatAThreadRemembers) {
  EXPECT_EQ(json({"wrong-40th", "w0 | scan"}, 1).at("counterexample").at("schedule").size(), 40);
  EXPECT_THAT(text(json({"wrong-100th", "w0 | scan"}, 3).at("reason")),
              HasSubstr("a run of 101 operations seems to go wrong"));
}

TEST_F(Prove, FindsTheTrueBoundAndHoldsItToTheDeclaredOne) {
  EXPECT_EQ(json({"slow-8th", "w0 | scan"}, 0).at("max_steps").at("scan"), 301);
  const Json run = json({"late-8th", "w0 | scan"}, 1).at("counterexample");
  EXPECT_EQ(run.at("property"), "wait-free");
  EXPECT_EQ(run.at("schedule").size(), 7 + 2);
}

TEST_F(Prove, NamesWhatGrowsAndNeverPassesIt) {
  const Json found = json({"seqlock", "w0 scan", "--memory", "seq-cst"}, 3);
  EXPECT_THAT(text(found.at("reason")), HasSubstr("the register count keeps growing"));
  EXPECT_GT(found.at("clients").at(0).at("depth"), 100);
  EXPECT_THAT(found.dump(), Not(HasSubstr("holds")));
  EXPECT_THAT(text(json({"counts-its-scans", "w0 | scan"}, 3).at("reason")),
              HasSubstr("PerThread"));
}

TEST_F(Prove, StillShowsAViolationWhereStatesHaveNoEndAtLength) {
  json({"seqlock/no-cas", "w0 w1 | w1 scan", "--memory", "seq-cst"}, 1);
  json({"afek/no-borrow", "w0 | scan", "--check", "wait-free"}, 1);
  json({"seqlock", "w0 scan | scan", "--check", "obstruction-free", "--memory", "seq-cst"}, 1);
}

TEST_F(Prove, ReplaysAFaultThatNeedsManyOperations) {
  const Json found = json({"t-opt", "w0 scan"}, 4);
  EXPECT_THAT(text(found.at("error")), HasSubstr("scan#17"));
  EXPECT_EQ(run_line(text(found.at("replay"))).status, 4);
}

/// A write of 0 over a 1 keeps the lock.
struct KeepsTheLock : Model {
  CASRegister<bool> locked{"locked"};
  Register<Value> A{"A"};
  void write(Cell, Value v) override {
    while (locked.exchange(true, "lock")) continue;
    const Value old = A.read("old");
    A.write(v, "wa");
    if (v >= old) locked.write(false, "unlock");
  }
  Snapshot scan() override {
    Snapshot result(n);
    result[0] = A.read("a");
    return result;
  }
};
const Registration<KeepsTheLock> keeps{{.name = "keeps-the-lock", .progress = Progress::blocking}};

TEST_F(Prove, FindsADeadlock) {
  const Json found = json({"keeps-the-lock", "w0 | scan"}, 4);
  EXPECT_THAT(text(found.at("error")), HasSubstr("waits on locked"));
  EXPECT_EQ(run_line(text(found.at("replay"))).status, 4);
}

/// It is wrong only if thread 0 scans and thread 1 writes.
struct Lopsided : Model {
  Register<Value> A{"A"};
  void write(Cell, Value v) override { A.write(pid() == 1 ? 0 : v, "wa"); }
  Snapshot scan() override {
    Snapshot result(n);
    result[0] = A.read("a");
    return result;
  }
};
const Registration<Lopsided> lopsided{
    {.name = "lopsided-writer", .contract = {.single_writer = true, .single_scanner = true}}};

TEST_F(Prove, TriesTheThreadsInEveryOrder) {
  EXPECT_EQ(json({"lopsided-writer", "--cells", "1"}, 1).at("client"), "scan | w0");
}

TEST_F(Prove, SimpleRunsClaimNoMoreThanTheTheorem) {
  const auto warning = [](const char* model, const char* client) {
    return text(json({model, client, "--simple"}, 0).at("warning"));
  };
  EXPECT_THAT(warning("bowman", "w0 scan | w1 scan | w2"),
              HasSubstr("shown to be data-independent"));
  EXPECT_THAT(warning("jayanti2", "w0 | w0 scan"), HasSubstr("outside those assumptions"));
  // It is not linearizable, and no simple run shows that.
  EXPECT_THAT(
      text(json({"double-collect", "w0 | w1 | scan", "--simple", "--check", "linearizable"}, 3)
               .at("reason")),
      HasSubstr("not data-independent"));
}

/// It is right about cells 0 and 1, and reads cell 2 too early.
struct LastPair : Model {
  CASRegister<Snapshot> both{"both", Snapshot(n)};
  Register<Value> last{"last"};
  void write(Cell i, Value v) override {
    if (i == 2) return last.write(v, "wa");
    while (true) {
      const Snapshot old = both.read("wr");
      Snapshot now = old;
      now[i] = v;
      if (both.cas(old, now, "wa")) return;
    }
  }
  Snapshot scan() override {
    const Value early = last.read("a");
    Snapshot result = both.read("a");
    result[2] = early;
    return result;
  }
};
const Registration<LastPair> last_pair{{.name = "last-pair", .progress = Progress::lock_free}};

TEST_F(Prove, SimpleTriesEveryPair) {
  EXPECT_EQ(json({"last-pair", "w0 | w1 | w2 | scan", "--simple"}, 1)
                .at("counterexample")
                .at("schedule")
                .size(),
            5);
}

TEST_F(Prove, ObeysItsLimits) {
  for (const auto& limit :
       {std::pair{"--time-limit", "1e-9"}, {"--state-limit", "1000"}, {"--memory-limit", "1"}}) {
    const Json found = json({"jayanti3", limit.first, limit.second}, 3);
    EXPECT_THAT(text(found.at("reason")), HasSubstr("limit"));
    EXPECT_EQ(found.at("properties").at("linearizable").at("verdict"), "incomplete");
  }
}

TEST_F(Prove, RefusesBadInput) {
  for (const auto& [words, cause] : std::map<std::vector<std::string>, std::string>{
           {{"naive", "w0=1 | scan"}, "a client names no values"},
           {{"naive", "w0 | | scan"}, "thread 1 is empty"},
           {{"naive", "w0", "scan"}, "the client in quotes"},
           {{"naive", "w3", "--cells", "2"}, "out of range for a cell"},
           {{"naive", "w0 | scan", "--threads", "3"}, "the client has 2"},
           {{"naive", "--values", "17"}, "from 1 to 16"},
           {{"naive", "--values", "3", "--simple"}, "does not go with --values"},
           {{"jayanti1", "w0 | w0 | scan"}, "--ignore-contract"},
           {{"jayanti1", "--check", "F.6"}, "is for check"},
           {{"seqlock"}, "only seq-cst"},
           {{"left-right", "--memory", "seq-cst"}, "all-seq-cst"},
           {{"jayanti1", "--memory", "relaxed"}, "only seq-cst"}}) {
    EXPECT_THAT(text(json(words, 2).at("error")), HasSubstr(cause));
  }
}

TEST_F(Prove, IsTheSameForAnyNumberOfJobs) {
  for (const auto& [model, status] : {std::pair{"jayanti3", 0}, {"jayanti3/no-toggle", 1}}) {
    const Json alone = json({model, "w0 scan | w0 scan", "--jobs", "1"}, status);
    EXPECT_EQ(json({model, "w0 scan | w0 scan", "--jobs", status == 0 ? "2" : "5"}, status), alone);
  }
}

class EveryMutant : public testing::TestWithParam<std::string> {};

TEST_P(EveryMutant, IsCaughtWithNoClient) {
  const CommandResult result =
      snapcheck({"prove", GetParam(), "--json", "--check", "linearizable"});
  EXPECT_EQ(result.status, 1) << result.output;
}

/// `afek/no-borrow` is linearizable, and the other two take too long for a test.
std::vector<std::string> quick_mutants() {
  const std::set<std::string> others{"jayanti3/shared-b", "afek/no-version", "afek/no-borrow"};
  std::vector<std::string> names{"naive", "double-collect"};
  for (const std::string& name : papers_gallery()) {
    if (name.find('/') != std::string::npos && !others.contains(name)) names.push_back(name);
  }
  return names;
}

INSTANTIATE_TEST_SUITE_P(Prove, EveryMutant, testing::ValuesIn(quick_mutants()), as_identifier);

}  // namespace
}  // namespace snapcheck::test

// The real program: its streams, its limits, and the commands that talk.
#include <fmt/format.h>

#include "harness/input/json.hpp"
#include "tests/support/support.hpp"

namespace snapcheck::test {
namespace {

/// Far beyond any machine, however fast the search becomes.
constexpr std::string_view endless =
    R"(snapcheck check jayanti3 "w0=1 w1=2 scan | w0=3 w1=4 scan | w0=5 w1=6 scan | w0=7 w1=8 scan | scan scan | scan scan | scan scan | scan scan" --json)";

void expect_incomplete(const std::string& command, const std::string& reason) {
  const CommandResult result = shell(command);
  EXPECT_EQ(result.status, 3);
  const Json report = Json::parse(result.output);
  EXPECT_EQ(report["verdict"], "incomplete");
  EXPECT_THAT(report["reason"].get<std::string>(), HasSubstr(reason));
  for (const Json& property : report["properties"]) {
    EXPECT_EQ(property["verdict"], "incomplete");
    EXPECT_EQ(property["exhaustive"], false);
  }
}

TEST(Unfinished, TimeLimit) {
  expect_incomplete(fmt::format("{} --time-limit 0.1", endless), "time limit");
  expect_incomplete(fmt::format("{} --time-limit 0.1 --search full", endless), "time limit");
}

TEST(Unfinished, StateLimit) {
  for (const char* search : {"states", "rc11", "full", "bound", "random", "pct"}) {
    SCOPED_TRACE(search);
    expect_incomplete(
        fmt::format("snapcheck check jayanti2 --json --state-limit 100 --search {}", search),
        "the state limit of 100 was reached");
  }
}

TEST(Unfinished, StateLimitStopsAtTheSamePlaceEveryTime) {
  const std::string command = "snapcheck check jayanti2 --json --jobs 1 --state-limit 5000";
  const std::string first = shell(command).output;
  EXPECT_THAT(first, HasSubstr("the state limit of 5,000"));
  EXPECT_EQ(shell(command).output, first);
}

TEST(Unfinished, StateLimitThatIsNotReachedChangesNothing) {
  for (const std::string command : {"check jayanti1", "check naive", "check seqlock",
                                    "prove jayanti1", "sweep jayanti1 --ops 2"}) {
    EXPECT_EQ(shell("snapcheck " + command + " --state-limit 18446744073709551615").output,
              shell("snapcheck " + command).output);
  }
}

TEST(Unfinished, MemoryLimit) {
  expect_incomplete(fmt::format("{} --memory-limit 40", endless), "memory limit of 40 MB");
}

/// Presses Ctrl-C from the moment that the program has a handler for it, however long that takes.
/// Its input never ends, and has nothing to read.
std::string interrupted(std::string_view command) {
  return fmt::format(R"sh(/usr/bin/python3 -c '
import re, signal, subprocess, sys, time
child = subprocess.Popen(sys.argv[1:], stdin=subprocess.PIPE)
while child.poll() is None:
    status = open(f"/proc/{{child.pid}}/status").read()
    if "snapcheck" in status and int(re.search(r"SigCgt:\s*(\w+)", status)[1], 16) >> signal.SIGINT - 1 & 1:
        child.send_signal(signal.SIGINT)
    time.sleep(0.05)
sys.exit(child.returncode)' {})sh",
                     command);
}

TEST(Unfinished, CtrlC) { expect_incomplete(interrupted(endless), "interrupted"); }

TEST(Unfinished, CtrlCWhileWaitingForInput) {
  for (const char* command : {"history -", "step naive"}) {
    EXPECT_EQ(shell(interrupted(fmt::format("snapcheck {}", command))).status, 3);
  }
}

TEST(Unfinished, BoundAndRandomThatFindNothing) {
  expect_incomplete("snapcheck check jayanti1 --search bound --bound 1 --json",
                    "at most 1 preemptions");
  expect_incomplete("snapcheck check jayanti1 --search random --runs 50 --seed 7 --json", "seed 7");
}

TEST(Unfinished, SaysWhatWasCovered) {
  const Json report =
      Json::parse(shell("snapcheck check jayanti3 'w0=1 scan | w1=2 scan | w2=3 scan' "
                        "--check linearizable --memory-limit 45 --json")
                      .output);
  EXPECT_EQ(report["verdict"], "incomplete");
  EXPECT_GT(report["states"], 1000);
}

TEST(Unfinished, KeepGoingKeepsWhatItFoundBeforeTheLimitAtLength) {
  const std::string command =
      "snapcheck check jayanti3/no-publish-validate 'w0=1 w1=2 w0=3 | scan | scan' --memory-limit "
      "60 --no-reduce dead-values,inclusion,private-steps,twins --jobs 2 --json";
  const CommandResult result = shell(command + " --keep-going");
  EXPECT_EQ(result.status, 1);
  const Json report = Json::parse(result.output);
  EXPECT_THAT(report["reason"].get<std::string>(), HasSubstr("memory limit"));
  EXPECT_EQ(report["counterexample"], Json::parse(shell(command).output)["counterexample"]);
  for (const Json& property : report["properties"]) EXPECT_NE(property["verdict"], "holds");
}

TEST(Unfinished, StoppingAtAViolationPassesNothingElse) {
  const Json properties =
      Json::parse(snapcheck({"check", "jayanti1/late-off", "--json"}).output)["properties"];
  EXPECT_EQ(properties["F.6"]["verdict"], "violated");
  EXPECT_EQ(properties["F.7a"]["verdict"], "incomplete");
}

TEST(RandomSearch, RepeatsWithItsSeedAndVariesWithout) {
  const auto with = [](const char* seed) {
    return Json::parse(snapcheck({"check", "jayanti1", "w0=1 w0=2 | w1=3 w1=4 | scan scan",
                                  "--search", "random", "--runs", "8", "--seed", seed, "--json"})
                           .output)["outcomes"];
  };
  EXPECT_EQ(with("1"), with("1"));
  EXPECT_NE(with("1"), with("2"));
}

TEST(Streams, ResultsGoToStandardOutputAndAllElseToStandardError) {
  const CommandResult result =
      shell("snapcheck check jayanti1 'w0=2 w1=3 | scan' --count --json --verbose 2>/dev/null");
  const Json report = Json::parse(result.output);
  EXPECT_EQ(report["interleavings"].dump(), "1949");
  EXPECT_EQ(report["outcomes"].dump(), "[[[0,0]],[[2,0]],[[2,3]]]");
  EXPECT_EQ(report["max_steps"].dump(), R"({"write":3,"scan":8})");
  EXPECT_EQ(report["properties"]["F.6"].dump(),
            R"({"verdict":"holds","exhaustive":true,"exercised":true})");
  EXPECT_EQ(shell("snapcheck check nothing 2>/dev/null").output, "");
  EXPECT_EQ(shell("snapcheck list >/dev/full 2>/dev/null").status, 2);
}

TEST(Streams, ProgressShowsOnATerminalOnly) {
  std::string command;
  std::string shown;
  // On a stalled machine, a short search may end before its first line is due.
  for (double seconds = 1.25; seconds < 20 && shown.find(" states, ") == std::string::npos;
       seconds *= 2) {
    command = fmt::format("{} --jobs 1 --time-limit {}", endless, seconds);
    shown = shell("script -qec '" + command + "' /dev/null </dev/null").output;
  }
  EXPECT_THAT(shown, testing::ContainsRegex(" states, [0-9]+ s, "));
  EXPECT_EQ(shell(command + " 2>&1 >/dev/null").output, "");
}

TEST(List, ShowsEachModelWithItsContract) {
  EXPECT_THAT(snapcheck({"list", "jayanti2"}).output,
              testing::ContainsRegex("jayanti2\n.*\n +contract +any writers, one scanner"));
  EXPECT_EQ(Json::parse(shell("snapcheck list --json").output)["models"].size(),
            std::ranges::count_if(all_models(), [](const ModelType* model) {
              return std::string_view(model->file).starts_with("models/");
            }));
}

TEST(Explain, EveryPropertyHasAStatementAMeaningAndAWayToBreakIt) {
  for (const Property& entry : catalog()) {
    const std::string text = shell(fmt::format("snapcheck explain {}", entry.id)).output;
    EXPECT_THAT(text, testing::ContainsRegex(
                          "\n\n  [^ ].*\n\n[A-Z].*\nUpheld by .*\n  (snapcheck|\\./run test) "))
        << entry.id;
  }
  EXPECT_THAT(shell("snapcheck explain f.6").output,
              HasSubstr(R"(if (X.read("wx")) B[i].write(v, "wb");)"));
}

TEST(Explain, EveryModelShowsItsSource) {
  for (const std::string& name : gallery()) {
    EXPECT_THAT(snapcheck({"explain", name}).output, testing::ContainsRegex("override|virtual"))
        << name;
  }
}

class Stepping : public InScratch {
 protected:
  static CommandResult typed(const std::string& input) {
    write_file("input", input);
    return shell("snapcheck step naive < input 2>&1");
  }
};

TEST_F(Stepping, ShowsMemoryAndEachThreadsNextStep) {
  const CommandResult result = typed("0\n");
  EXPECT_EQ(result.status, 0);
  EXPECT_THAT(result.output, testing::EndsWith(R"(Memory after 1 step
  A[0] = 2  A[1] = 0
Next
  0:  w1=3  wa  write A[1] := 3
  1:  scan  a   read A[0]
)"));
}

TEST_F(Stepping, SaysWhetherAViolationIsStillReachable) {
  EXPECT_THAT(typed("0\nreach\n").output, HasSubstr("No violation is reachable"));
  EXPECT_THAT(typed("0\r\nundo\r\nT1\r\nreach\r\n").output,
              HasSubstr("A violation of linearizable is reachable from here: 0 0 1"));
  EXPECT_THAT(typed("1 0 0 1\nreach\n").output, HasSubstr("violated already"));
}

TEST_F(Stepping, SavesWhatReplays) {
  EXPECT_EQ(typed("1\nrun 0\nrun 0\n1\nshow\nsave my run.json\nquit\nundo\n").status, 1);
  EXPECT_EQ(snapcheck({"replay", "my run.json"}).status, 1);
}

TEST_F(Stepping, AMistakeInAPipeStopsIt) {
  for (const char* input : {"0\njump\n", "0\n0 0\n", "0\nundo 2\n"}) {
    const CommandResult result = typed(input);
    EXPECT_EQ(result.status, 2);
    EXPECT_THAT(result.output, HasSubstr("error: line 2: "));
  }
}

}  // namespace
}  // namespace snapcheck::test

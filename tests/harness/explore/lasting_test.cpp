// Searches that are killed and resumed, or spread over several processes, against plain ones.
#include <fmt/format.h>

#include <cmath>
#include <csignal>

#include "harness/input/files.hpp"
#include "harness/input/json.hpp"
#include "tests/support/support.hpp"

namespace snapcheck::test {
namespace {

namespace fs = std::filesystem;

/// Between them: open and closed tables, every monitor, counting, loops, cycles, and violations.
const std::map<std::string, std::string> searches{
    {"axioms", R"(check jayanti3 "w0=1 scan | scan" --count)"},
    {"open tables", R"(check afek "w0=1 w0=2 | w1=3 | scan")"},
    {"private steps", R"(check afek-bounded "w0=1 w0=2 | w1=3 w1=4 | scan" --check linearizable)"},
    {"violation", "check jayanti2/single-forward --check linearizable,F.7 --keep-going"},
    {"loops", R"(check left-right "w0=1 w1=2 | w0=3 | scan | scan" --memory all-seq-cst --count)"},
    {"proof", R"(prove jayanti2 "w0 w1 | w0 | scan")"},
    {"many clients", "prove jayanti1/late-on --threads 2"},
    {"starving", R"(prove bowman "w0 | w1 | scan | scan" --check linearizable,wait-free)"},
};

std::vector<std::string> names(bool slow) {
  std::vector<std::string> some;
  for (const auto& [name, command] : searches) {
    if (slow == (name == "open tables" || name == "private steps" || name == "loops" ||
                 name == "many clients"))
      some.push_back(name);
  }
  return some;
}

/// Over shared memory, with nothing but the loopback interface to talk on.
std::string mpirun(int processes) {
  return fmt::format(
      "mpirun --allow-run-as-root --oversubscribe --bind-to none --quiet --mca pml ob1 --mca btl "
      "self,vader "
      "--mca btl_vader_single_copy_mechanism none --mca oob_tcp_if_include lo --mca plm_rsh_agent "
      "false "
      "--mca mpi_yield_when_idle 1 --mca orte_tmpdir_base \"$PWD\" -n {} ",
      processes);
}

class Lasting : public InScratch, public testing::WithParamInterface<std::string> {
 protected:
  static CommandResult plain() { return shell(command()); }
  static std::string command() {
    return fmt::format("snapcheck {} --json", searches.at(GetParam()));
  }

  static void expect_same(const CommandResult& found, const CommandResult& truth) {
    EXPECT_EQ(found.status, truth.status);
    EXPECT_EQ(found.output, truth.output);
  }
};

TEST_P(Lasting, ASearchThatIsKilledAtRandomGivesTheSameReport) {
  const CommandResult truth = plain();
  ASSERT_LE(truth.status, 1);
  Random random = seeded(GetParam().size());
  CommandResult result{3, ""};
  // The waits grow, so that this ends on a slow machine too.
  for (int round = 1; result.status > 1 && round < 30; ++round) {
    result = shell(fmt::format(
        "timeout --preserve-status -s {} {} {} --jobs {} --checkpoint saved --checkpoint-every "
        "0.01 2>/dev/null",
        round % 2 == 0 ? "TERM" : "KILL", std::pow(1.35, round) * 0.001 * between(random, 10, 30),
        command(), between(random, 1, 2)));
    ASSERT_THAT(result.status, testing::AnyOf(truth.status, 3, 128 + SIGKILL, 128 + SIGTERM))
        << result.output;
    // A stop that comes after the verdict is known leaves a true report, but a poorer one.
    if (result.status == truth.status && result.output != truth.output) result.status = 3;
  }
  expect_same(result, truth);
  expect_same(shell(command() + " --checkpoint saved 2>/dev/null"), truth);
}

TEST_P(Lasting, SeveralProcessesGiveTheSameReport) {
  const CommandResult truth = plain();
  const int processes = 2 + static_cast<int>(GetParam().size() % 2);
  expect_same(shell(mpirun(processes) + command()), truth);
}

INSTANTIATE_TEST_SUITE_P(Each, Lasting, testing::ValuesIn(names(false)), as_identifier);
INSTANTIATE_TEST_SUITE_P(AtLength, Lasting, testing::ValuesIn(names(true)), as_identifier);

class Checkpoints : public InScratch {
 protected:
  static constexpr std::string_view search =
      R"(snapcheck check jayanti3 "w0=1 w1=2 | scan | scan" --check linearizable --json)";
};

TEST_F(Checkpoints, ALowLimitStillGetsThereInTheEndWithAnyNumberOfProcessesAtLength) {
  const CommandResult truth = shell(std::string(search));
  CommandResult result{3, ""};
  std::uint64_t most = 0;
  int rounds = 0;
  for (; result.status == 3 && rounds < 20; ++rounds) {
    // The first round has a time limit, which is over at once.
    result = shell(fmt::format("{}{} --checkpoint saved {} 2>/dev/null",
                               rounds % 3 == 0 ? "" : mpirun(1 + rounds % 3), search,
                               rounds == 0 ? "--time-limit 1e-9" : "--state-limit 110000"));
    const std::uint64_t states = Json::parse(result.output)["states"];
    // The first searches are small ones, whose count is dropped once the tables have closed.
    EXPECT_TRUE(states > most || states < 110'000) << "it must go on from where it was";
    most = states;
  }
  EXPECT_GT(rounds, 2);
  EXPECT_EQ(result.output, truth.output);
}

TEST_F(Checkpoints, AreSavedAtTheMemoryLimitAtLength) {
  const std::string large =
      R"(snapcheck prove jayanti3 "w0 | scan | scan" --check linearizable --no-reduce dead-values,twins --checkpoint saved --json)";
  const Json first = Json::parse(shell(large + " --memory-limit 60").output);
  EXPECT_THAT(first["reason"].get<std::string>(), HasSubstr("memory limit"));
  EXPECT_GT(fs::file_size("saved"), 1'000'000);
  EXPECT_EQ(shell(large + " 2>/dev/null").status, 0);
}

TEST_F(Checkpoints, ThatAreDamagedOrForeignAreRefusedAndKept) {
  const std::string command = "snapcheck check jayanti1 --checkpoint saved 2>&1";
  ASSERT_EQ(shell(command).status, 0);
  const std::string whole = read_file("saved");
  const auto expect_refused = [](const std::string& line, const std::string& bytes,
                                 const char* cause) {
    write_file("saved", bytes);
    const CommandResult result = shell(line);
    EXPECT_EQ(result.status, 2) << line;
    EXPECT_THAT(result.output, HasSubstr(cause));
    EXPECT_EQ(read_file("saved"), bytes);
  };
  Random random = seeded(17);
  for (int round = 0; round < 12; ++round) {
    std::string bytes = whole;
    bytes[between(random, 24, std::ssize(whole) - 1)] ^= 1 << between(random, 0, 7);
    expect_refused(command, bytes, "damaged");
    expect_refused(
        command, whole.substr(0, round < 4 ? 8 * round : between(random, 0, std::ssize(whole) - 1)),
        "damaged");
  }
  expect_refused(command, whole + "12345678", "damaged");
  expect_refused(command, "my thesis", "no checkpoint");
  expect_refused(command, "snapcheck checkpoint v2\n" + whole.substr(24), "another version");
  for (const char* other : {"check jayanti2", "check jayanti1 scan", "check jayanti1 --check F",
                            "check jayanti1 --count", "check jayanti1 --cells 3",
                            "check jayanti1 --no-reduce values", "prove jayanti1"}) {
    expect_refused(fmt::format("snapcheck {} --checkpoint saved 2>&1", other), whole,
                   "another question: check jayanti1");
  }
  write_file("rebuilt", read_file(fs::path(SNAPCHECK_BINARY_DIR) / "snapcheck") + '!');
  expect_refused("chmod +x rebuilt; ./rebuilt check jayanti1 --checkpoint saved 2>&1", whole,
                 "another build");
  expect_refused("snapcheck check jayanti1 --checkpoint saved --html saved 2>&1", whole,
                 "would overwrite");
}

TEST_F(Checkpoints, ServeOneCommandAtATime) {
  const std::string command = "snapcheck check naive scan --checkpoint saved 2>&1";
  {
    const Claim first("saved");
    EXPECT_NE(fs::status(".saved.lock").permissions() & fs::perms::others_write, fs::perms::none);
    const CommandResult second = shell(command);
    EXPECT_EQ(second.status, 2);
    EXPECT_THAT(second.output, HasSubstr("another command is using 'saved'"));
  }
  EXPECT_EQ(shell(command).status, 0);
  EXPECT_EQ(shell("ls -A").output, "saved\n");
}

TEST_F(Checkpoints, OfVersionOneAreStillReadAsFarAsTheirBuild) {
  fs::copy_file(source("tests/data/checkpoint-v1"), "saved");
  EXPECT_THAT(shell("snapcheck check naive scan --checkpoint saved 2>&1").output,
              HasSubstr("another build"));
}

TEST_F(Checkpoints, AreOnlyForTheSearchesThatCanUseThem) {
  for (const char* words : {"seqlock --checkpoint saved", "naive --search full --checkpoint saved",
                            "naive --checkpoint-every 5", "naive --checkpoint no/where",
                            "naive --checkpoint ''", "naive --checkpoint ."}) {
    EXPECT_EQ(shell(fmt::format("snapcheck check {} 2>/dev/null", words)).status, 2) << words;
  }
  EXPECT_FALSE(fs::exists("saved"));
}

class Processes : public Checkpoints {};

TEST_F(Processes, OneThatDiesNeverLeadsToAPassAtLength) {
  ASSERT_EQ(shell(mpirun(2) + "snapcheck check jayanti1").status, 0) << "mpirun must work";
  const std::string endless =
      R"(snapcheck check jayanti3 "w0=1 w1=2 | w0=3 w1=4 | scan scan | scan scan | scan | scan | scan" --json)";
  for (const int victim : {0, 1}) {
    // The kernel kills the victim once it has worked for a second.
    write_file("job", fmt::format("[ $OMPI_COMM_WORLD_RANK = {0} ] || exec {1}\n"
                                  "(ulimit -t 1; exec {1}); echo $? >died{0}; kill -KILL $$",
                                  victim, endless));
    const CommandResult result = shell(mpirun(2) + "sh job 2>/dev/null");
    EXPECT_EQ(read_file(fmt::format("died{}", victim)), fmt::format("{}\n", 128 + SIGKILL));
    EXPECT_GT(result.status, 1);
    EXPECT_THAT(result.output, Not(HasSubstr("holds")));
  }
}

TEST_F(Processes, OneThatMeetsALimitOrAsksSomethingElseStopsThemAll) {
  for (const auto& [second, reason] : std::map<std::string, std::string>{
           {fmt::format("{} --memory-limit 5", search), "memory limit"},
           {"snapcheck check naive scan", "not doing the same search"},
           {"snapcheck check --no-such-option", "no-such-option"}}) {
    const CommandResult result =
        shell(fmt::format("{}{} : -n 1 {} 2>/dev/null", mpirun(1), search, second));
    EXPECT_EQ(result.status, 3) << second;
    EXPECT_THAT(result.output, HasSubstr(reason));
  }
}

TEST_F(Processes, ServeAUsersModelAndWriteEachFileOnce) {
  const std::string command = "seqlock check seqlock/hasty --check linearizable --save ";
  const CommandResult truth = shell(command + "one.json");
  const CommandResult result = shell(mpirun(2) + command + "two.json");
  EXPECT_EQ(std::tie(result.status, result.output), std::tie(truth.status, truth.output));
  EXPECT_EQ(read_file("two.json"), read_file("one.json"));
}

TEST_F(Processes, EachReturnsTheVerdict) {
  for (const auto& [model, status] :
       {std::pair{"naive", "1\n"}, {"jayanti1", "0\n"}, {"nothing", "2\n"}}) {
    write_file("job",
               fmt::format("snapcheck check {}; echo $? >status$OMPI_COMM_WORLD_RANK", model));
    shell(mpirun(2) + "sh job 2>/dev/null");
    EXPECT_EQ(read_file("status0"), status);
    EXPECT_EQ(read_file("status1"), status);
  }
}

TEST_F(Processes, ThatAreFewerThanTheLauncherSaysDoNotGoOn) {
  const CommandResult result =
      shell(mpirun(2) + "env OMPI_COMM_WORLD_SIZE=3 snapcheck check jayanti1 2>&1");
  EXPECT_EQ(result.status, 2);
  EXPECT_THAT(result.output, HasSubstr("started 3 processes, but MPI has joined 2"));
}

}  // namespace
}  // namespace snapcheck::test

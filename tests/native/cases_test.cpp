// Runs each row of cases.tsv, and what the reports of real code offer besides a verdict.
#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>

#include <snapcheck/gtest.hpp>
#include <thread>

#include "tests/support/support.hpp"

namespace snapcheck::test {
namespace {

std::vector<std::string> rows() {
  std::vector<std::string> lines =
      absl::StrSplit(read_file(source("tests/native/cases.tsv")), '\n', absl::SkipEmpty());
  std::erase_if(lines, [](const std::string& line) { return line.starts_with('#'); });
  return lines;
}

std::string command_in(const std::string& row) { return row.substr(0, row.find('\t')); }

std::string with_single_spaces(const std::string& text) {
  return absl::StrJoin(absl::StrSplit(text, absl::ByAnyChar(" \n"), absl::SkipEmpty()), " ");
}

std::string headline_in(const std::string& report) {
  const std::size_t start = report.rfind("VIOLATED: ");
  return start == std::string::npos
             ? report
             : report.substr(start, report.find_first_of(",.", start) - start);
}

class Row : public testing::TestWithParam<std::string> {};

TEST_P(Row, GetsItsAnswer) {
  const std::vector<std::string> fields = absl::StrSplit(GetParam(), '\t');
  const CommandResult result = run_line("snapcheck " + fields[0]);
  ASSERT_EQ(result.status, std::stoi(fields[1])) << result.output;
  if (fields.size() > 2) {
    EXPECT_THAT(with_single_spaces(result.output), HasSubstr(fields[2]));
  }
  EXPECT_THAT(result.output, Not(HasSubstr("/c++/")));
  if (result.status != 1) return;
  const std::size_t line = result.output.find("snapcheck replay ");
  ASSERT_NE(line, std::string::npos) << result.output;
  const CommandResult again =
      run_line(result.output.substr(line, result.output.find('\n', line) - line));
  EXPECT_EQ(again.status, 1) << again.output;
  EXPECT_EQ(headline_in(again.output), headline_in(result.output));
}

INSTANTIATE_TEST_SUITE_P(RealCode, Row, testing::ValuesIn(rows()),
                         [](const testing::TestParamInfo<std::string>& row) {
                           return as_identifier({command_in(row.param), row.index});
                         });

TEST(RealCode, NoSearchOrWeakerOrderTurnsAViolationIntoAPassAtLength) {
  for (const std::string& row : rows()) {
    const std::string command = command_in(row);
    if (!command.starts_with("check") || command.find(" --") != std::string::npos) continue;
    const int status = row[command.size() + 1] - '0';
    for (const char* option : {" --search rc11", " --search rc11 --no-reduce all",
                               " --jobs 1 --no-reduce all", " --memory relaxed"}) {
      const bool weaker = std::string_view(option).ends_with("relaxed");
      if (weaker && status == 0) continue;
      EXPECT_THAT(run_line("snapcheck " + command + option + " --state-limit 300000").status,
                  testing::AnyOf(status, weaker ? 1 : status, 3))
          << command << option;
    }
  }
}

class RealRuns : public InScratch {};

TEST_F(RealRuns, AreSavedAndDrawn) {
  for (const char* model :
       {"one-word-thrice", "locks-in-turn", "pointer-frees-early", "aba", "assertion"}) {
    const Json found = json({"check", model, "--save", "run.json", "--html", "run.html"}, 1);
    const Json again = json({"replay", "run.json"}, 1);
    EXPECT_EQ(again["counterexample"]["property"], found["counterexample"]["property"]) << model;
  }
  snapcheck({"check", "pointer-frees-early", "--html", "run.html"});
  EXPECT_THAT(read_file("run.html"), HasSubstr("delete old;"));
}

TEST(RealCode, AnAccessIsNamedByItsLineInTheOptionMemory) {
  const Json answer = json({"weaken", "flag", "next | next"}, 0);
  ASSERT_EQ(answer["orders"].size(), 2);
  EXPECT_EQ(snapcheck({"check", "flag", "--memory", answer["memory"]}).status, 0);
  for (const auto& [label, order] : answer["orders"].items())
    EXPECT_EQ(snapcheck({"check", "flag", "--memory", label + "=relaxed"}).status, 1) << label;
}

TEST(RealCode, CanBeCheckedByHolds) {
  EXPECT_TRUE(holds("pointer", "store(1) | load"));
  EXPECT_FALSE(holds("pointer-frees-early", "store(1) | load"));
}

TEST(RealCode, IsRefusedWhileTheProgramHasAThreadOfItsOwn) {
  std::atomic<bool> over = false;
  std::thread other([&] { over.wait(false); });
  const CommandResult result = snapcheck({"check", "pointer"});
  over = true;
  over.notify_one();
  other.join();
  EXPECT_EQ(result.status, 4);
  EXPECT_THAT(result.output, HasSubstr("started a thread"));
  EXPECT_EQ(snapcheck({"check", "pointer"}).status, 0);
}

TEST(RealCode, HasTheSameStatesWhateverTheSizeOfItsHeap) {
  const auto states = [](const char* model) {
    return json({"check", model, "--memory", "seq-cst"}, 0)["states"];
  };
  EXPECT_EQ(states("xenium-left-right-with-64-mb"), states("xenium-left-right"));
}

TEST(RealCode, AloneTakesAllowRaces) {
  const CommandResult result = snapcheck({"check", "drawn-shim", "--allow-races"});
  EXPECT_EQ(result.status, 2);
  EXPECT_THAT(result.output, HasSubstr("for real code"));
}

}  // namespace
}  // namespace snapcheck::test

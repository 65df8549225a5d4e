// The lessons must show the real code, define what they display, and say only what is so of a run.
#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>
#include <fmt/format.h>

#include "checks/axioms/instants.hpp"
#include "harness/cli/teaching/lessons.hpp"
#include "harness/report/words.hpp"
#include "tests/support/support.hpp"

namespace snapcheck::test {
namespace {

constexpr int lessons = 10;

std::string text_of(int lesson) { return read_file(source(course_pages().at(lesson))); }

struct Block {
  std::string kind;
  std::string text;
  /// Where it starts in the lesson.
  std::size_t at;
  /// The picture that opens a lesson comes before the code and the definitions.
  bool is_picture;
};

std::vector<Block> blocks_in(const std::string& text) {
  std::vector<Block> blocks;
  for (std::size_t at = 0; (at = text.find("```", at)) != std::string::npos; at += 3) {
    const std::size_t body = text.find('\n', at) + 1;
    const std::size_t end = text.find("```", body);
    blocks.push_back({text.substr(at + 3, body - at - 4), text.substr(body, end - body), at,
                      text.substr(0, at).ends_with("<!-- picture -->\n")});
    at = end;
  }
  return blocks;
}

std::unique_ptr<Command> command_of(const Block& block) { return command_in(block.text); }

Answer answer_to(const Block& block) {
  std::stringstream unused;
  return command_of(block)->run({unused, unused});
}

bool shows_a_run(const Block& block) {
  return block.kind == "sh" && command_of(block)->syntax.name != "learn" &&
         command_of(block)->syntax.name != "step";
}

/// The runs that a lesson shows, and those of its solutions.
std::vector<Execution> runs_in(int lesson) {
  std::vector<Execution> runs;
  for (const Block& block : blocks_in(text_of(lesson))) {
    if (shows_a_run(block)) {
      if (const auto run = answer_to(block).execution) runs.push_back(*run);
    } else if (const auto solution =
                   block.kind == "sh" ? solution_in(*command_of(block)) : std::nullopt) {
      runs.push_back(solution->exercise.played(solution->script));
    }
  }
  return runs;
}

class Lesson : public InScratch, public testing::WithParamInterface<int> {};

TEST_P(Lesson, ListsTheCodeThatItRunsBeforeItRunsIt) {
  std::string sources;
  for (const char* name : {"naive.cpp", "broken/double_collect.cpp", "jayanti1.hpp", "jayanti2.hpp",
                           "jayanti3.hpp", "afek.hpp"}) {
    sources += absl::StrReplaceAll(read_file(source("models") / name), {{"\n  ", "\n"}});
  }
  bool listed = false;
  std::string diff;
  for (const Block& block : blocks_in(text_of(GetParam()))) {
    if (block.kind == "diff") diff = block.text;
    if (block.kind == "cpp") {
      listed = true;
      for (const auto function : absl::StrSplit(block.text, "\n\n"))
        EXPECT_THAT(sources, HasSubstr(std::string(function)));
    }
    if (block.kind != "sh" || command_of(block)->operands.empty()) continue;
    std::string change;
    for (const DiffLine& line : Listing(find_model(command_of(block)->operands[0])).change())
      change += line.marked() + '\n';
    EXPECT_TRUE(change.empty() || change == diff) << block.text << change;
    EXPECT_TRUE(listed || block.is_picture || !answer_to(block).execution) << block.text;
  }
}

TEST_P(Lesson, DefinesEachLabelAndPropertyBeforeItIsDisplayed) {
  std::string earlier;
  for (int lesson = 1; lesson < GetParam(); ++lesson) earlier += text_of(lesson);
  const std::string text = text_of(GetParam());
  for (const Block& block : blocks_in(text)) {
    if (block.kind != "sh" || block.is_picture) continue;
    std::vector<std::string> displayed = command_of(block)->search.check.names;
    if (const auto run = shows_a_run(block) ? answer_to(block).execution : std::nullopt) {
      for (const Step& step : run->history.steps) displayed.push_back(step.site->label);
      for (const Execution::Broken& broken : run->broken) {
        if (command_of(block)->search.check.names.empty())
          displayed.emplace_back(broken.property->id);
      }
    }
    for (const std::string& name : displayed)
      EXPECT_THAT(earlier + text.substr(0, block.at), HasSubstr('`' + name + '`')) << block.text;
  }
}

TEST_P(Lesson, OpensWithAPictureAndAsksOneQuestion) {
  const std::string text = text_of(GetParam());
  EXPECT_TRUE(blocks_in(text).at(0).is_picture);
  EXPECT_LT(blocks_in(text).at(0).at, text.find("\n## "));
  EXPECT_NE(text.find("choice right"), std::string::npos);
  EXPECT_EQ(text.find("choice right"), text.rfind("choice right"));
}

TEST_P(Lesson, HasExercisesWhoseCommandsWorkAsPrinted) {
  std::vector<Solution> solutions;
  for (const Block& block : blocks_in(text_of(GetParam()))) {
    if (const auto solution = block.kind == "sh" ? solution_in(*command_of(block)) : std::nullopt)
      solutions.push_back(*solution);
  }
  EXPECT_EQ(std::ssize(solutions),
            std::ranges::count(assignments(), GetParam(), &Assignment::lesson));
  for (const auto& [exercise, script] : solutions) {
    const std::string& name = exercise.challenge.id;
    const std::string printed = snapcheck({"learn", "--exercise", name}).output;
    const std::size_t step = printed.find("snapcheck step ");
    EXPECT_EQ(shell(printed.substr(step, printed.find('\n', step) - step) + " </dev/null").status,
              0);
    std::string answers = "student,exercise,answer\n";
    for (const Assignment& other : assignments())
      answers += fmt::format("s,{},{}\n", other.name, address_of(script));
    write_file("answers.csv", answers);
    const Json report =
        Json::parse(snapcheck({"learn", "--answers", "answers.csv", "--json"}).output);
    for (const Json& row : report.at("marks")) {
      // Lesson 8 returns to the run of exercise 4, and asks something else about it.
      if (std::set<std::string>{name, row.at("exercise")} == std::set<std::string>{"4", "8"})
        continue;
      EXPECT_EQ(row.at("mark") == "right", row.at("exercise") == name) << name << " on " << row;
    }
    EXPECT_EQ(snapcheck({"learn", "--exercise", name, "--answer", "0"}).status, 1);
  }
}

INSTANTIATE_TEST_SUITE_P(Every, Lesson, testing::Range(1, lessons + 1));

TEST(Course, TakesEverySolutionThatWasReleased) {
  const std::vector<std::vector<std::string>> released{
      {"1", "0 1 1 0 0 1"},
      {"2", "2 2 2 2 0 1 2 2 2 2"},
      {"3", "1 1 1 1 1 1 0 0 0 0 0 0 1"},
      {"4", "0 1 2 2 2 0 0 2 2"},
      {"5", "1 1 0 0 0 0 0 1 1 1 1 1 1 1 1 1 0 1"},
      {"6", "0 0 0 1 1 1 1 1 1 1 1 1 1 1 1"},
      {"7", "1 0 0 0 0 1 1 0 0 0 0 1 1"},
      {"8", "0 1 1 2 2 2 0 0 2 2"},
      {"9", "1 1 1 0 0 1 1 1 1 1 1 1 0 0 0 0 1 1 1 1 1 1"},
      {"10", "1 1 1 1 0 0 0 1 1 1 1", "--stale", "6"}};
  for (const std::vector<std::string>& row : released) {
    std::vector<std::string> words{"learn", "--exercise", row[0], "--answer"};
    words.insert(words.end(), row.begin() + 1, row.end());
    EXPECT_EQ(snapcheck(words).status, 0) << row[0];
  }
}

/// A lesson says `words` of its run number `run`, and the report on that run has these lines.
struct Claim {
  int lesson;
  int run;
  std::string words;
  std::vector<std::string> lines;
};

/// A line for each step, each result, each broken property, the linearization, and
/// the steps at which Jayanti's rule has the operations take effect.
std::string account_of(const Execution& run) {
  const History& h = run.history;
  const auto scans = virtual_scans_by_step(run.subject());
  std::string account = fmt::format("\n{} steps\n", h.size());
  for (StepId id = 0; id < h.size(); ++id) {
    account += fmt::format("{} T{} {} {}{}\n", id + 1, h.thread_of(id), h.steps[id].site->label,
                           describe(h, id), scans[id].empty() ? "" : ' ' + symbol_of(scans[id][0]));
  }
  for (OpId op = 0; op < h.op_count(); ++op)
    account += name_of(h.ops, op) + ' ' + fate_of(h.ops[op]) + '\n';
  account += "broken:";
  for (const Execution::Broken& broken : run.broken)
    account += fmt::format(" {}", broken.property->id);
  account += "\norder:";
  for (const OpId op : order_of(run).value_or(Explanation{}).order)
    account += ' ' + to_text(h.ops[op]);
  account += "\nrule:";
  for (const auto& [op, step, missed] :
       instants_by_the_rule(run.subject()).value_or(std::vector<Instant>{}))
    account += fmt::format(" {} {}", to_text(h.ops[op]), step + 1);
  return account + '\n';
}

TEST(Course, SaysOnlyWhatIsSoOfEachRun) {
  // clang-format off
  const std::vector<Claim> claims{
    {1, 0, "another copies it", {"T1's scan (2,0)", "broken:"}},
    {1, 1, "it can return (0,3)", {"1 T1 a A[0] → 0", "4 T1 a A[1] → 3", "T1's scan (0,3)", "broken: linearizable"}},
    {1, 2, "Both collects found (0,1)", {"1 T1 a A[0] → 0", "4 T1 a A[1] → 1", "7 T1 b A[0] → 0", "10 T1 b A[1] → 1", "broken: linearizable"}},
    {1, 3, "the run is not linearizable", {"T1's scan (1,0,3)", "broken: linearizable"}},
    {2, 0, "reads a 0, a moment before it becomes a 2", {"4 T1 a A[0] → 0", "5 T0 wa A[0] := 2", "T1's scan (2,0)"}},
    {2, 1, "The scan received the 2. The 3 has not been forwarded yet", {"12 T2 b B[0] → 2", "10 T2 a A[1] → 4", "T0's w0=3 pending", "T2's scan (2,4)", "broken:"}},
    {2, 2, "B keeps changing while the scan reads it", {"7 T1 b B[0] → ⊥", "10 T0 wb B[0] := 1", "14 T1 b B[1] → 2", "broken: linearizable"}},
    {2, 3, "with (0,4). That is linearizable", {"T2's scan (0,4)", "broken:"}},
    {3, 0, "put off until just after the scan", {"T2's scan (0,4)", "8 T2 off X := false", "rule: w1=4 6 scan 8 w0=2 8"}},
    {3, 1, "place all five operations", {"rule: w1=3 1 w0=1 7 scan 13 w1=4 13 w0=2 14", "18 T1 wb B[1] := 4"}},
    {3, 2, "It returns (2,3)", {"4 T1 a A[0] → 0", "7 T0 wb B[0] := 2", "T1's scan (2,3)"}},
    {3, 3, "at step 10, but it returned at step 7", {"10 T1 off X := false", "7 T0 wb left out", "broken: linearizable J.1"}},
    {3, 4, "finds the flag down, and stalls", {"1 T0 wx X → false", "broken: linearizable J.1"}},
    {3, 5, "`J.1` is not broken", {"13 T1 b B[1] → 2", "broken: F.6"}},
    {4, 0, "receives the 1, although A already holds a 2", {"7 T0 wa A[0] := 2", "10 T1 b B[0] → 1", "rule: w0=1 4 scan 9 w0=2 9"}},
    {4, 1, "that value is still the newest", {"9 T1 r B[0] := ⊥", "10 T0 wb B[0] := 1", "11 T1 a A[0] → 1", "13 T1 b B[0] → 1", "broken:"}},
    {4, 2, "reads the 2 from A, and then lets the old 1", {"11 T1 a A[0] → 2", "13 T1 b B[0] → 1"}},
    {4, 3, "finds X still down", {"13 T0 wb B[0] := 1", "15 T0 wx X → false", "T2's scan#2 (1,3)", "broken: linearizable J.2b"}},
    {4, 4, "already out of date at the reset", {"2 T1 wa A[0] := 2", "4 T2 r B[0] := ⊥", "7 T0 wb B[0] := 1", "broken: F.7a"}},
    {4, 5, "The scans return (1) and then (2)", {"T2's scan#1 (1)", "T2's scan#2 (2)", "broken: linearizable F.7a"}},
    {5, 0, "Forwarding now takes four steps", {"9 T0 fb' SC B[0] := 1", "T1's scan (1)"}},
    {5, 1, "on T1's behalf, at step 21", {"17 T1 fb' SC B[0] fails", "21 T0 fb' SC B[0] := 2", "22 T1 fb' SC B[0] fails"}},
    {5, 2, "because of the reset at step 21", {"14 T0 fb' SC B[0] := 1", "15 T1 fb' SC B[0] fails", "21 T2 r B[0] := ⊥", "22 T1 fb' SC B[0] fails", "T1's w0=2 returned", "broken:"}},
    {5, 3, "stores it at step 17", {"10 T0 fa A[0] → 2", "12 T1 wa A[0] := 3", "17 T0 fb' SC B[0] := 2", "18 T1 fb' SC B[0] fails", "broken: linearizable F.7b"}},
    {5, 4, "so returns (1) again", {"T1's scan#1 (1)", "T1's scan#2 (1)", "17 T0 fb' B[0] := 1"}},
    {6, 0, "Both try the second, and T2 wins", {"20 T2 off SC X := <3,2,1,false> σ1", "21 T1 off SC X fails", "23 T1 b B[1][0] → 1 σ1"}},
    {6, 1, "both may return its result, and both do", {"15 T2 ss' SC SS := <(0),true>", "T1's scan (1)", "T2's scan (1)", "rule: w0=1 8 scan 24 scan 24"}},
    {6, 2, "the result is right all the same", {"3 T0 on SC X := <2,0,0,false> σ1", "T1's scan (0)", "broken: F.1"}},
    {6, 3, "returns the old 0", {"T2's scan (0)", "broken: linearizable F.1"}},
    {7, 0, "sees that it has changed, and tries again", {"8 steps", "T1's scan (1)"}},
    {7, 1, "No, it returns (1)", {"6 T0 a A[0] → <1,1,(0)> σ2", "T1's scan (1)", "broken:"}},
    {7, 2, "T0 takes its view, (0,0), and stalls", {"14 T0 wa A[0] := <1,1,(0,0)>", "T1's scan (0,0)", "broken: linearizable F.1"}},
    {7, 3, "the scan begins a third", {"T1's scan pending", "broken: wait-free"}},
    {8, 0, "which writes the scan saw", {"T2's scan (1,2)", "broken:"}},
    {8, 1, "When `w0=1` returns, at step 10", {"5 T2 a A[1] → 0", "8 T1 wx X → true", "10 T0 wx X → false", "11 T1 wb B[1] := 2", "T2's scan (0,2)", "order: w1=2 scan w0=1"}},
    {8, 2, "the 3, which was written after `off`", {"9 T2 off X := false", "12 T1 wa A[0] := 3", "14 T0 fb' SC B[0] := 3", "broken: linearizable F+.5b F.6 S.2"}},
    {8, 3, "`w0=2`, `w0=1`, scan is a linearization", {"T2's scan (1)", "order: w0=2 w0=1 scan"}},
    {9, 0, "After two writes they run out", {"8 steps", "T1's scan (0)"}},
    {9, 1, "After step 5, the state is just what it was after step 1", {"5 steps", "1 T1 a A[0] → 0", "4 T0 wa A[0] := 0", "5 T1 a A[0] → 0", "broken: wait-free"}},
    {9, 2, "two writes and two scans are needed", {"T0's w0=1 returned", "T0's w0=0 returned", "T1's scan#2 (1)"}},
    {9, 3, "lets the old 1 overrule the 0", {"13 T0 wb B[1] := 1", "T1's scan#2 (1,1)"}},
    {10, 0, "the scan still reads a 0", {"2 T1 a A[0] → 0, relaxed, initial (stale)"}},
    {10, 1, "`wx` misses the scan's `on`, and the scan's `a` misses", {"2 T0 wx X → false, acquire, initial", "7 T1 a A[0] → 0, acquire, initial (stale)", "broken: linearizable"}},
    {10, 2, "the reset then wipes it out", {"4 T0 wb B[0] := 1, seq-cst", "6 T1 r B[0] := ⊥, relaxed", "8 T1 a A[0] → 0, seq-cst, initial (stale)"}},
    {10, 3, "see only `w1=2`", {"6 T0 wx X → false, acquire, initial (stale)", "T1's scan (0,2)"}},
  };
  // clang-format on
  ASSERT_EQ(course_pages().size(), lessons + 1);
  for (int lesson = 1; lesson <= lessons; ++lesson) {
    const std::vector<Execution> runs = runs_in(lesson);
    EXPECT_EQ(std::ranges::count(claims, lesson, &Claim::lesson), std::ssize(runs)) << lesson;
    for (const Claim& claim : claims) {
      if (claim.lesson != lesson) continue;
      EXPECT_THAT(unwrapped(text_of(lesson)), HasSubstr(claim.words));
      for (const std::string& line : claim.lines)
        EXPECT_THAT(account_of(runs.at(claim.run)), HasSubstr('\n' + line + '\n')) << claim.words;
    }
  }
}

TEST(Course, TheDoubleCollectNeedsSixWritesToGoWrongAtLength) {
  EXPECT_THAT(unwrapped(text_of(9)), HasSubstr("up to five writes of 0 or 1 and one scan"));
  for (int choice = 0; choice < 1 << 10; ++choice) {
    std::string writes;
    for (int k = 0; k < 10; k += 2)
      writes += fmt::format("w{}={} ", choice >> k & 1, choice >> k >> 1 & 1);
    ASSERT_EQ(checked(problem("double-collect", writes + "| scan", 2), {.names = {"linearizable"}})
                  .verdict(),
              Verdict::holds)
        << writes;
  }
}

TEST(Course, TheClientOfLessonNineGoesWrongInARunLikeItsExercise) {
  const CommandResult proof =
      snapcheck({"prove", "jayanti1/late-on", "w0 w1 | scan", "--check", "linearizable"});
  EXPECT_THAT(proof.output, testing::ContainsRegex(R"(on (w.=. ){3}\| scan scan,)"));
  EXPECT_THAT(proof.output, HasSubstr("This run has 22 steps"));
}

}  // namespace
}  // namespace snapcheck::test

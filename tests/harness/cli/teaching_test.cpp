// What a lecturer uses: goals, marking, slides, and the rule that places the diamonds.
#include "checks/axioms/instants.hpp"
#include "harness/relacy/choosers.hpp"
#include "tests/support/support.hpp"

namespace snapcheck::test {
namespace {

TEST(JayantisRule, LinearizesEveryRunOfHisThreeAlgorithms) {
  for (const auto& [model, scenario] :
       {std::pair{"jayanti1", "w0=1 w0=2 w0=1 | w1=3 w1=0 | scan scan"},
        std::pair{"jayanti2", "w0=1 w1=2 | w0=3 w0=1 | w1=4 | scan scan"},
        std::pair{"jayanti3", "w0=1 w1=2 | w0=3 scan | scan | w1=2 scan"}}) {
    const Problem given = problem(model, scenario, 2);
    Runner runner(given);
    int missed = 0;
    for (const History& run : random_runs(runner, 300)) {
      const auto instants = instants_by_the_rule({run, given.witness(), given.bounds()});
      ASSERT_EQ(instants.value_or(std::vector<Instant>{}).size(), run.ops.size())
          << model << testing::PrintToString(run.schedule());
      missed += static_cast<int>(
          std::ranges::count(instants.value_or(std::vector<Instant>{}), true, &Instant::missed));
    }
    EXPECT_GT(missed, 0) << model;
  }
}

TEST(JayantisRule, DoesNotApplyIfAMissedWriteReturnsBeforeOff) {
  // The run is linearizable all the same, with the write after the scan.
  const Execution run = replay(problem("jayanti1+wb=drop", "w0=1 | scan", 1),
                               {{1, 1, 1, 0, 0, 0, 1, 1}}, {"linearizable"})
                            .executions[0];
  EXPECT_TRUE(run.broken.empty());
  EXPECT_FALSE(instants_by_the_rule(run.subject()));
}

class Lecturer : public InScratch {
 protected:
  static std::vector<std::string> marks_of(std::vector<std::string> words, const std::string& csv,
                                           int status) {
    write_atomically("class.csv", csv);
    words.insert(words.end(), {"--answers", "class.csv"});
    const Json report = json(words, status);
    std::vector<std::string> marks;
    for (const Json& row : report["marks"])
      marks.push_back(row["student"].get<std::string>() + ' ' + row["mark"].get<std::string>());
    return marks;
  }
};

TEST_F(Lecturer, MarksEachRowOnItsOwn) {
  EXPECT_THAT(
      marks_of({"learn"},
               "student,exercise,answer\n"
               "a,1,0 1 1 0 0 1\n"
               "b,1,0 0 0\n"
               "c,1,0 0 0 0\n"
               "d,99,0\n"
               "e,1,no idea\n"
               "f,1,\n"
               ",,\n"
               "\"g, h\",j.1,file:///3-principle-1.html#J.1=0.1.1.1.1.0.0.0.1.1.1.1\n"
               "i,10,1 1 1 1 0 0b1 0 1 1 1 1\n"
               "j,10,1 1 1 1 0 0 0 1 1 1 1\n",
               1),
      testing::ElementsAre("a right", "b wrong", "c unreadable", "d unreadable", "e unreadable",
                           "f unreadable", "g, h right", "i right", "j wrong"));
}

TEST_F(Lecturer, ReadsAnswersAsFormsAndSpreadsheetsSaveThem) {
  for (const char* csv :
       {"\xef\xbb\xbfsep=;\r\nStudent;Answer\r\na;0,1,1,0,0,1\r\n", "answer\tname\n0.1.1.0.0.1\ta",
        "answer,student\nT0,T1,T1,T0,T0,T1,a\n",
        "\"Timestamp\",\"Email Address\",\"Your answer to the exercise\"\n1,a,\"0, 1, 1, 0, 0, "
        "1\"\n"}) {
    EXPECT_THAT(marks_of({"learn", "--exercise", "1"}, csv, 0), testing::ElementsAre("a right"))
        << csv;
  }
  for (const auto& [csv, cause] : {std::pair{"a,0 1\n", "headings 'student' and 'answer'"},
                                   std::pair{"student,answer\n", "no answers"},

                                   std::pair{"student,answer\n\"a,0\n", "line 2: a quote"}}) {
    write_atomically("class.csv", csv);
    EXPECT_THAT(json({"learn", "--answers", "class.csv"}, 2)["error"], HasSubstr(cause));
  }
}

TEST_F(Lecturer, SetsAGoalOfTheirOwn) {
  const std::string csv = "student,answer\na,1 0 0 1\nb,0 0 1 1\n";
  for (const char* goal : {"breaks linearizable", "returns (0,3)"}) {
    EXPECT_THAT(marks_of({"step", "naive", "w0=2 w1=3 | scan", "--goal", goal}, csv, 1),
                testing::ElementsAre("a right", "b wrong"));
  }
  for (const auto& [model, goal, cause] :
       {std::tuple{"jayanti1", "breaks F.6", "has no schedule in which F.6 is broken"},
        std::tuple{"jayanti1", "returns (9,9)", "has no schedule"},
        std::tuple{"jayanti1", "breaks S", "single properties"},
        std::tuple{"jayanti1", "breaks F.6 keeps", "a goal is"},
        std::tuple{"jayanti1", "settled-late", "one run cannot show"},
        std::tuple{"double-collect", "breaks lock-free", "cannot judge lock-free"},
        std::tuple{"naive", "breaks F.6", "F.6"}}) {
    EXPECT_THAT(
        snapcheck({"step", model, "w0=1 w1=2 | scan", "--goal", goal, "--play", "p.html"}).output,
        HasSubstr(cause));
    EXPECT_FALSE(std::filesystem::exists("p.html"));
  }
}

TEST_F(Lecturer, GetsASandboxFromAProgramOfTheirOwn) {
  const std::string program = std::string(SNAPCHECK_BINARY_DIR) + "/one_pass";
  EXPECT_THAT(shell(program + " learn site").output, HasSubstr("It has no lessons"));
  EXPECT_THAT(read_file("site/index.html"), HasSubstr("sandbox-one-pass.html"));
  EXPECT_THAT(read_file("site/sandbox-one-pass.html"), HasSubstr("\"bug\""));
  EXPECT_THAT(shell(program + " learn --exercise 1 2>&1").output,
              HasSubstr("need the built-in models"));
}

TEST_F(Lecturer, GetsAFigureForEachStep) {
  snapcheck({"check", "naive", "w0=2 w1=3 | scan", "--tikz", "run.tex"});
  const std::string tex = read_file("run.tex");
  EXPECT_THAT(tex, HasSubstr(R"(\foreach \step in {0,...,4})"));
  EXPECT_THAT(tex, testing::ContainsRegex(R"(\\ifnum#1>3 [^
]*\{\(0,3\)\})"));
  // The name of a second scan has a character that TeX would take for a parameter.
  snapcheck({"check", "jayanti1/no-reset", "--tikz", "run.tex"});
  EXPECT_THAT(read_file("run.tex"), HasSubstr(R"(scan\char35{}2)"));
  EXPECT_TRUE(std::ranges::none_of(read_file("run.tex"), [](char c) { return (c & 0x80) != 0; }));
}

}  // namespace
}  // namespace snapcheck::test

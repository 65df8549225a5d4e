#include <fmt/format.h>

#include "checks/consistency/long_history.hpp"
#include "harness/input/history/history_file.hpp"
#include "harness/input/json.hpp"
#include "tests/support/encodings.hpp"
#include "tests/support/support.hpp"

namespace snapcheck::test {
namespace {

std::string line(int process, std::string_view type, std::string_view f,
                 std::string_view value = "null") {
  return fmt::format(R"({{"process":{},"type":"{}","f":"{}","value":{}}})"
                     "\n",
                     process, type, f, value);
}

std::string scan(int process, std::string_view result) {
  return line(process, "invoke", "scan") + line(process, "ok", "scan", result);
}

/// From a true atomic object, under many threads that write few values to shared cells.
std::string atomic_history(int operations, int processes, int cells) {
  // Not `seeded`: the tests need a history that is known to be easy, or known to be hard.
  Random random(1);
  Cells memory(cells);
  std::vector<std::string> reply(processes);
  std::vector<std::optional<Operation>> open(processes);
  std::string text;
  while (operations > 0) {
    const int p = between(random, 0, processes - 1);
    std::optional<Operation>& op = open[p];
    const auto entry = [&](std::string_view type) {
      return op->is_write() ? line(p, type, "write", fmt::format("[{},{}]", op->cell, op->value))
                            : line(p, type, "scan", fmt::format("[{}]", fmt::join(memory, ",")));
    };
    if (!op) {
      op = {p, between(random, 0, 1) == 0 ? OpKind::write : OpKind::scan,
            between(random, 0, cells - 1), between(random, 0, 2)};
      text += entry("invoke");
      --operations;
    } else if (reply[p].empty()) {
      if (op->is_write()) memory[op->cell] = op->value;
      reply[p] = entry("ok");
    } else {
      text += std::exchange(reply[p], "");
      op.reset();
    }
  }
  return text;
}

class RecordedHistoryFile : public InScratch {
 protected:
  static CommandResult judged(const std::string& text, std::vector<std::string> options = {}) {
    write_file("h.jsonl", text);
    options.insert(options.begin(), {"history", "h.jsonl"});
    return snapcheck(options);
  }

  const std::string write = line(0, "invoke", "write", "[0,5]");
  const std::string stale =
      write + line(0, "ok", "write", "[0,5]") + scan(1, "[0,0]") + scan(1, "[5,0]");
};

TEST_F(RecordedHistoryFile, GivesALinearizationOrTheShortestPrefixWithNone) {
  EXPECT_EQ(
      Json::parse(
          judged(write + scan(1, "[0]") + scan(1, "[5]"), {"--json"}).output)["linearization"],
      Json({1, 0, 2}));
  const CommandResult result = judged(stale, {"--json"});
  EXPECT_EQ(result.status, 1);
  EXPECT_EQ(Json::parse(result.output)["counterexample"]["line"], 4);
  EXPECT_THAT(judged(stale).output, HasSubstr("had replaced the 0 in cell 0"));
}

TEST_F(RecordedHistoryFile, FailMeansNoEffectAndInfoMeansPending) {
  EXPECT_EQ(judged(write + line(0, "fail", "write") + scan(1, "[5]")).status, 1);
  EXPECT_EQ(judged(write + line(0, "fail", "write") + scan(1, "[0]")).status, 0);
  EXPECT_THAT(judged(write + scan(1, "[5]") + line(0, "fail", "write")).output,
              HasSubstr("ends at line 4"));
  EXPECT_EQ(judged(write + line(0, "info", "write") + scan(0, "[0]") + scan(1, "[5]")).status, 0);
  EXPECT_EQ(judged(write + line(0, "info", "write") + scan(1, "[5]") + scan(1, "[0]")).status, 1);
}

TEST_F(RecordedHistoryFile, StartsFromTheInitialValue) {
  EXPECT_EQ(judged(scan(0, "[-1,-1]")).status, 1);
  EXPECT_EQ(judged(scan(0, "[-1,-1]"), {"--initial", "-1"}).status, 0);
}

TEST_F(RecordedHistoryFile, LoadsHoweverItWasSaved) {
  std::vector<std::string> forms = saved_every_way(stale);
  forms.push_back(absl::StrReplaceAll(stale, {{"{", R"({"node":1.5,"note":{"a":"]},\""},)"}}));
  forms.push_back(
      "[\n" +
      absl::StrReplaceAll(forms.back().substr(0, forms.back().size() - 1), {{"\n", ",\n"}}) +
      "\n]\n");
  forms.push_back(R"({"process":"nemesis","type":"info","f":"start"})"
                  "\n" +
                  stale);
  for (const std::string& bytes : forms) {
    const CommandResult result = judged(bytes, {"--json"});
    EXPECT_EQ(result.status, 1) << result.output;
    EXPECT_THAT(result.output, HasSubstr(R"("operations":3,"cells":2)"));
  }
  EXPECT_EQ(shell("snapcheck history - < h.jsonl").status, 1);
}

TEST_F(RecordedHistoryFile, AMalformedLineIsNamed) {
  for (const auto& [text, cause] : std::vector<std::array<std::string, 2>>{
           {write + "\n{\"process\":1,\n", "line 3: the JSON is truncated"},
           {write + "hello\n", "line 2: not valid JSON"},
           {write + "7\n", "line 2: expected a JSON object"},
           {write + write, "line 2: process 0 has had no reply to its invocation at line 1"},
           {line(3, "ok", "scan", "[0]"),
            "line 1: a reply for process 3, which has invoked nothing"},
           {write + line(0, "ok", "scan", "[0]"),
            "line 2: this reply does not match its invocation at line 1"},
           {write + line(0, "ok", "write", "[0,6]"),
            "line 2: this reply does not match its invocation at line 1"},
           {line(0, "invoke", "push"), R"(line 1: "f" must be)"},
           {line(0, "done", "scan"), R"(line 1: "type" must be)"},
           {line(0, "invoke", "write", "[5]"), "must be a number, or [key, value]"},
           {line(0, "invoke", "write", "[0,1.5]"), "must be a whole number"},
           {line(0, "invoke", "write", "[0,18446744073709551615]"), "at most 64 bits"},
           {line(0, "invoke", "write", "[5000,1]") + scan(1, "[0]"), "cell 5000 is out of range"},
           {scan(0, "[0]") + scan(0, "[0,0]"),
            "line 4: this scan has 2 cells, and earlier ones have 1"},
           {line(0, "invoke", "write", "[2,1]") + scan(1, "[0]"), "line 1: cell 2 is out of range"},
           {"[" + write, "entry 1: the JSON is truncated"},
           {"\n", "no operations"}}) {
    const CommandResult result = judged(text);
    EXPECT_EQ(result.status, 2);
    EXPECT_THAT(result.output, HasSubstr(cause));
  }
}

TEST_F(RecordedHistoryFile, TenTimesTheLengthTakesAboutTenTimesTheSearch) {
  const auto work = [](int operations) {
    const RecordedHistory history = parse_history(atomic_history(operations, 12, 6), "");
    int polls = 0;
    HistoryVerdict verdict;
    judge_history(
        history.ops, history.initial, [&] { ++polls; }, verdict);
    EXPECT_TRUE(verdict.found.exists());
    return polls;
  };
  const int brief = work(5000);
  EXPECT_GT(brief, 0);
  EXPECT_LT(work(50'000), 20 * (brief + 1));
}

TEST_F(RecordedHistoryFile, ASearchThatOutgrowsItsLimitIsIncomplete) {
  // Many overlapping writers of few values.
  const CommandResult result = judged(atomic_history(3000, 400, 8), {"--state-limit", "1000"});
  EXPECT_EQ(result.status, 3);
  EXPECT_THAT(result.output, HasSubstr("INCOMPLETE: the state limit"));
}

TEST_F(RecordedHistoryFile, AViolationThatIsFoundEarlyOutlastsTheLimit) {
  const RecordedHistory history =
      parse_history(atomic_history(3000, 400, 8) + scan(999, "[9,9,9,9,9,9,9,9]"), "");
  HistoryVerdict verdict;
  const Poll spent = [] { throw Stopped("the limit"); };
  EXPECT_EQ(within_limits([&] { judge_history(history.ops, history.initial, spent, verdict); }),
            "the limit");
  EXPECT_FALSE(verdict.found.exists());
  EXPECT_FALSE(verdict.shortest);
}

TEST_F(RecordedHistoryFile, ManyCrashedWritesDoNotHideAViolation) {
  std::string text;
  for (int k = 0; k < 48; ++k)
    text += line(100 + k, "invoke", "write", fmt::format("[{},{}]", k % 4, k % 3));
  text += atomic_history(1000, 5, 4);
  // Each of the last two scans is possible by itself.
  text += line(50, "invoke", "write", "[0,8]") + line(50, "ok", "write") +
          line(50, "invoke", "write", "[0,9]") + scan(51, "[9,0,0,0]") + scan(51, "[8,0,0,0]");
  const RecordedHistory history = parse_history(text, "");
  HistoryVerdict verdict;
  judge_history(history.ops, history.initial, rationed<std::bad_alloc>(1000), verdict);
  EXPECT_EQ(verdict.found.stuck_at, std::ssize(history.ops) - 1);
}

TEST_F(RecordedHistoryFile, TheReasonForAViolationIsNotSoughtWithoutEnd) {
  // Wide, yet short enough for a search for one other scan to blame.
  constexpr int cells = 30;
  std::string text;
  std::string replies;
  for (int k = 0; k < 2 * cells; ++k) {
    text += line(k, "invoke", "write", fmt::format("[{},{}]", k / 2, k + 1));
    replies += line(k, "ok", "write");
  }
  Cells result;
  for (int k = 0; k < cells; ++k) result.push_back(2 * k + 1);
  text += replies + scan(99, fmt::format("[{}]", fmt::join(result, ",")));
  ++result.back();
  const CommandResult found = judged(text + scan(99, fmt::format("[{}]", fmt::join(result, ","))));
  EXPECT_EQ(found.status, 1);
  EXPECT_THAT(unwrapped(found.output), HasSubstr("that gives the earlier scans their results"));
}

TEST_F(RecordedHistoryFile, RunningOutOfMemoryIsIncompleteAtLength) {
  write_file("h.jsonl", atomic_history(3000, 400, 8));
  write_file("long.jsonl", atomic_history(600'000, 4, 8));
  for (const char* file : {"h.jsonl", "long.jsonl"}) {
    const CommandResult result =
        shell(fmt::format("ulimit -v 150000; snapcheck history {} 2>&1", file));
    EXPECT_EQ(result.status, 3) << result.output;
    EXPECT_THAT(result.output, HasSubstr("memory"));
  }
}

TEST_F(RecordedHistoryFile, WhatIsTooLargeIsRefusedWithoutBeingHeldAtLength) {
  write_file("huge.jsonl", "");
  std::filesystem::resize_file("huge.jsonl", std::uintmax_t{3} << 30);
  std::string zeros;
  for (int cell = 0; cell < 20'000'000; ++cell) zeros += "0,";
  write_file("wide.jsonl", scan(0, "[" + zeros + "0]"));
  write_file("wide.edn", "{:process 0 :type :ok :f :scan :value [" + zeros + "0]}");
  write_file("wide.csv", "process,type,f,value\n0,ok,scan,\"" + zeros + "0\"");
  for (const char* file : {"huge.jsonl", "wide.jsonl", "wide.edn", "wide.csv"}) {
    const CommandResult result =
        shell(fmt::format("ulimit -v 400000; snapcheck history {} 2>&1", file));
    EXPECT_EQ(result.status, 2) << file;
    EXPECT_THAT(result.output, HasSubstr("too large"));
  }
}

TEST_F(RecordedHistoryFile, APassWithNoScanSaysSo) {
  const std::string unanswered = write + line(1, "invoke", "scan") + line(1, "info", "scan");
  EXPECT_EQ(judged(unanswered).status, 0);
  EXPECT_THAT(judged(unanswered).output, HasSubstr("no scan"));
  EXPECT_THAT(judged(unanswered, {"--json"}).output, HasSubstr("no scan"));
  EXPECT_THAT(judged(scan(0, "[0]")).output, Not(HasSubstr("Warning")));
}

TEST_F(RecordedHistoryFile, NilIsNotAValueThatWasWritten) {
  const auto after_writing = [](const char* given, const char* result) {
    return judged(line(0, "invoke", "write", given) + line(0, "ok", "write") + scan(1, result))
        .status;
  };
  EXPECT_EQ(after_writing("[0,5]", "[5,null]"), 0);
  EXPECT_EQ(after_writing("[0,5]", "[null,null]"), 1);
  EXPECT_EQ(after_writing("[0,0]", "[0,null]"), 0);
  EXPECT_EQ(after_writing("[0,0]", "[null,null]"), 1);
}

/// A write of 5 by one process and then a scan of 0 by another, with these further fields on their
/// lines.
std::string stamped(const std::array<const char*, 4>& fields) {
  const std::array lines{line(0, "invoke", "write", "[0,5]"), line(0, "ok", "write"),
                         line(1, "invoke", "scan"), line(1, "ok", "scan", "[0]")};
  std::string text;
  for (std::size_t k = 0; k < lines.size(); ++k)
    text += fmt::format("{{{}{}", fields.at(k), lines.at(k).substr(1));
  return text;
}

TEST_F(RecordedHistoryFile, IsOrderedByIndexOrElseByTimeOrElseByLine) {
  const auto expect = [](const std::array<const char*, 4>& fields, int status,
                         const std::string& warning) {
    const CommandResult result = judged(stamped(fields), {"--json"});
    EXPECT_EQ(result.status, status) << stamped(fields);
    const Json found = Json::parse(result.output)["warning"];
    EXPECT_EQ(found.is_null(), warning.empty()) << found;
    EXPECT_THAT(found.dump(), HasSubstr(warning));
  };
  expect({R"("time":7,)", R"("time":8,)", R"("time":1,)", R"("time":2,)"}, 0, "");
  expect({R"("index":7,)", R"("index":8,)", R"("index":1,)", R"("index":2,)"}, 0, "");
  expect({R"("time":1,)", R"("time":2,)", R"("time":2,)", R"("time":3,)"}, 0, "");
  expect({R"("time":1,)", R"("time":2,)", R"("time":2.5,)", R"("time":3,)"}, 1, "");
  // As doubles, these would all be one time.
  expect({R"("time":1700000000000000001,)", R"("time":1700000000000000002,)",
          R"("time":1700000000000000003,)", R"("time":1700000000000000004,)"},
         1, "");
  expect({R"("time":"2024-05-01T13:00:00+01:00",)", R"("time":"2024-05-01T13:00:01+01:00",)",
          R"("time":"2024-05-01T12:00:02Z",)", R"("time":"2024-05-01T12:00:03Z",)"},
         1, "");
  expect({R"("time":7,)", R"("time":8,)", R"("time":1,)", ""}, 1, "Only some");
  expect({R"("time":7,"index":0,)", R"("time":8,"index":1,)", R"("time":1,"index":2,)",
          R"("time":2,"index":3,)"},
         1, "disagree");
}

TEST_F(RecordedHistoryFile, ATieThatSwapsAProcesssOwnCallsIsWarnedOf) {
  const CommandResult result =
      judged("process,f,value,call,return\n0,write,0 5,1,2\n0,scan,[0],2,3\n");
  EXPECT_EQ(result.status, 0);
  EXPECT_THAT(unwrapped(result.output), HasSubstr("this order swaps them"));
}

}  // namespace
}  // namespace snapcheck::test

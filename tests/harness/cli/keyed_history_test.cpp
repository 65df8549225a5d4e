// Histories of registers, keys and objects, as Jepsen's users have them.
#include <fmt/format.h>

#include "checks/consistency/key_groups.hpp"
#include "harness/input/history/history_file.hpp"
#include "harness/input/json.hpp"
#include "tests/support/support.hpp"

namespace snapcheck::test {
namespace {

/// One operation in Jepsen's text, with nothing between its call and its reply.
std::string logged(int process, std::string_view f, std::string_view asked,
                   std::string_view got = {}, std::string_view type = "ok") {
  return fmt::format("{0}\t:invoke\t:{1}\t{2}\n{0}\t:{4}\t:{1}\t{3}\n", process, f, asked,
                     got.empty() ? asked : got, type);
}

class KeyedHistory : public InScratch {
 protected:
  static CommandResult judged(const std::string& text, std::vector<std::string> options = {}) {
    write_file("h", text);
    options.insert(options.begin(), {"history", "h"});
    return snapcheck(options);
  }

  /// `good` and `bad` are what fills the {} in `text`.
  static void expect_told_apart(const std::string& text, std::string_view good,
                                std::string_view bad,
                                const std::vector<std::string>& options = {}) {
    for (const auto& [filling, status] : {std::pair{good, 0}, std::pair{bad, 1}}) {
      const CommandResult result =
          judged(absl::StrReplaceAll(text, {{"{}", std::string(filling)}}), options);
      EXPECT_EQ(result.status, status) << text << filling << '\n' << result.output;
    }
  }

  static void expect_refused(const std::string& text, const std::string& cause,
                             const std::vector<std::string>& options = {}) {
    const CommandResult result = judged(text, options);
    EXPECT_EQ(result.status, 2) << text;
    EXPECT_THAT(unwrapped(result.output), HasSubstr(cause));
  }
};

TEST_F(KeyedHistory, AReadOfOneKeyIsNotAScan) {
  expect_told_apart(logged(0, "write", "[1 4]") + logged(1, "read", "[0 nil]", "[0 {}]"), "0", "4");
  expect_told_apart(logged(0, "write", "[:x 4]") + logged(1, "read", "nil", "[:x {}]"), "4", "nil");
  expect_told_apart(logged(0, "write", "[9000 4]") + logged(1, "read", "[9000 nil]", "{}"), "4",
                    "3");
  expect_told_apart(
      "process,f,key,value,call,return\n0,write,user "
      "7,4,1,2\n0,write,007,5,1,2\n0,write,7,6,3,4\n1,read,{},5,5,6\n",
      "007", "user 7");
  expect_told_apart(R"({"Input":{"Op":"write","Key":"a","Value":"4"},"Call":1,"Return":2}
{"Input":{"Op":"read","Key":"a"},"Output":{"Value":{}},"Call":3,"Return":4})",
                    "4", "null");
}

TEST_F(KeyedHistory, WhatCouldBeAScanOrAReadOfOneKeyIsRefused) {
  for (const std::string& text :
       {logged(0, "read", "[0 4]"), logged(0, "read", "0", "[0 4]"),
        std::string("f,value,call,return\nread,0 4,1,2\n"),
        std::string("process,type,f,key,value\n0,invoke,read,0,\n0,ok,read,0,0 4\n")})
    expect_refused(text, "could be a scan, or a read of one key");
  expect_told_apart(logged(0, "write", "[1 4]") + logged(1, "read", "[nil nil]", "{}"), "[0 4]",
                    "[4 0]");
}

TEST_F(KeyedHistory, OneRegisterStartsAsNilWhichIsNotZero) {
  expect_told_apart(logged(0, "read", "nil", "{}"), "nil", "0");
  expect_told_apart(logged(0, "read", "nil", "{}"), "0", "nil", {"--initial", "0"});
  expect_told_apart(logged(0, "cas", "[{} 1]"), "nil", "0");
  expect_told_apart("f,value,call,return\nwrite,7,1,2\nread,{},3,4\n", "7", "");
}

TEST_F(KeyedHistory, KeysStartAsZeroUnlessNilIsReadOrAskedFor) {
  const std::string zero = logged(0, "read", "[:a nil]", "[:a 0]");
  EXPECT_THAT(judged(zero).output, HasSubstr("on 1 key, which starts as 0\n\nHOLDS"));
  EXPECT_EQ(judged(zero, {"--initial", "nil"}).status, 1);
  EXPECT_EQ(judged(zero + logged(0, "read", "[:b nil]")).status, 1);
  expect_refused(zero, "a whole number of at most 64 bits, or nil", {"--initial", "none"});
}

TEST_F(KeyedHistory, ACasWritesOnlyIfItFindsItsValue) {
  const std::string one = logged(0, "write", "[:k 1]");
  expect_told_apart(one + logged(1, "cas", "[:k [{} 2]]"), "1", "3");
  expect_told_apart(one + logged(1, "cas", "[:k [{} 2]]", "false"), "3", "1");
  expect_told_apart(one + logged(1, "cas", "[:k [{} 2]]", ":timed-out", "info") +
                        logged(2, "read", "[:k nil]", "[:k 2]"),
                    "1", "3");
  expect_told_apart(
      one + logged(1, "cas", "[:k [1 2]]", "", "{}") + logged(2, "read", "[:k nil]", "[:k 1]"),
      "fail", "ok");
}

TEST_F(KeyedHistory, ATransactionTakesEffectAtOneInstant) {
  const std::string both = "0 :invoke :txn [[:w :x 1] [:w :y 1]]\n";
  expect_told_apart(both + logged(1, "txn", "[[:r :x nil] [:r :y nil]]", "[[:r :x 1] [:r :y {}]]"),
                    "1", "0");
  expect_told_apart(logged(0, "txn", "[[:write 0 5] [:read 0 nil]]", "[[:write 0 5] [:read 0 {}]]"),
                    "5", "0");
  expect_told_apart(logged(0, "txn", "[1 [[:w :x 5]]]") +
                        logged(0, "txn", "[{} [[:r :x nil]]]", "[{} [[:r :x 5]]]"),
                    "1", "2");
  expect_told_apart(logged(0, "cas", "[1 [0 5]]") + logged(1, "scan", "nil", "[0 {} 0]"), "5", "0");
}

TEST_F(KeyedHistory, AKeyOrAResultIsFoundWhereverItStands) {
  expect_told_apart(R"({"Key":"x","Input":{"Op":"write","Value":1},"Call":1,"Return":2}
{"Key":"{}","Input":{"Op":"read"},"Output":1,"Call":3,"Return":4})",
                    "x", "y");
  expect_told_apart("process,type,f,value,output\n0,invoke,read,,\n0,ok,read,,{}\n", "", "7");
  expect_told_apart("process,type,f,value,result\n0,invoke,cas,nil 1,\n0,ok,cas,nil 1,{}\n", "true",
                    "false");
  expect_told_apart("f,value,result,call,return\nwrite,3,ok,1,2\nread,,{},3,4\n", "3", "4");
  expect_told_apart("0 :invoke :read nil\n0 :OK :read {}\n", "nil", "3");
  EXPECT_THAT(judged("f,value,status,call,return\nwrite,3,fail,1,2\n").output,
              HasSubstr(R"("status" was ignored)"));
}

TEST_F(KeyedHistory, AMistakeIsNamed) {
  for (const auto& [text, cause] : std::vector<std::array<std::string, 2>>{
           {logged(0, "write", "[1 4]") + logged(1, "read", "nil", "4"),
            "line 3: this read has no key"},
           {logged(0, "read", "[1 nil]", "[2 4]"), "line 2: this reply does not match"},
           {logged(0, "write", "1", "2"), "line 2: this reply does not match"},
           {logged(0, "cas", "[1 2]", "[1 3]"), "line 2: this reply does not match"},
           {logged(0, "cas", "[1 2]", "1"), "or be true or false"},
           {logged(0, "cas", "1"), "must be [old, new]"},
           {logged(0, "txn", "[[:r :x nil]]", "[[:r :y 1]]"), "line 2: this reply does not match"},
           {logged(0, "txn", "[[:r :x nil]]", "nil"), "must be a list of"},
           {logged(0, "txn", "[[:append :x 1]]"), "must be a list of"},
           {logged(0, "txn", "#{[:r :x nil]}"), "has no order"},
           {logged(0, "read", "nil", "#{5 0}"), "line 2: the value has a set"},
           {logged(0, "write", "-9223372036854775808"), "nil cannot be told from"},
           {logged(0, "write", "0 5"),
            "line 1: an operation has a process, a type, a name and one value"},
           {logged(0, "cas", "[1 2]", "[1 2]\tfalse"), "line 2: an operation has"},
           {"f;value;call;return\nwrite;1.000;1;2\n", "could be a fraction"},
           {"f,key,value,call,return\nwrite,a,:x 1,1,2\nwrite,b,:x 1,1,2\n",
            "tells several objects apart"},
           {R"({"Input":{"Op":"read","Key":1},"Output":{"Key":2,"Value":0},"Call":1,"Return":2})",
            "does not match"},
           {"0 :invoke :read nil\n0 :ok :read\n", "line 2: an operation has a process, a type"},
           {R"({"f":"txn","value":[["r","x",1]],"call":1})", R"("return" is missing)"},
           {"process,type,f,value,time\n0,invoke,write,[1,7],3\n", "A list needs quotes"}})
    expect_refused(text, cause);
}

TEST_F(KeyedHistory, AWholeLogIsReadWithAWarningOfWhatIsSkipped) {
  const CommandResult result =
      judged(R"(2024-05-01 12:00:00,001{GMT}	INFO	[main] jepsen.core: Running test
2024-05-01 12:00:01,002{GMT}	INFO	[jepsen worker 0] jepsen.util: 0	:invoke	:write	3
INFO [2024-05-01 12:00:01,003] jepsen nemesis - jepsen.util :nemesis	:info	:start	"Cut off {"
INFO  jepsen.util - 0	:info	:write	3	[:timeout "no reply
INFO  jepsen.util - 1   :invoke :read   nil
INFO  jepsen.util - 1   :ok     :read   4
 {:process 1, :type :ok
  :f :read, :type :ok :value 4}
)");
  EXPECT_EQ(result.status, 1);
  EXPECT_THAT(unwrapped(result.output),
              AllOf(HasSubstr("3 lines are not operations"), HasSubstr("T1's read returned 4"),
                    HasSubstr("only have returned 3 or nil")));
}

TEST_F(KeyedHistory, AFileMayBeginWithAComment) {
  for (const char* comment :
       {"; process, type, f, value\n", ";; {\"a\"\n\n; more\n", "# call,f\n", "// note\n"}) {
    for (const char* rest : {"{:process 0 :type :invoke :f :write :value 1.5}",
                             "[ ; type,f\n{:process 0 :type :invoke :f :write :value 1.5}]",
                             R"({"process":0,"type":"invoke","f":"write","value":1.5})",
                             "process,type,f,value\n0,invoke,write,1.5", "0 :invoke :write 1.5"}) {
      const std::string text = std::string(comment) + rest;
      expect_refused(text, fmt::format("line {}: the value must be a whole number",
                                       std::ranges::count(text, '\n') + 1));
    }
  }
}

TEST_F(KeyedHistory, AViolationShowsOnlyWhatBearsOnIt) {
  std::string text = logged(0, "write", "[:x 1]") + logged(0, "write", "[:x 2]");
  for (int k = 0; k < 200; ++k)
    text += logged(1, "write", "[:other 1]") + logged(2, "read", "[:x nil]", "[:x 2]") +
            logged(k + 9, "read", "[:x nil]", "", "info");
  const std::string output =
      judged(text + logged(3, "read", "[:x nil]", "[:x 1]"), {"--html", "h.html"}).output;
  EXPECT_LT(std::ranges::count(output, '\n'), 30) << output;
  EXPECT_THAT(output, AllOf(testing::ContainsRegex(R"(\* +3-4 +T0 +write\(x,2\))"),
                            HasSubstr("of 603 operations"), Not(HasSubstr("other"))));
  EXPECT_THAT(read_file("h.html"), HasSubstr("read(x)"));
}

TEST_F(KeyedHistory, AHardKeyDoesNotHideAViolationOnAnother) {
  std::string text;
  for (int k = 0; k < 40; ++k)
    text += fmt::format("{0} :invoke :cas [:hard [{1} {2}]]\n", k, k % 5, k / 5 % 5);
  for (int k = 0; k < 40; ++k) text += fmt::format("{0} :invoke :write [:hard {0}]\n", 40 + k);
  text += logged(99, "write", "[:easy 1]") + logged(99, "read", "[:easy nil]", "[:easy 2]");
  for (int k = 0; k < 40; ++k) text += fmt::format("{} :ok :write nil\n", 40 + k);
  for (const int value : {30, 31, 30})
    text += logged(98, "read", "[:hard nil]", fmt::format("[:hard {}]", value));
  EXPECT_THAT(judged(text, {"--state-limit", "1000000"}).output,
              HasSubstr("read(easy) returned 2"));
}

/// Each write crashes, and every third is seen.
TEST_F(KeyedHistory, CrashedWritesDoNotPileUp) {
  std::string text;
  for (int k = 0; k < 3000; ++k) {
    text += logged(k + 1, "write", std::to_string(k % 5), "", "info");
    if (k % 3 == 0) text += logged(0, "cas", fmt::format("[{} 7]", k % 5));
  }
  EXPECT_EQ(judged(text, {"--state-limit", "100000"}).status, 0);
}

TEST_F(KeyedHistory, AnObjectIsHeldToItsSpecification) {
  const std::vector<std::string> set{"--object", "snap-collector"};
  expect_told_apart(logged(40, "insert", "0", "{}"), "true", "false", set);
  expect_told_apart(logged(0, "remove", "[1]", ":timed-out", "info") +
                        logged(1, "iterate", "nil", "[1 2]") + logged(1, "iterate", "nil", "{}"),
                    "[2]", "[1]", set);
  expect_told_apart("f,value,output,call,return\nremove,1,TRUE,1,2\niterate,,{},3,4\n", "[2]", "[]",
                    set);
  EXPECT_THAT(unwrapped(judged(logged(0, "iterate", "nil", "[]"), set).output),
              HasSubstr("T0's iterate returned (), but after the results before it, it could only "
                        "have returned (1,2)."));
  expect_refused(logged(0, "push", "1"), "the object has no call 'push'. It has insert(x)", set);
  expect_refused(logged(0, "insert", "nil", "true"), "insert takes 1 argument", set);
  expect_refused(logged(0, "insert", "4294967296", "true"), "the limit is 32 bits", set);
  expect_refused(logged(0, "write", "[0 1]", "[0 2]"), "does not match", {"--object", "f-array"});
  expect_refused(logged(0, "iterate", "nil", "#{1 2}"), "has no order", set);
  expect_refused(logged(0, "iterate", "nil", ":all"), "a result must be", set);
  expect_refused("f,value,call\niterate,[1],1\n", R"("return" is missing)", set);
  expect_refused(logged(0, "iterate", "nil"), "--initial is for cells and keys",
                 {"--object", "snap-collector", "--initial", "1"});
  expect_told_apart(logged(0, "scan", "nil", "[{}]"), "0", "1", {"--object", "jayanti1"});
}

TEST_F(KeyedHistory, DamagedAtRandomIsRefusedOrJudged) {
  const std::array texts{
      logged(0, "write", "[:x 1]") + logged(1, "cas", "[:x [1 2]]") +
          logged(2, "read", "[:x nil]", "[:x 2]") +
          logged(3, "txn", "[[:r :x nil] [:w :y 2]]", "[[:r :x 2] [:w :y 2]]"),
      "; log\nINFO jepsen.util - " + logged(0, "cas", "[nil 1]", ":timed-out", "info") +
          logged(1, "read", "nil", "1"),
      std::string("# sheet\nf,key,value,output,call,return\nwrite,a,1,,1,2\nread,a,,1,3,4\ncas,a,1 "
                  "2,true,5,6\n"),
      logged(0, "insert", "0", "true") + logged(1, "iterate", "nil", "[0 1 2]") +
          logged(1, "remove", "[1 nil]", "[1 true]")};
  constexpr std::array<std::string_view, 16> pieces{
      "[", "]", "nil", " ", ":x", "1", "#{", "}", "\n", "[]", "\"", ":ok", ",", "#", "/*", "false"};
  const Methods methods = interface_of(find_model("snap-collector")).methods;
  Random random = seeded(1);
  const auto below = [&](std::size_t size) {
    return between(random, 0, static_cast<int>(size) - 1);
  };
  int accepted = 0;
  for (int round = 0; round < 6000; ++round) {
    std::string text = texts.at(round % texts.size());
    for (int edits = between(random, 1, 3); edits > 0; --edits) {
      const std::string put = below(3) == 0 ? text.substr(below(text.size()), below(20))
                                            : std::string(pieces.at(below(pieces.size())));
      const int at = below(text.size());
      text.replace(at, below(4), put);
    }
    RecordedHistory history;
    try {
      history =
          parse_history(text, "h", {.methods = round % texts.size() == 3 ? methods : Methods()});
    } catch (const BadInput&) {
      continue;
    }
    ++accepted;
    if (history.transactions.empty()) continue;
    HistoryVerdict verdict;
    judge_keys(history.ops, history.cells(), history.initial[0], {}, verdict);
    KeySpecification keys(history.cells(), history.initial[0]);
    ASSERT_TRUE(!verdict.found.exists() || is_linearization(history.ops, keys, verdict.found.order))
        << text;
  }
  if (!on_fixed_seed()) return;
  EXPECT_GT(accepted, 300);
}

}  // namespace
}  // namespace snapcheck::test

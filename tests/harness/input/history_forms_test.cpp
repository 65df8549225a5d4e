// Every form of a recorded history must give the same operations, and no text may crash a parser.
#include <fmt/format.h>

#include "harness/input/errors.hpp"
#include "harness/input/history/history_file.hpp"
#include "tests/support/encodings.hpp"
#include "tests/support/support.hpp"

namespace snapcheck::test {
namespace {

/// Each has a write of 7 to cell 1, and then a scan of (0,7) that overlaps a write with no reply.
constexpr std::array<std::string_view, 11> forms{
    R"({:process 0, :type :invoke, :f :write, :value [1 7], :time 10, :index 0}
{:process :nemesis, :type :info, :f :start, :value [:isolated {"n1" #{"n2" "n3"}}], :index 1}
{:process 0, :type :ok, :f :write, :value [1 7], :time 20, :index 2}
{:process 1, :type :invoke, :f :read, :value nil, :time 30, :index 3}
{:process 2, :type :invoke, :f :write, :value [0 1], :time 40, :index 4}
{:process 1, :type :ok, :f :read, :value [nil 7], :time 50, :index 5}
{:process 2, :type :info, :f :write, :value [0 1], :time 60, :index 6,
 :error {:cause "a \"}\" ;", :via [{:type java.io.IOException}], :at #inst "2024", :c \}, :ratio 1/2}}
)",
    R"(; One vector, of tagged records.
[#jepsen.history.Op{:process 0 :type :invoke :f :write :value [1 7N]}
 #jepsen.history.Op{:process 0 :type :ok :f :write :value [1 7]} #_{:skipped true}
 #jepsen.history.Op{:process 1 :type :invoke :f :snapshot}
 #jepsen.history.Op{:process 2 :type :invoke :f :write :value (0 1)}
 #jepsen.history.Op{:process 1 :type :ok :f :snapshot :value [0 7] :by #object[Node 0x1f "n1"]}]
)",
    R"({"process":"b","type":"invoke","f":"read","time":3}
{"process":"b","type":"ok","f":"read","value":[null,7],"time":5}
{"process":"a","type":"invoke","f":"write","value":[1,7],"time":1}
{"process":"a","type":"ok","f":"write","time":2}
{"process":"c","type":"invoke","f":"write","value":[0,1],"time":4}
)",
    R"({"process":1,"f":"scan","value":[0,7],"call":3,"return":5}
{"process":0,"f":"write","value":[1,7],"call":1,"return":2}
{"process":2,"f":"write","value":[0,1],"call":4,"return":null}
)",
    R"([{"ClientId":0,"Input":{"Op":"write","Key":1,"Value":7},"Call":1,"Output":null,"Return":2},
{"ClientId":1,"Input":{"Op":"scan"},"Call":3,"Output":{"Value":[0,7]},"Return":5},
{"ClientId":2,"Input":{"Op":"write","Key":0,"Value":1},"Call":4}]
)",
    R"(process,type,f,value
0,invoke,write,"[1,7]"
0,ok,write,"[1,7]"
1,invoke,scan,
2,invoke,write,"[0,1]"
1,ok,scan,"[0,7]"
)",
    R"(Run 12;;;;
Process;Type;F;Cell;Value
0;invoke;write;1;7
0;ok;write;1;7
;;;;
1;invoke;scan;;
2;invoke;write;0;1
1;ok;scan;;"0;7"
)",
    R"([{:process 140234567890176 :type :invoke :f :write :value [1 7] :time 1}
 {:process 140234567890176 :type :ok :f :write :value [1 7] :time 2}]
[{:process 1 :type :invoke :f :read :time 3} {:process 1 :type :ok :f :read :value [0 7] :time 5}]
[{:process 2 :type :invoke :f :write :value [0 1] :time 4}]
)",
    R"(:process,:type,:f,:key,:value
0,:invoke,:write,1,7
:nemesis,:info,:start,,"{""n1"" #{""n2""}}"
0,:ok,:write,1,7
1,:invoke,:scan,,
2,:invoke,:write,0,1
1,:ok,:scan,,0 7
)",
    "f,value,call,return\nwrite,1 7,1,2\nscan,0 7,3,5\nwrite,0 1,4,NULL\n",
    "client\top\tvalue\tcall\treturn\n0\twrite\t1 7\t1\t2\n1\tscan\t0 7\t3\t5\n2\twrite\t0 "
    "1\t4\t\n",
};

std::string summary(const RecordedHistory& history) {
  std::string text;
  for (const Operation& op : history.ops) {
    const auto precedes = [&](const Operation& other) {
      return other.span.returns_before(op.span);
    };
    text +=
        fmt::format("{} {} after {}; ", to_text(op), op.returned() ? to_text(op.result) : "pending",
                    std::ranges::count_if(history.ops, precedes));
  }
  return text;
}

TEST(HistoryForms, AllGiveTheSameOperations) {
  for (const std::string_view form : forms) {
    const RecordedHistory history = parse_history(form, "h");
    EXPECT_EQ(summary(history), "w1=7 () after 0; scan (0,7) after 1; w0=1 pending after 1; ")
        << form;
    EXPECT_THAT(history.warnings, testing::IsEmpty()) << form;
  }
}

class HistoryFormsOnDisk : public InScratch {};

TEST_F(HistoryFormsOnDisk, LoadHoweverTheyWereSaved) {
  for (const std::string_view form : forms) {
    for (const std::string& bytes : saved_every_way(std::string(form))) {
      write_file("h", bytes);
      EXPECT_THAT(snapcheck({"history", "h"}).output, HasSubstr("3 operations on 2 cells"))
          << bytes;
    }
  }
}

std::string refusal(std::string_view text) {
  try {
    return "accepted: " + summary(parse_history(text, "h"));
  } catch (const BadInput& error) {
    return error.what();
  }
}

TEST(HistoryForms, AnyOtherIsToldWhichThereAre) {
  for (const char* text : {"INFO jepsen.core - Run complete\n", "<history/>", "a,b\n1,2\n",
                           R"({"op":3})", "[1, 2]", "{\n  \"process\": 0\n}\n"})
    EXPECT_THAT(refusal(text), HasSubstr("Jepsen's EDN as lines or one vector, Jepsen's text log"))
        << text;
}

TEST(HistoryForms, AMistakeIsNamedWithItsLine) {
  for (const auto& [text, cause] : std::vector<std::array<std::string, 2>>{
           {"\n{:process 0 :type :invoke", "line 2: the EDN is truncated"},
           {"{:process 0 :type}", "a key with no value"},
           {"{:error " + std::string(100'000, '['), "nested more than"},
           {"[{:process 0 :type :invoke :f :read}] 7", "more text after"},
           {"process,type,f,value\n0,invoke,write,1,7\n", "line 2: the row has more fields"},
           {"process,type,f,value\n0,invoke,write,\"1,7\n", "line 2: a quote is never closed"},
           {"process,type,f,f\n", "two columns named 'f'"},
           {"process,type,f,time\n0,invoke,scan,1.7E+18\n", "a spreadsheet has rounded"},
           {"process,type,f,time\n0,invoke,scan,1.714565e+18\n", "a spreadsheet has rounded"},
           {"process,type,f,time\n0,invoke,scan,5/1/2024 12:00\n", R"(line 2: "time" must be)"},
           {"process,type,f,time\n0,invoke,scan,\"1,500\"\n", "could be a fraction"},
           {"process;type;f;time\n0;invoke;scan;900\n1;invoke;scan;1.100\n", "could be a fraction"},
           {"process;type;f;time\n0;invoke;scan;1.5.2024\n", R"("time" must be)"},
           {"process,type,f,time\n0,invoke,scan,24-05-01 12:00:00\n", R"("time" must be)"},
           {"process,type,f,time\n0,invoke,scan,1.71456480000000E+18\n",
            "a spreadsheet has rounded"},
           {"f,value,call,return\nscan,\"1,000\",1,2\n", "a comma after its thousands"},
           {"f,value,call,return\nscan,0,23:59:58,23:59:59\nscan,0,0:00:01,0:00:02\n",
            "need their dates"},
           {"f,value,call,return\nscan,0,1,2024-05-01 12:00:00\n", "of different kinds"},
           {"f,value,output,call\nwrite,0 1,ok,4\n", R"("return" is missing)"},
           {"type,f,value,call,return\ninvoke,scan,0,4,5\n", R"(not "invoke")"},
           {"f,value,call,return_time\nscan,[0],4,5\n", R"("return" is missing)"},
           {"type,f,value,call\nok,write,0 1,4\n", R"("return" is missing)"},
           {"process,type,f,cell,value\n0,invoke,write,0,7\n0,ok,write,0,8\n", "does not match"},
           {"f,value,call,return\nscan,[0],5,4\n", R"(line 2: "return" is before "call")"}}) {
    EXPECT_THAT(refusal(text), HasSubstr(cause));
  }
}

/// Two logs that were joined. Only the stamps show that the scan began after the write returned.
std::string joined(std::string_view header, std::string_view record,
                   const std::array<const char*, 4>& stamps) {
  const auto line = [&](int process, const char* type, const char* f, const char* value, int k) {
    return fmt::format(fmt::runtime(record), process, type, f, value, stamps.at(k)) + '\n';
  };
  return std::string(header) + line(1, "invoke", "scan", "null", 2) +
         line(1, "ok", "scan", "[0]", 3) + line(0, "invoke", "write", "[0 ,1]", 0) +
         line(0, "ok", "write", "[0 ,1]", 1);
}

TEST(HistoryForms, KeepApartStampsThatDiffer) {
  constexpr std::string_view json = R"({{"process":{},"type":"{}","f":"{}","value":{},"time":{}}})";
  constexpr std::string_view edn = "{{:process {} :type :{} :f :{} :value {} :time {}}}";
  const auto csv = [](const std::array<const char*, 4>& stamps) {
    return joined("process,type,f,value,time\n", R"({},{},{},"{}","{}")", stamps);
  };
  constexpr std::array fine{"1714564800.00000001", "1714564800.000000011", "1714564800.000000012",
                            "1714564800.1"};
  constexpr std::array large{"1714564800000000001.0", "1714564800000000002e0",
                             "1714564800000000003.0", "1714564800000000004.0"};
  for (const std::string& text :
       {joined("", json, fine), joined("", edn, fine), csv(fine), joined("", json, large),
        joined("", edn, large), csv({"1,125", "1,25", "2", "2,125"}),
        joined("process;type;f;value;time\n", "{};{};{};{};{}", {"900", "950", "1.100", "1.200,5"}),
        csv({"998", "999", "1,000", "1,000,000.5"}),
        csv({"9:59:59", "9:59:59.5", "10:00:00", "10:00:01"}),
        csv({"2024-05-01 12:00:01 +0000 UTC", "2024-05-01 14:00:02 +0200", "2024-05-01T12:00:03Z",
             "2024-05-01 12:00:04"}),
        joined("process;type;f;value;time\n", "{};{};{};{};{}", {"0,1", "0,2", "0,25", "1"}),
        joined("process,type,f,value,time,index\n", R"({},{},{},"{}",{},-1)",
               {"1", "2", "3", "4"})}) {
    EXPECT_EQ(refusal(text), "accepted: w0=1 () after 0; scan (0) after 1; ") << text;
  }
}

TEST(HistoryForms, WarnOfStampsThatCannotBeTrusted) {
  const auto warnings = [](std::string_view record, const std::array<const char*, 4>& stamps) {
    return parse_history(joined("", record, stamps), "h").warnings;
  };
  EXPECT_THAT(
      warnings("{{:process {} :type :{} :f :{} :value {} :index {}}}", {"0", "1", "0", "1"}),
      testing::ElementsAre(HasSubstr(R"(The same "index")")));
  EXPECT_THAT(
      warnings("{{:process {} :type :{} :f :{} :value {} :time {}}}", {":a", ":b", ":c", ":d"}),
      testing::ElementsAre(HasSubstr("at line 1 cannot be read")));
  constexpr std::string_view timed = R"({{:process {} :type :{} :f :{} :value {} :time "{}"}})";
  EXPECT_THAT(
      warnings(timed, {"23:59:58", "23:59:59", "00:00:01", "00:00:02"}),
      testing::ElementsAre(HasSubstr("need their dates. The events were ordered as they stand")));
  EXPECT_THAT(warnings(timed, {"7", "7", "7", "7"}),
              testing::ElementsAre(HasSubstr("the same time")));
}

TEST(HistoryForms, PairACallAndAReplyOfOneTimeInEitherOrder) {
  std::vector<std::string> rows{"0,invoke,write,0 1,1", "0,ok,write,0 1,2", "0,invoke,scan,,2",
                                "0,ok,scan,1,3",        "1,invoke,scan,,4", "1,ok,scan,0,4"};
  std::ranges::sort(rows);
  do {
    ASSERT_EQ(refusal(fmt::format("process,type,f,value,time\n{}", fmt::join(rows, "\n"))),
              "accepted: w0=1 () after 0; scan (1) after 0; scan (0) after 2; ");
  } while (std::ranges::next_permutation(rows).found);
}

TEST(HistoryForms, MayBeJoinedEachWithItsByteOrderMark) {
  EXPECT_EQ(
      refusal(
          "f,value,call,return\nwrite,0 7,1,2\n\xef\xbb\xbf\"f\",value,call,return\nscan,7,3,5\n"),
      "accepted: w0=7 () after 0; scan (7) after 1; ");
}

TEST(HistoryForms, MayHaveLongListsOfOtherThingsButNotDeepOnes) {
  const auto with = [](const std::string& extra) {
    return refusal(R"({"process":0,"type":"invoke","f":"scan","extra":)" + extra + "}");
  };
  EXPECT_THAT(with(fmt::format("[{}]", fmt::join(std::vector<std::string>(100'000, "{}"), ","))),
              HasSubstr("accepted"));
  EXPECT_THAT(with(std::string(100, '[') + std::string(100, ']')),
              HasSubstr("nested more than 64"));
}

TEST(HistoryForms, IgnoreOtherFieldsThatHaveOurNames) {
  EXPECT_EQ(
      refusal(
          R"json({"process":0,"type":"invoke","f":"write","value":[0,1.234567890123456e15],"call":"put()"}
{"process":0,"type":"ok","f":"write","key":3,"value":1})json"),
      "accepted: w0=1234567890123456 () after 0; ");
}

TEST(HistoryForms, KeepWhatBecameOfAWholeOperation) {
  EXPECT_TRUE(parse_history("type,f,value,call\nfail,write,0 1,4\n", "h").ops.at(0).failed);
  EXPECT_EQ(
      refusal(R"({"Input":{"Op":"scan"},"Call":1,"Output":null,"Return":9223372036854775807})"),
      "accepted: scan pending after 0; ");
}

TEST(HistoryForms, TakeNilForTheInitialValueIfOnlyAFailedWriteHasThat) {
  const RecordedHistory history =
      parse_history("type,f,value,call,return\nok,scan,[nil],1,2\nfail,write,0 0,3,4\n", "h");
  EXPECT_EQ(history.initial, Cells{0});
}

TEST(HistoryForms, DamagedAtRandomAreRefusedOrWellFormed) {
  constexpr std::string_view marks = "{}[]()\"\\#^_;:,<>\n\r\t -0179eEN.\xff";
  Random random = seeded(1);
  const auto below = [&](std::size_t size) {
    return between(random, 0, static_cast<int>(size) - 1);
  };
  int accepted = 0;
  for (int round = 0; round < 10'000; ++round) {
    std::string text(forms.at(below(forms.size())));
    for (int edits = between(random, 1, 4); edits > 0; --edits) {
      const std::string put = round % 3 == 0 ? text.substr(below(text.size()), below(40))
                                             : std::string(below(3), marks[below(marks.size())]);
      const int at = below(text.size());
      text.replace(at, below(4), put);
    }
    RecordedHistory history;
    try {
      history = parse_history(text, "h");
    } catch (const BadInput&) {
      continue;
    }
    ++accepted;
    for (const Operation& op : history.ops) {
      ASSERT_LT(op.span.start, op.span.end) << text;
      // Damage can turn a scan into a read of a named key.
      if (history.of != RecordedHistory::Of::array) continue;
      ASSERT_LT(op.cell, history.cells()) << text;
      ASSERT_EQ(std::ssize(op.result), op.is_scan() && op.returned() ? history.cells() : 0) << text;
    }
  }
  if (!on_fixed_seed()) return;
  EXPECT_GT(accepted, 150);
}

}  // namespace
}  // namespace snapcheck::test

// The built-in objects, as far as docs/objects.md says that they are checked.
#include "tests/support/support.hpp"

namespace snapcheck::test {
namespace {

struct Row {
  std::string name;
  std::string mutant;
  /// The smallest scenario on which the mutant fails.
  std::string failure;
  /// The most operations of the long sweep.
  std::string ops;
};

const std::vector<Row> object_rows{
    {"f-array", "one-refresh", "write(0,0) | write(1,1) read", "3"},
    {"histogram", "no-wait", "observe(0) | collect", "4"},
    {"snap-collector", "no-help", "iterate | iterate", "3"},
};

class BuiltInObject : public testing::TestWithParam<int> {
 protected:
  const Row& row = object_rows[GetParam()];
};

TEST_P(BuiltInObject, PassesWhereASweepCatchesItsMutant) {
  const Json report = json({"sweep", row.name + '/' + row.mutant}, 1);
  EXPECT_EQ(report["failure"]["scenario"], row.failure);
  EXPECT_EQ(report["counterexample"]["property"], "linearizable");
  EXPECT_EQ(checked(problem(row.name, row.failure)).verdict(), Verdict::holds);
  EXPECT_EQ(snapcheck({"check", row.name}).status, 0);
  EXPECT_EQ(snapcheck({"check", row.name + '/' + row.mutant}).status, 1);
}

TEST_P(BuiltInObject, PassesASweepAtLength) {
  EXPECT_EQ(snapcheck({"sweep", row.name, "--ops", row.ops}).status, 0);
}

INSTANTIATE_TEST_SUITE_P(Gallery, BuiltInObject, testing::Range(0, 3));

TEST(FArray, IsProvedAndItsMutantIsNot) {
  const Json proof = json({"prove", "f-array", "write read | write read"}, 0);
  EXPECT_EQ(proof["max_steps"], (Json{{"call", 17}}));
  EXPECT_EQ(snapcheck({"prove", "f-array/one-refresh"}).status, 1);
}

TEST(SnapCollector, NeedsItsReportsAndMatchesThemByNode) {
  EXPECT_EQ(
      snapcheck({"check", "snap-collector+report=drop", "insert(0) remove(2) | iterate"}).status,
      1);
  EXPECT_EQ(snapcheck({"check", "snap-collector", "remove(1) insert(1) | iterate"}).status, 0);
}

}  // namespace
}  // namespace snapcheck::test

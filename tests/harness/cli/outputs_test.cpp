// The files that commands write, and those that they must leave alone.
#include "tests/support/support.hpp"

namespace snapcheck::test {
namespace {

namespace fs = std::filesystem;

class Outputs : public InScratch {};

TEST_F(Outputs, NeverReplaceAFileThatTheCommandAlsoUses) {
  const std::string mine = "the only copy";
  write_file("mine", mine);
  fs::create_symlink("mine", "link");
  for (const std::string command :
       {"history mine --html mine", "history ./mine --svg link", "replay mine --html mine",
        "sweep naive --log mine --save mine", "sweep --summary other mine --save mine",
        "check naive --save mine --html link", "check naive --html new --svg ./new"}) {
    const CommandResult result = shell("snapcheck " + command + " 2>&1");
    EXPECT_EQ(result.status, 2) << command;
    EXPECT_THAT(result.output, HasSubstr("would overwrite")) << command;
    EXPECT_EQ(read_file("mine"), mine) << command;
  }
}

TEST_F(Outputs, AScheduleCanBeSavedOverItselfAndStaysPrivate) {
  ASSERT_EQ(snapcheck({"check", "naive", "--save", "a.json"}).status, 1);
  const std::string saved = read_file("a.json");
  const fs::perms owner_only = fs::perms::owner_read | fs::perms::owner_write;
  fs::permissions("a.json", owner_only);
  EXPECT_EQ(snapcheck({"replay", "a.json", "--save", "a.json"}).status, 1);
  EXPECT_EQ(read_file("a.json"), saved);
  EXPECT_EQ(fs::status("a.json").permissions(), owner_only);
}

}  // namespace
}  // namespace snapcheck::test

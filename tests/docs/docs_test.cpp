// Every command in the README, CONTRIBUTING.md and docs/ is run, and must exit as its comment says.
#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>
#include <fmt/format.h>

#include "harness/input/json.hpp"
#include "tests/support/support.hpp"

namespace snapcheck::test {
namespace {

namespace fs = std::filesystem;

std::vector<std::string> pages() {
  std::vector<std::string> paths{"README.md", "CONTRIBUTING.md"};
  for (const auto& entry : fs::recursive_directory_iterator(source("docs"))) {
    if (entry.path().extension() == ".md") paths.push_back(fs::relative(entry.path(), source("")));
  }
  std::ranges::sort(paths);
  return paths;
}

/// These build, test or measure snapcheck itself, so a test cannot run them from inside. `.ci/run`
/// and the package test do the same as all of them but the benchmark and the soak.
bool builds_snapcheck(const std::string& command) {
  return command.starts_with("./run test") || command.starts_with("./run lint") ||
         command.starts_with("./run benchmark") || command.starts_with("./run soak") ||
         command.starts_with("cmake ") || command.starts_with("cpack ");
}

/// These are slow, and another test runs the very same command.
bool is_run_elsewhere(const std::string& command, const std::string& page) {
  return page == "docs/properties.md" || command.find(" learn course") != std::string::npos;
}

class Manual : public InScratch, public testing::WithParamInterface<std::string> {};

TEST_P(Manual, CommandsDoWhatItSays) {
  fs::create_directory_symlink(SNAPCHECK_BINARY_DIR, "build");
  fs::create_directory_symlink(source("docs"), "docs");
  // The build is up to date, and `run` must not start another under the tests' feet.
  fs::create_symlink(fs::path(SNAPCHECK_BINARY_DIR) / "snapcheck", "run");
  const std::string text = read_file(source(GetParam()));
  std::string fence;
  std::string printed;
  for (const std::string& line : std::vector<std::string>(absl::StrSplit(text, '\n'))) {
    if (line.starts_with("```")) {
      fence = line.substr(3);
    } else if (fence == "sh" && !builds_snapcheck(line) && !is_run_elsewhere(line, GetParam())) {
      const std::size_t comment = line.find("# exit ");
      const CommandResult result = shell(
          absl::StrReplaceAll(line, {{"./run docs/example/one_pass.cpp", "build/one_pass"},
                                     {"./run docs/example/buckets.cpp", "build/buckets"},
                                     {"./run docs/example/real_code.cpp", "build/real_code"}}));
      EXPECT_EQ(result.status, comment == std::string::npos ? 0 : line[comment + 7] - '0') << line;
      printed = result.output;
    } else if (fence == "output" && line != "...") {
      EXPECT_THAT(printed, HasSubstr(line + '\n'));
    }
  }
  for (std::size_t at = 0; (at = text.find("](", at)) != std::string::npos; ++at) {
    if (text[at - 1] == '[') continue;  // A lambda.
    const std::string target = text.substr(at + 2, text.find_first_of(")#", at) - at - 2);
    EXPECT_TRUE(target.starts_with("https:") ||
                fs::exists(source(GetParam()).parent_path() / target))
        << target;
  }
}

TEST_P(Manual, EachTableHasOneHeading) {
  const std::vector<std::string> lines = absl::StrSplit(read_file(source(GetParam())), '\n');
  for (std::size_t k = 1; k + 1 < lines.size(); ++k) {
    const bool opens_a_table = lines[k].starts_with('|') && !lines[k - 1].starts_with('|');
    EXPECT_TRUE(!opens_a_table || lines[k + 1].starts_with("|-")) << lines[k];
  }
}

INSTANTIATE_TEST_SUITE_P(Every, Manual, testing::ValuesIn(pages()), as_identifier);

class Picture : public InScratch {};

TEST_F(Picture, InTheManualIsWhatTheToolDraws) {
  snapcheck({"replay", "jayanti1", "w0=2 w0=3 | w1=4 | scan", "--schedule",
             "2 2 2 2 0 0 0 0 1 2 2 2 2", "--svg", "figure.svg"});
  EXPECT_EQ(read_file("figure.svg"), read_file(source("docs/figure1.svg")));
  snapcheck({"check", "naive", "w0=2 w1=3 | scan", "--svg", "bug.svg"});
  EXPECT_EQ(read_file("bug.svg"), read_file(source("docs/bug.svg")));
}

TEST(Properties, EachCommandBreaksThePropertyThatItStandsUnderAtLength) {
  std::string id;
  for (const std::string& line :
       std::vector<std::string>(absl::StrSplit(read_file(source("docs/properties.md")), '\n'))) {
    if (line.starts_with("### ")) id = line.substr(4);
    if (line.starts_with("./run test")) {
      const std::string test = "CanFail.Oracle/" + as_identifier({id, 0});
      EXPECT_EQ(line, "./run test -R " + test);
    }
    if (!line.starts_with("snapcheck ")) continue;
    const CommandResult result = shell(line.substr(0, line.find("  #")) + " --json");
    EXPECT_TRUE(result.status == 1 && line.ends_with("# exit 1")) << line;
    const Json report = Json::parse(result.output);
    EXPECT_EQ(report["properties"][id]["verdict"], "violated") << line;
  }
}

TEST(Examples, AreShownAsTheyAreBuilt) {
  for (const auto& [page, example] :
       {std::pair{"README.md", "one_pass"}, std::pair{"docs/objects.md", "buckets"},
        std::pair{"docs/real-code.md", "real_code"}}) {
    const std::vector<std::string> parts = absl::StrSplit(read_file(source(page)), "```cpp\n");
    ASSERT_GT(parts.size(), 1);
    for (const std::string& part : std::span(parts).subspan(1)) {
      EXPECT_THAT(read_file(source(fmt::format("docs/example/{}.cpp", example))),
                  HasSubstr(part.substr(0, part.find("```"))));
    }
  }
}

}  // namespace
}  // namespace snapcheck::test

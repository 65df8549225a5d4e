// Every command in the README and the manual is run, and must exit as its comment says.
#include <absl/strings/str_split.h>
#include <fmt/format.h>

#include "harness/input/json.hpp"
#include "tests/support/support.hpp"

namespace snapcheck::test {
namespace {

namespace fs = std::filesystem;

std::vector<std::string> pages() {
  std::vector<std::string> paths{"README.md"};
  for (const auto& entry : fs::recursive_directory_iterator(source("docs"))) {
    if (entry.path().extension() == ".md") paths.push_back(fs::relative(entry.path(), source("")));
  }
  std::ranges::sort(paths);
  return paths;
}

/// These build, test or measure snapcheck itself, so a test cannot run them from inside. `.ci/run`
/// and the package test do the same as all of them but the benchmark.
bool builds_snapcheck(const std::string& command) {
  return command.starts_with("./run test") || command.starts_with("./run lint") ||
         command.starts_with("./run benchmark") || command.starts_with("cmake ") ||
         command.starts_with("cpack ");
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
    } else if (fence == "sh" && !builds_snapcheck(line)) {
      const std::size_t comment = line.find("# exit ");
      const CommandResult result = shell(line);
      EXPECT_EQ(result.status, comment == std::string::npos ? 0 : line[comment + 7] - '0') << line;
      printed = result.output;
    } else if (fence == "output" && line != "...") {
      EXPECT_THAT(printed, HasSubstr(line + '\n'));
    }
  }
  for (std::size_t at = 0; (at = text.find("](", at)) != std::string::npos; ++at) {
    const std::string target = text.substr(at + 2, text.find_first_of(")#", at) - at - 2);
    EXPECT_TRUE(target.starts_with("https:") ||
                fs::exists(source(GetParam()).parent_path() / target))
        << target;
  }
}

INSTANTIATE_TEST_SUITE_P(Every, Manual, testing::ValuesIn(pages()), as_identifier);

class Picture : public InScratch {};

TEST_F(Picture, InTheReadmeIsWhatTheToolDraws) {
  snapcheck({"replay", "jayanti1", "w0=2 w0=3 | w1=4 | scan", "--schedule",
             "2 2 2 2 0 0 0 0 1 2 2 2 2", "--svg", "figure.svg"});
  EXPECT_EQ(read_file("figure.svg"), read_file(source("docs/figure1.svg")));
}

TEST(Properties, EachCommandBreaksThePropertyThatItStandsUnder) {
  std::string id;
  for (const std::string& line :
       std::vector<std::string>(absl::StrSplit(read_file(source("docs/properties.md")), '\n'))) {
    if (line.starts_with("### ")) id = line.substr(4);
    if (line.starts_with("./run test")) {
      const std::string test = "CanFail.Oracle/" + as_identifier({id, 0});
      EXPECT_EQ(line, "./run test -R " + test);
    }
    if (!line.starts_with("snapcheck ")) continue;
    const Json report = Json::parse(shell(line.substr(0, line.find("  #")) + " --json").output);
    EXPECT_EQ(report["properties"][id]["verdict"], "violated") << line;
  }
}

TEST(Exercises, EachCanBeSolvedAndIsMarked) {
  int lesson = 0;
  for (const std::string& page : pages()) {
    const std::string text = read_file(source(page));
    const std::size_t start = text.find("<!-- exercise ");
    if (!page.starts_with("docs/course/") || start == std::string::npos) continue;
    const std::vector<std::string> parts = absl::StrSplit(text.substr(start + 14), '"');
    const std::string model = parts[0].substr(0, parts[0].size() - 1);
    const std::vector<std::string> goal = absl::StrSplit(parts[3], ' ');
    const Json solution =
        goal[0] == "breaks"
            ? Json::parse(snapcheck({"check", model, parts[1], "--check", goal[1],
                                     "--ignore-contract", "--json"})
                              .output)["counterexample"]
            : Json::parse(
                  snapcheck({"find", model, parts[1], parts[3], "--json"}).output)["execution"];
    const std::string number = std::to_string(++lesson);
    EXPECT_THAT(text, HasSubstr(fmt::format("snapcheck step {} \"{}\"", model, parts[1])));
    EXPECT_THAT(snapcheck({"learn", "--exercise", number}).output, HasSubstr(parts[1]));
    EXPECT_EQ(
        snapcheck({"learn", "--exercise", number, "--answer", solution["schedule"].dump()}).status,
        0)
        << page;
    EXPECT_EQ(snapcheck({"learn", "--exercise", number, "--answer", "0"}).status, 1) << page;
  }
  EXPECT_EQ(lesson, 8);
}

}  // namespace
}  // namespace snapcheck::test

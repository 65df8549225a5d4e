// The algorithms from outside the paper, and their rows in docs/models.md.
#include <fmt/format.h>

#include "tests/support/support.hpp"

namespace snapcheck::test {
namespace {

std::vector<std::string> others() {
  std::vector<std::string> names;
  for (const ModelType* model : all_models()) {
    if (std::string_view(model->file).starts_with("models/others/"))
      names.push_back(model->info.name);
  }
  return names;
}

class Other : public testing::TestWithParam<std::string> {};

void expect_sweep_to_pass(const std::string& model, const char* ops) {
  // Four operations of this one take minutes.
  const CommandResult result =
      snapcheck({"sweep", model, "--ops", model == "afek-multi-writer" ? "2" : ops});
  EXPECT_EQ(result.status, 0) << result.output;
}

TEST_P(Other, PassesASweepWithinItsContract) {
  expect_sweep_to_pass(GetParam(), "2");
  EXPECT_EQ(snapcheck({"check", GetParam()}).status, 0);
}

TEST_P(Other, PassesASweepAtLength) { expect_sweep_to_pass(GetParam(), "4"); }

TEST_P(Other, HasAMutantThatIsCaught) {
  std::array<int, 2> mutants{};
  for (const ModelType* model : all_models()) {
    if (!model->info.name.starts_with(GetParam() + '/')) continue;
    const Problem own = problem(model->info.name, model->info.scenario);
    EXPECT_FALSE(own.breach());
    EXPECT_EQ(checked(own).verdict(), Verdict::violated);
    // A mistake of memory order goes away when the orders do.
    const bool of_order = checked(seq_cst(own)).verdict() == Verdict::holds;
    EXPECT_EQ(std::ranges::count(checked(seq_cst(own)).violated(), &property("linearizable")),
              of_order ? 0 : 1);
    EXPECT_EQ(checked(problem(GetParam(), model->info.scenario)).verdict(), Verdict::holds);
    ++mutants[of_order ? 1 : 0];
  }
  EXPECT_THAT(mutants, testing::ElementsAre(
                           1, checked(problem(GetParam(), "scan")).search == Search::rc11 ? 1 : 0));
}

INSTANTIATE_TEST_SUITE_P(Gallery, Other, testing::ValuesIn(others()), as_identifier);

TEST(Comparison, HasTheMeasuredStepsOfEveryAlgorithm) {
  const std::string manual = read_file(source("docs/models.md"));
  std::vector<std::string> names = others();
  names.insert(names.end(), {"naive", "jayanti1", "jayanti2", "jayanti3", "afek"});
  for (const std::string& name : names) {
    const StepBounds most = checked(seq_cst(problem(name, "w0=1 w1=2 | scan")),
                                    {.names = {"linearizable"}, .keep_going = true})
                                .longest;
    const auto text = [](int steps) {
      return steps > StepBounds::undeclared ? "∞" : std::to_string(steps);
    };
    const std::size_t row = manual.find("\n| `" + name + "` |") + 1;
    EXPECT_THAT(manual.substr(row, manual.find('\n', row) - row),
                HasSubstr(fmt::format("| {} | {} |", text(most.write), text(most.scan))));
  }
}

}  // namespace
}  // namespace snapcheck::test

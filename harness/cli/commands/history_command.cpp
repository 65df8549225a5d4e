// history: checks a history that was recorded from a real implementation.
#include <fmt/format.h>

#include "harness/cli/all_commands.hpp"
#include "harness/input/files.hpp"
#include "harness/input/history/entries.hpp"
#include "harness/report/history_report.hpp"
#include "harness/report/pages/exhibits.hpp"

namespace snapcheck {
namespace {

class HistoryCommand : public Command {
 public:
  HistoryCommand()
      : Command({.name = "history",
                 .summary = "Check a history recorded from a real implementation",
                 .operands_help = "FILE, or - for standard input",
                 .examples = {"history docs/example/history.jsonl"}}) {
    syntax.custom("--initial", "N", "What each cell or key starts as: a number, or nil",
                  [this](const std::string& word) {
                    initial_ = word == "nil" ? unwritten : whole_number_in(word);
                    if (!initial_)
                      throw BadInput(fmt::format(
                          "--initial takes a whole number of at most 64 bits, or nil, not '{}'",
                          printable(word)));
                  });
    syntax.text("--object", "NAME", object_, "Check it against the specification of this object");
    search.declare_limits(syntax);
    outputs.declare_without_save(syntax);
  }

  [[nodiscard]] Answer run(const Console&) const override {
    constexpr std::size_t most_megabytes = 1024;
    require_operands(1, 1, "history FILE");
    const std::string& path = operands[0];
    const std::string name = path == "-" ? "standard input" : printable(path);
    const ModelType* model = object_.empty() ? nullptr : &find_model(object_);
    const ModelType* object = model != nullptr && model->is_object() ? model : nullptr;
    if (object != nullptr && initial_)
      throw BadInput(
          "--initial is for cells and keys. An object starts as its specification's constructor "
          "leaves it");
    const HistoryReading reading{initial_,
                                 object == nullptr ? Methods() : interface_of(*object).methods};
    Budget budget(search.limits);
    RecordedHistory history =
        parse_history(read_text(path, most_megabytes), name, reading, budget.poller());
    const auto judged = std::make_shared<JudgedHistory>(
        judge_recorded(std::move(history), object, [&] { budget.spend(1024); }));
    return {exit_for(judged->verdict()), report_on(*judged), std::nullopt,
            [judged] { return exhibit_of(*judged); }};
  }

  [[nodiscard]] std::vector<std::string> files_in_use(std::string_view) const override {
    return operands;
  }

 private:
  std::optional<Value> initial_;
  std::string object_;
};

}  // namespace

std::unique_ptr<Command> make_history() { return std::make_unique<HistoryCommand>(); }

}  // namespace snapcheck

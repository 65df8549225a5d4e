#include "harness/cli/help.hpp"

#include <fmt/format.h>

#include "harness/report/text.hpp"

namespace snapcheck {
namespace {

constexpr std::string_view exit_statuses =
    "Exit status: 0 holds, 1 violated, 2 bad input, 3 incomplete, 4 the model or the checker is "
    "faulty.";

/// For the end of a command's `--help`. The tests run each of them.
std::vector<std::string_view> examples_of(Command command) {
  switch (command) {
    case Command::check:
      return {"check jayanti1", R"(check jayanti2 "w0=1 | w0=2 | scan" --check linearizable)",
              "check jayanti1/late-off --html bug.html --save bug.json"};
    case Command::prove:
      return {R"(prove jayanti1 "w0 | w1 | scan")", "prove double-collect",
              "prove jayanti1 --checkpoint proof.ckpt"};
    case Command::weaken: return {R"(weaken seqlock "w0=1 w1=2 | scan")"};
    case Command::mutate: return {R"(mutate jayanti1 "w0=1 w1=2 | scan")"};
    case Command::replay: return {R"(replay naive "w0=2 w1=3 | scan" --schedule "1 0 0 1")"};
    case Command::list: return {"list", "list jayanti1"};
    case Command::sweep: return {"sweep jayanti1 --ops 3 --log sweep.jsonl"};
    case Command::find: return {"find jayanti1 forwarded", R"x(find jayanti1 "returns (2,4)")x"};
    case Command::history: return {"history docs/example/history.jsonl"};
    case Command::explain: return {"explain F.6", "explain wa", R"(explain "virtual scan")"};
    case Command::step: return {"step naive", R"(step jayanti1 "w0=1 | scan" --play play.html)"};
    case Command::learn: return {"learn course", R"(learn --exercise 1 --answer "0 1 1 0 0 1")"};
    case Command::help: break;
  }
  return {"list", "check jayanti1", "check --help"};
}

/// Sets each option beside its description, wrapped to the terminal.
class HelpFormatter : public CLI::Formatter {
  std::string make_option(const CLI::Option* option, bool positional) const override {
    return entry(make_option_name(option, positional) + make_option_opts(option),
                 make_option_desc(option));
  }

  std::string make_subcommand(const CLI::App* command) const override {
    return entry(command->get_name(), command->get_description());
  }

  static std::string entry(const std::string& name, const std::string& description) {
    constexpr int column = 26;
    const std::string beside = fmt::format("  {:{}}", name, column - 2);
    std::string text = paragraph(std::string(column, ' ') + description, column);
    return name.size() + 3 < column ? text.replace(0, column, beside) : beside + '\n' + text;
  }
};

}  // namespace

std::string footer_of(Command command) {
  return fmt::format("Examples:\n  snapcheck {}\n\n{}",
                     fmt::join(examples_of(command), "\n  snapcheck "), paragraph(exit_statuses));
}

std::shared_ptr<CLI::FormatterBase> help_formatter() { return std::make_shared<HelpFormatter>(); }

}  // namespace snapcheck

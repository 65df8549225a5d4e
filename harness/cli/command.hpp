// What every command is. A command's constructor declares its options, the parser sets them, and
// `run` does the work.
#pragma once

#include <memory>

#include "harness/cli/shared_options.hpp"
#include "harness/cli/terminal.hpp"
#include "harness/report/pages/page.hpp"

namespace snapcheck {

enum class Exit : std::uint8_t { holds, violated, bad_input, incomplete, fault };

[[nodiscard]] Exit exit_for(Verdict verdict);

struct Answer {
  Exit exit = Exit::holds;
  /// As text or as JSON, whichever was asked for.
  std::string output = {};
  /// For `--save`.
  std::optional<Execution> execution = {};
  /// For `--html`, `--svg` and `--tikz`. Called only if one of those options was given.
  std::function<Exhibit()> exhibit = {};
  /// For `--save`: a replay of `execution` must search on from its end.
  bool search_on = false;
};

class Command {
 public:
  /// Not copied, since `syntax` points to members.
  Command(const Command&) = delete;
  Command& operator=(const Command&) = delete;
  virtual ~Command() = default;

  /// Throws `BadInput` or `Fault`, or says what to print and write.
  [[nodiscard]] virtual Answer run(const Console& console) const = 0;
  /// The files that an output `option`, such as "--html", must not overwrite.
  [[nodiscard]] virtual std::vector<std::string> files_in_use(std::string_view /*option*/) const {
    return {};
  }

  Syntax syntax;
  /// The words that are not options.
  std::vector<std::string> operands;
  /// In these groups, an option that the command does not declare keeps its default.
  ProblemFlags setup;
  SearchFlags search;
  OutputFlags outputs;

  std::string program;
  /// The command line without its incidental options, in a fixed order. A checkpoint records it.
  std::string question;
  /// Null unless this process is one of several.
  Cluster* cluster = nullptr;

 protected:
  explicit Command(Syntax heading) : syntax(std::move(heading)) {}

  /// Throws `BadInput` unless there are from `least` to `most` operands.
  void require_operands(std::size_t least, std::size_t most, std::string_view usage) const;
  /// From the operands MODEL [SCENARIO]. Throws `BadInput`, also for a breach of the contract.
  [[nodiscard]] Problem problem_in(std::span<const std::string> words) const;
  [[nodiscard]] Answer answer_with(const Judgement& judgement) const;

  /// The report on a task's result, as text or as JSON.
  template <class Result, class... More>
  [[nodiscard]] std::string report_on(const Result& result, const More&... more) const {
    return outputs.json ? dump(json_of(result, more...)) + '\n' : report_text(result, more...);
  }
};

/// For a command that covers many scenarios, not all of which meet every line. Throws `BadInput`
/// for a mutant whose change fits no step of the mutant's own scenario.
[[nodiscard]] const ModelType& model_to_cover(std::string_view name);

}  // namespace snapcheck

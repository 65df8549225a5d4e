// The commands. Each throws `BadInput` or `Fault`, or says what to print and write.
#pragma once

#include "harness/cli/arguments.hpp"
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
  /// For `--html` and `--svg`. Called only if one of them was given.
  std::function<Exhibit()> exhibit = {};
};

Answer run_check(const Arguments& arguments);
Answer run_prove(const Arguments& arguments);
Answer run_weaken(const Arguments& arguments);
Answer run_mutate(const Arguments& arguments);
Answer run_replay(const Arguments& arguments);
Answer run_list(const Arguments& arguments);
Answer run_sweep(const Arguments& arguments);
Answer run_find(const Arguments& arguments);
Answer run_history(const Arguments& arguments);
Answer run_explain(const Arguments& arguments);
Answer run_step(const Arguments& arguments, const Console& console);
Answer run_learn(const Arguments& arguments);

/// Any of them.
Answer run_command(const Arguments& arguments, const Console& console);

/// Throws `BadInput` unless there are so many operands.
void require_operands(const Arguments& arguments, std::size_t least, std::size_t most,
                      std::string_view usage);
/// For a command that covers many scenarios, not all of which meet every line. Throws `BadInput`
/// for a mutant whose change fits no step of its own scenario.
[[nodiscard]] const ModelType& model_to_cover(std::string_view name);
/// Whether a few runs of the model's own scenario call for weak memory. It is for wording only.
[[nodiscard]] bool seems_weak(const ModelType& model, const MemoryOrders& memory);
/// From MODEL and SCENARIO, the latter if there are two `words`.
[[nodiscard]] Problem problem_of(const Arguments& arguments, std::span<const std::string> words);
/// Throws `BadInput` for a scenario outside the contract, unless told to ignore that.
void require_contract(const Arguments& arguments, const Problem& problem);
/// Throws `BadInput` if `--memory` is weak.
void require_seq_cst(const Arguments& arguments, std::string_view command);
/// For `check` and `prove`: does the work with the checkpoint and the other processes, if any.
[[nodiscard]] Answer with_lasting_budget(const Arguments& arguments,
                                         const std::function<Answer(Budget&)>& work);
[[nodiscard]] Answer answer_with(const Judgement& judgement, const Arguments& arguments);
[[nodiscard]] std::string contract_text(const Contract& contract);

}  // namespace snapcheck

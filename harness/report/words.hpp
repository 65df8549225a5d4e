// The phrases that the text reports and the pages share.
#pragma once

#include "harness/tasks/judgement.hpp"

namespace snapcheck {

/// "1 state", "3,281 states".
[[nodiscard]] std::string counted(std::uint64_t count, std::string_view noun);
/// `joint` and "2 cells". Empty for an object, which has none.
[[nodiscard]] std::string cells_text(std::string_view joint, int cells);
/// "jayanti1 on w0=2 | scan, 1 cell"
[[nodiscard]] std::string title_of(const Problem& problem);

/// "one writer per cell, one scanner"
[[nodiscard]] std::string contract_text(const Interface& interface);
/// Whether a few runs of the model's own scenario call for weak memory. For wording only.
[[nodiscard]] bool seems_weak(const ModelType& model, const MemoryOrders& memory);

/// A step in two halves, such as "LL X" and "→ true".
struct StepWords {
  std::string place;
  std::string outcome;
};

[[nodiscard]] StepWords words_for(const Step& step, const Layout& layout);
/// "A[0] := 2", "LL X → true". Under weak memory also the step's order, and the store that it read.
[[nodiscard]] std::string describe(const History& history, StepId id);
/// The plain accesses of a step of real code: "then reads size, data; writes size". Empty if it has
/// none.
[[nodiscard]] std::string touches_text(const Step& step);
/// "write A[0]", "SC X"
[[nodiscard]] std::string describe(const Action& action, const Layout& layout);
/// "(2,4)", "returned", "pending" or "not begun".
[[nodiscard]] std::string fate_of(const Operation& op);
/// What `reg` holds after `steps` steps.
[[nodiscard]] std::string value_after(const History& history, RegisterId reg, int steps);
/// The threads whose links on `reg` are intact after `steps` steps: "T0 T2".
[[nodiscard]] std::string links_after(const History& history, RegisterId reg, int steps);

/// By step: the virtual scans that the step is part of. Empty if virtual scans are just the scans.
[[nodiscard]] std::vector<std::vector<VirtualId>> virtual_scans_by_step(const Subject& subject);
/// "σ1"
[[nodiscard]] std::string symbol_of(VirtualId scan);

/// An order in which a run's operations can have taken effect.
struct Explanation {
  std::vector<OpId> order;
  /// How `order` was found.
  std::string heading;
};

/// By the paper's construction where that applies and works. `nullopt` if no order fits.
[[nodiscard]] std::optional<Explanation> order_of(const Execution& execution);

/// Null unless the run is of an object, and its results fit no order.
[[nodiscard]] const Misfit* misfit_of(const Execution& execution);
/// Why the longest order that fits can go no further: a clause for each call that could come next.
[[nodiscard]] std::vector<std::string> dead_ends_of(const Misfit& misfit, Operations ops);

/// `text`, quoted if need be, as one word for a POSIX shell.
[[nodiscard]] std::string shell_word(std::string_view text);
/// A line for a shell, which runs `command` on a problem.
[[nodiscard]] std::string command_on(std::string_view program, std::string_view command,
                                     const Problem& problem, std::string_view more_options = "");
[[nodiscard]] std::string replay_command(std::string_view program, const Problem& problem,
                                         const Script& script, std::string_view more_options = "");
[[nodiscard]] std::string replay_command(std::string_view program, const Execution& run);
/// What a reader might wrongly take a pass to cover.
[[nodiscard]] std::optional<std::string> warning_of(const Judgement& judgement);
/// Empty unless the model is its own specification.
[[nodiscard]] std::string own_specification_warning(const ModelType& model);
/// For a pass in which nothing that has a result "ran", or "returned".
[[nodiscard]] std::string no_result_warning(const ModelType& model, std::string_view verb);
[[nodiscard]] std::string load_buffering_warning(std::string_view race);
/// What `--check` must name for a replay to judge all that `run` breaks. Empty if the default does.
[[nodiscard]] std::vector<std::string> checks_to_replay(const Execution& run);

}  // namespace snapcheck

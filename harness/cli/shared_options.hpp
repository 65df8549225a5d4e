// The options that several commands have. A `declare` function adds some of them to a `Syntax`.
#pragma once

#include <span>

#include "harness/cli/syntax.hpp"
#include "harness/tasks/check.hpp"
#include "harness/tasks/sweep/scenarios.hpp"

namespace snapcheck {

/// What makes a `Problem` of a model and a scenario.
struct ProblemFlags {
  std::optional<int> cells;
  bool ignore_contract = false;
  bool allows_races = false;
  std::string memory;
  std::optional<int> values;

  /// `--cells` and `--ignore-contract`, for a command that runs one scenario.
  void declare_scenario(Syntax& syntax);
  /// `--threads` and `--cells`, for a command that makes up scenarios if it is given none.
  void declare_sizes(Syntax& syntax, std::optional<int>& threads);
  /// `--ignore-contract`, for a command that covers many `cases`, such as "clients".
  void declare_contract(Syntax& syntax, std::string_view cases);
  void declare_memory(Syntax& syntax);
  void declare_races(Syntax& syntax);
  [[nodiscard]] MemoryOrders memory_orders() const;
  /// `--values`, for a command that makes up scenarios.
  void declare_values(Syntax& syntax);

  /// `words` are MODEL, and perhaps SCENARIO.
  [[nodiscard]] Problem problem_of(std::span<const std::string> words) const;
  /// What made-up scenarios may call, and the rules that they must keep to.
  [[nodiscard]] Interface interface_for(const ModelType& model) const {
    return ignore_contract ? interface_of(model).without_contract() : interface_of(model);
  }
  /// The most cells of a made-up scenario. Throws `BadInput` if `--cells` is given for an object.
  [[nodiscard]] int most_cells(const ModelType& model) const;
  /// `sizes`, with `--cells` and `--values` filled in. Throws `BadInput` if they do not apply.
  [[nodiscard]] Sizes sized(Sizes sizes, const ModelType& model) const;
  /// Throws `BadInput` for a scenario outside the contract, unless `ignore_contract` is set.
  void require_contract(const Problem& problem) const;
  /// Throws `BadInput` if `memory` is weak.
  void require_seq_cst(std::string_view command) const;
};

/// What to search for, and how hard to try.
struct SearchFlags {
  CheckOptions check;
  Limits limits;
  bool verbose = false;

  /// `--jobs`, `--no-reduce`, `--verbose` and the limits.
  void declare(Syntax& syntax);
  void declare_limits(Syntax& syntax);
  void declare_properties(
      Syntax& syntax, const char* help = "Properties such as F.6, or signatures such as S (all)");
  void declare_keep_going(Syntax& syntax);
};

struct OutputFlags {
  std::string save;
  std::string html;
  std::string svg;
  std::string tikz;
  bool json = false;

  void declare(Syntax& syntax);
  /// All but `--save`, for a command whose run has no schedule.
  void declare_without_save(Syntax& syntax);
  void declare_json(Syntax& syntax);
};

/// What a `Script` has besides its schedule.
struct ScriptFlags {
  std::string stale;
  std::string early;

  void declare(Syntax& syntax);

  [[nodiscard]] bool given() const { return !stale.empty() || !early.empty(); }
  /// `option` is the one that gave `schedule`, for the message of an error.
  [[nodiscard]] Script script_with(const std::string& schedule, const char* option) const;
};

}  // namespace snapcheck

// Checks one problem, by any of the searches.
#pragma once

#include "harness/explore/explorer.hpp"
#include "harness/tasks/judgement.hpp"
#include "harness/tasks/question.hpp"

namespace snapcheck {

struct CheckOptions {
  /// By default `states`, or `rc11` if some order is weak.
  std::optional<Search> search = {};
  /// Property numbers or signature names. None means all that apply.
  std::vector<std::string> names = {};
  bool keep_going = false;
  bool count = false;
  /// Whether a violation gets a minimal counterexample, or none.
  bool explain = true;
  /// Also drop operations, threads and cells while the violation stays.
  bool shrink = false;
  ExplorerOptions explorer = {};
  /// `--memory` may name labels that this scenario never meets.
  bool any_labels = false;
  RouteOptions route = {};
  /// For `rc11`: the size of the branches that the jobs share. Tests make it small.
  std::uint64_t branch_events = 20'000;
  /// For `bound`.
  unsigned preemptions = 2;
  /// For `random` and `pct`.
  std::uint64_t runs = 100'000;
  std::uint64_t seed = 1;
  /// For `pct`.
  int depth = 3;
  /// If no search is named: have Relacy explore a small problem too.
  bool with_relacy = false;
  /// If nothing is violated, try to show that the order of the threads makes no difference.
  bool compare_seats = false;
};

/// A limit makes the judgement incomplete. Throws `BadInput` and `Fault`.
[[nodiscard]] Judgement check(const Problem& problem, const CheckOptions& options, Budget& budget);

/// Runs one script under Relacy and judges it.
[[nodiscard]] Judgement replay(const Problem& problem, const Script& script,
                               const std::vector<std::string>& names = {});

/// Searches all that can follow a schedule, and throws the `Fault` that it finds, if any. One run
/// cannot show a deadlock, for instance.
void search_on_for_faults(const Problem& problem, const Script& prefix, Budget& budget);

/// The same after a replay of `script`. What is a violation in real code goes into the judgement.
void search_on(Judgement& replayed, const Script& script, Budget& budget);

/// A judgement on the named properties, with nothing found yet.
[[nodiscard]] Judgement blank_judgement(const Instance& instance, Search search,
                                        const std::vector<std::string>& names);

}  // namespace snapcheck

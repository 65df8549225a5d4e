// What a command asks of a model.
//
// The properties follow from the model's registration and the names given, and from nothing else:
// not from the memory orders, nor the search, nor what a search happens to meet. Those decide only
// how the answer is found.
#pragma once

#include "checks/axioms/catalog.hpp"
#include "harness/relacy/runner.hpp"
#include "harness/tasks/judgement.hpp"

namespace snapcheck {

/// `names` are property numbers or signature names, and none means "all". Throws `BadInput`.
[[nodiscard]] Properties properties_to_check(const Instance& instance,
                                             const std::vector<std::string>& names);
/// As `properties_to_check`, for endless threads.
[[nodiscard]] Properties properties_to_prove(const ModelType& model,
                                             const std::vector<std::string>& names);

/// Whether "all" includes `property`. It has only the progress condition that the model claims, the
/// lemmas only if the witness asks, and not sequential consistency, which linearizability implies.
[[nodiscard]] bool is_checked_unasked(const Property& property, const ModelInfo& model);

/// The message for a name that stands for no property.
[[nodiscard]] std::string unknown_property(std::string_view name);

/// Throws `BadInput` if a user names an axiom together with weak orders, of which it says nothing.
void require_answerable(const MemoryOrders& memory, const std::vector<std::string>& names);

/// The problem with every access atomic and seq_cst. RC11 allows each of its runs at any orders.
[[nodiscard]] Problem at_seq_cst(Problem problem);

/// If races are allowed and one of the runs has one: the orders under which its accesses are
/// atomic.
[[nodiscard]] std::optional<MemoryOrders> allowing_the_race(MemoryOrders memory,
                                                            std::span<const Execution> runs);

/// So that a use after free shows, the heap of real code hands out no shared block /// again. That
/// hides ABA. So a pass must stand under these orders too, if there are any: at seq_cst, where each
/// allocation may get any freed block.
[[nodiscard]] std::optional<MemoryOrders> reusing_blocks(const Problem& problem, const Layout* met);

/// The problem with its runs following RC11, at the orders that the model and `--memory` give.
[[nodiscard]] Problem under_rc11(Problem problem);

/// The problem under RC11, if some of the named properties are only about weak memory.
[[nodiscard]] Problem fit_for(Problem problem, const std::vector<std::string>& names);

/// The problem under RC11, if the runs that `probe` makes meet a weak order. Use it only to repeat
/// those same runs, or for wording: other runs may meet a weak order where these do not.
[[nodiscard]] Problem fit_for_runs(Problem problem, const std::function<void(Runner&)>& probe);

/// As `fit_for_runs`, for the one run of a script.
[[nodiscard]] Problem fit_for_script(Problem problem, const Script& script);

/// Throws `BadInput` if `--memory` names a label that no step has had.
void require_known_labels(Runner& runner);

/// For the commands that know only interleavings. Throws `BadInput` if a run has met a weak order.
void require_interleavings(const Instance& instance);

}  // namespace snapcheck

// Every property, in the order of the proof: from the memory up to linearizability.
#pragma once

#include <string_view>
#include <vector>

#include "checks/axioms/property.hpp"

namespace snapcheck {

inline constexpr std::string_view linearizable_id = "linearizable";
inline constexpr std::string_view sequentially_consistent_id = "sequentially-consistent";
inline constexpr std::string_view race_free_id = "race-free";
inline constexpr std::string_view memory_safe_id = "memory-safe";
inline constexpr std::string_view crash_free_id = "crash-free";
inline constexpr std::string_view deadlock_free_id = "deadlock-free";
inline constexpr std::string_view wait_free_id = "wait-free";
inline constexpr std::string_view lock_free_id = "lock-free";
inline constexpr std::string_view obstruction_free_id = "obstruction-free";

/// Some of the catalog's entries, in its order.
using Properties = std::vector<const Property*>;

[[nodiscard]] const std::vector<Property>& catalog();

/// The properties that `name` stands for, in any letter case: "F.7a", "F.7", "F+", "linearizable".
/// A signature includes the properties that the paper's figure of it repeats from another.
[[nodiscard]] Properties named(std::string_view name);

/// The properties that apply to a model.
[[nodiscard]] Properties applicable(const Witness* witness, const Layout& layout);

/// The progress condition that a property is, if it is one.
[[nodiscard]] std::optional<Progress> progress_of(const Property& property);
/// Whether real code cannot go on once `property` is broken. So it is checked whatever is asked.
[[nodiscard]] bool ends_a_run(const Property* property);

/// Whether `property` is broken only by a cycle, and not by any finite number of steps.
[[nodiscard]] bool is_about_cycles(const Property* property);

[[nodiscard]] Properties within(const Properties& properties, Scope scope);

[[nodiscard]] Finding judge(const Property& property, const Subject& subject,
                            Finding::Detail detail = Finding::Detail::verdict_only);

}  // namespace snapcheck

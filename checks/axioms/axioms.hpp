// The oracles, a file for each signature. Each lists its properties in the paper's order. The
// lemmas are in checks/lemmas.
//
// In the formulas: ≺ is returns-before, ⊲ visibility, ⊑ containment, → reads-from, ⇝ forwarding
// visibility, < happens-before, and ⋖ the link from an LL to its SC or VL.
#pragma once

#include <absl/types/span.h>
#include <fmt/format.h>

#include <vector>

#include "checks/axioms/property.hpp"

namespace snapcheck::axioms {

std::vector<Property> events();
std::vector<Property> registers();
std::vector<Property> llsc_lemmas();
std::vector<Property> multi_writer();
std::vector<Property> forwarding();
std::vector<Property> principles();
std::vector<Property> forwarding_lemmas();
std::vector<Property> relay_lemmas();
std::vector<Property> afek();
std::vector<Property> snapshot();
std::vector<Property> black_box();

/// V.1, which the signature S includes.
void well_founded(const Subject& s, Finding& f);
/// Requires that those of `steps` that have been taken were taken in this order.
void require_in_order(const Subject& s, Finding& f, absl::Span<const StepId> steps);

}  // namespace snapcheck::axioms

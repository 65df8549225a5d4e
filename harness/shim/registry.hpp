// The models linked into this program.
#pragma once

#include <string_view>
#include <vector>

#include "harness/shim/mutation.hpp"
#include "snapcheck/model.hpp"

namespace snapcheck {

using detail::ModelType;

/// Sorted by name.
[[nodiscard]] std::vector<const ModelType*> all_models();
/// In any letter case, and perhaps with a mutation. Null if there is none.
[[nodiscard]] const ModelType* model_named(std::string_view name);
/// Throws `BadInput`, naming the nearest, if there is none.
[[nodiscard]] const ModelType& find_model(std::string_view name);

/// A model with one change. It lasts as long as the program, and is not among `all_models`.
[[nodiscard]] const ModelType& mutant_of(const ModelType& model, const Mutation& mutation);
/// Null for a model as it was written.
[[nodiscard]] const Mutation* mutation_of(const ModelType& model);

}  // namespace snapcheck

// The models linked into this program.
#pragma once

#include <string_view>
#include <vector>

#include "snapcheck/model.hpp"

namespace snapcheck {

using detail::ModelType;

/// Sorted by name.
[[nodiscard]] std::vector<const ModelType*> all_models();
/// In any letter case. Null if there is none.
[[nodiscard]] const ModelType* model_named(std::string_view name);
/// Throws `BadInput`, naming the nearest, if there is none.
[[nodiscard]] const ModelType& find_model(std::string_view name);

}  // namespace snapcheck

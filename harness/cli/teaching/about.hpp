// What `list` and `explain` both say of a model.
#pragma once

#include "harness/cli/commands.hpp"

namespace snapcheck {

[[nodiscard]] inline bool is_variant(const ModelType& model) {
  return model.info.name.find('/') != std::string::npos;
}

[[nodiscard]] inline bool is_variant_of(const ModelType& model, const ModelType& parent) {
  return model.info.name.starts_with(parent.info.name + '/');
}

/// Its summary, contract, bounds, progress and scenario.
[[nodiscard]] std::string about(const ModelType& model);

}  // namespace snapcheck

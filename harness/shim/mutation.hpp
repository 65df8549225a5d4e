// A small change to one label of a model, which is made as the model runs and not in its source.
//
// The changed model has a name of its own, such as "jayanti2+fx=always-holds", so every command can
// run it and every saved file can refer to it.
#pragma once

#include <array>
#include <string>

#include "snapcheck/access.hpp"

namespace snapcheck {

enum class Change : std::uint8_t { drop, always_holds, plain_store, delay };

inline constexpr std::array all_changes{Change::drop, Change::always_holds, Change::plain_store,
                                        Change::delay};

[[nodiscard]] constexpr std::string_view name_of(Change change) {
  constexpr std::array names{"drop", "always-holds", "plain-store", "delay"};
  return names[static_cast<std::size_t>(change)];
}

[[nodiscard]] constexpr bool fits(Change change, Access access) {
  const bool conditional =
      access == Access::store_conditional || access == Access::compare_and_swap;
  switch (change) {
    case Change::drop: return access == Access::write || access == Access::fence || conditional;
    case Change::always_holds: return access == Access::validate;
    case Change::plain_store: return conditional;
    case Change::delay: return access == Access::write;
  }
  return false;
}

struct Mutation {
  std::string label;
  Change change;
};

}  // namespace snapcheck

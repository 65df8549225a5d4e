// Reads the result of an object's call back from the words in which it is compared.
#pragma once

#include "snapcheck/method.hpp"

namespace snapcheck {

enum class Spelling : std::uint8_t {
  text,  ///< "(true,⊥)"
  json,  ///< "[true,null]"
};

[[nodiscard]] std::string spelled(const detail::ResultWords& words, Spelling spelling);

/// What a specification gives a call that does not return. No call has this result.
inline const detail::ResultWords no_return{static_cast<Value>(detail::Mark::close)};

}  // namespace snapcheck

// How model code and the checker talk. Model code pauses with a `Call`; the checker does the work
// on its own stack, leaves the answer in `surroundings`, and gives the model its next turn.
#pragma once

#include <array>

#include "snapcheck/model.hpp"

namespace snapcheck {

struct Call {
  /// A whole word, because padding would bring leftovers into the thread's image.
  enum Kind : std::uintptr_t {
    step,         ///< about a `detail::Request`
    declare,      ///< about a `detail::Declaration`
    declare_own,  ///< about a `detail::OwnDeclaration`
    fail,         ///< about the cause, as a C string
    threw,        ///< about the exception's message, as a C string or null
    returned,     ///< about whatever the job gives
  };

  Kind kind;
  const void* about;
};

/// In the text of a value, it comes before the hexadecimal digits of a pointer.
inline constexpr std::string_view address_mark = "&0x";

/// From model code. It returns when the model gets another turn, if it ever does.
void call_checker(const Call& call);

/// All that model code can learn from the checker. It has one address for good, so that no pointer
/// to it tells two states apart.
struct Surroundings {
  int cells = 0;
  int threads = 0;
  ThreadId thread = 0;

  /// The thread's `PerThread` values. Null outside an operation.
  std::byte* own_values = nullptr;

  /// The number of the latest register, or the place of the latest `PerThread`.
  std::size_t declared = 0;
  /// The reply to the latest step.
  alignas(detail::max_value_bytes) std::array<char, detail::max_value_bytes> value{};
  std::size_t value_size = 0;
  bool succeeded = false;
  /// Set when model code calls `pid()` or uses a `PerThread`.
  bool asked_who = false;
};

extern Surroundings surroundings;

}  // namespace snapcheck

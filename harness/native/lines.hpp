// Finds the line of the user's own code that is behind an instruction.
//
// That is the innermost frame, inlined or real, whose file is not part of the standard library or
// of snapcheck. So a load deep in `std::shared_ptr` is named by the line that copies the pointer.
#pragma once

#include <absl/functional/function_ref.h>

#include "harness/native/span.hpp"

namespace snapcheck::native::lines {

/// Whose code an instruction is in.
enum class Owner : std::uint8_t { program, cpp_library, c_library };

struct Place {
  /// Null if it has no line of the user's.
  const SourceLine* line = nullptr;
  Owner owner = Owner::program;
  bool is_known = false;
  /// It is in one of the standard library's waits with a time limit.
  bool is_timed_wait = false;
};

/// Loads what the rest needs, which must not happen in a service.
void prepare();

/// What these return lasts as long as the program.
[[nodiscard]] const SourceLine& named(const std::string& file, int number);
[[nodiscard]] Place place_of(Address instruction);

/// Calls `visit` with an instruction of each frame of the caller, innermost first, until it returns
/// true.
void find_frame(absl::FunctionRef<bool(Address)> visit);

/// Null if no frame has a line.
[[nodiscard]] const SourceLine* of_the_caller();

}  // namespace snapcheck::native::lines

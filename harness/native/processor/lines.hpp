// Finds the line of the user's own code that is behind an instruction.
//
// That is the innermost frame, inlined or real, whose file is not part of the standard library or
// of snapcheck. So a load deep in `std::shared_ptr` is named by the line that copies the pointer.
#pragma once

#include <absl/functional/function_ref.h>

#include "harness/native/processor/span.hpp"

namespace snapcheck::native::lines {

/// Whose code an instruction is in.
enum class Owner : std::uint8_t { program, cpp_library, c_library };

struct Place {
  /// Null if it has no line of the user's.
  const SourceLine* line = nullptr;
  Owner owner = Owner::program;
  /// It has a source file, which is not one of snapcheck's.
  bool is_known = false;
  /// The header of the standard library that it is in, if any, such as "shared_mutex".
  std::string header = {};
};

/// Loads what the rest needs, which must not happen in a service.
void prepare();

/// What these return lasts as long as the program.
[[nodiscard]] const SourceLine& named(const std::string& file, int number);
[[nodiscard]] Place place_of(Address instruction);
/// Where the function starts, or the piece of it, that has an address of the executable. 0 if that
/// is not known.
[[nodiscard]] Address function_with(Address code);

/// Calls `visit` with an instruction of each frame of the caller, innermost first, until it returns
/// true.
void find_frame(absl::FunctionRef<bool(Address)> visit);

/// `Place::header` of the innermost frame that is not snapcheck's or a compiled library's.
[[nodiscard]] std::string header_of_the_caller();

/// Null if no frame has a line.
[[nodiscard]] const SourceLine* of_the_caller();

}  // namespace snapcheck::native::lines

// Where the program keeps its global, static and thread-local variables, and what they are called.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "harness/isolation/memory/mapping.hpp"

namespace snapcheck {

/// Those of the executable and of every shared library but the runtime's and snapcheck's own, as
/// the calling thread sees them. Also the state of `rand`.
[[nodiscard]] std::vector<Region> program_data();

/// The parts of that.
[[nodiscard]] std::vector<Region> program_globals();
struct ThreadLocals {
  std::string file;
  Region bytes;
  /// What a new thread's begin with. Zeros follow.
  Region initial;
};
[[nodiscard]] std::vector<ThreadLocals> program_thread_locals();

/// The libraries that `load` loads are snapcheck's own, and so are left out of `program_data`.
void load_unwatched(const std::function<void()>& load);

/// The files of the executable and of the libraries whose data is in `program_data`.
[[nodiscard]] std::vector<std::string> program_files();

struct Variable {
  /// As the source has it, such as "Mine::scan()::calls". Empty if the program was stripped.
  std::string name;
  Region bytes;
};

/// The variable at an address within `program_data`.
[[nodiscard]] Variable variable_at(std::byte* address);

/// Whether the program was built with --coverage, so that all its code writes to counters.
[[nodiscard]] bool has_coverage_counters();

/// A name as the source has it, from the name that the linker knows.
[[nodiscard]] std::string demangled(const char* name);

}  // namespace snapcheck

// The memory that one x86-64 instruction is about to use, as Zydis decodes it.
#pragma once

#include <absl/container/inlined_vector.h>
#include <ucontext.h>

#include <string_view>

#include "harness/native/processor/span.hpp"

namespace snapcheck::native {

struct Instruction {
  struct Use {
    Span bytes;
    bool reads;
    bool writes;
  };
  enum class Kind : std::uint8_t {
    ordinary,
    /// It has the `lock` prefix, or is an `xchg`, and so is an atomic with no stated order.
    locked,
    /// `rep movs` and `rep stos`. `uses` has all that they write, and then all that they read.
    copy,
    fill,

    /// Its `uses` are not known, as for a gather.
    unknown,
  };

  /// The one at which `machine` has stopped.
  Instruction(const mcontext_t& machine, Address thread_pointer);

  /// The name of the instruction at `place`, if it needs a tripwire. Otherwise it is empty.
  /// `function` is the start of the code that it is in.
  [[nodiscard]] static std::string_view unseen_at(Address place, Address function);

  /// Leaves `machine` as it would be after a copy or a fill.
  void skip(mcontext_t& machine) const;

  Kind kind = Kind::unknown;
  absl::InlinedVector<Use, 2> uses;
  std::size_t length = 0;
  /// Of a copy or a fill: the bytes of each element.
  std::size_t width = 0;
};

}  // namespace snapcheck::native

// Stops real code at an instruction that matters though it touches no memory and calls no hook: a
// clock, a random number, a system call, a fence in inline assembly.
//
// During a turn its opcode is overwritten with an illegal one.
#pragma once

#include <array>
#include <map>
#include <string_view>

#include "harness/native/processor/span.hpp"

namespace snapcheck::native {

class Tripwires {
 public:
  /// Finds them in all the executable's code that has debugging information.
  Tripwires();

  /// The name of the instruction at which the processor has stopped. Empty if it is none of them.
  [[nodiscard]] std::string_view at(Address instruction) const;

  class Armed {
   public:
    Armed(Tripwires& wires, bool wanted) : wires_(wanted ? &wires : nullptr) { swap(); }
    Armed(const Armed&) = delete;
    Armed& operator=(const Armed&) = delete;
    ~Armed() { swap(); }

   private:
    void swap();

    Tripwires* wires_;
  };

 private:
  struct Wire {
    std::string_view name;
    /// The two bytes that are not in the code at present.
    std::array<char, 2> other = {'\x0f', '\x0b'};
  };
  /// By the address of the opcode.
  std::map<Address, Wire> wires_;
};

}  // namespace snapcheck::native

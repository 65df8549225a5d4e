#include "harness/native/processor/tripwires.hpp"

#include <link.h>

#include "harness/native/processor/gate.hpp"
#include "harness/native/processor/instruction.hpp"
#include "harness/native/processor/lines.hpp"

namespace snapcheck::native {
namespace {

std::vector<Span> code_of_the_executable() {
  std::vector<Span> code;
  dl_iterate_phdr(
      [](dl_phdr_info* info, std::size_t /*size*/, void* list) {
        for (const auto& segment : std::span(info->dlpi_phdr, info->dlpi_phnum)) {
          if (segment.p_type == PT_LOAD && (segment.p_flags & PF_X) != 0)
            static_cast<std::vector<Span>*>(list)->push_back(
                Span::of(info->dlpi_addr + segment.p_vaddr, segment.p_filesz));
        }
        return 1;
      },
      &code);
  return code;
}

}  // namespace

Tripwires::Tripwires() {
  for (const Span code : code_of_the_executable()) {
    const std::string_view bytes(bytes_at(code.first), code.size());
    for (const std::string_view opcode :
         {"\x0f\x31", "\x0f\x01\xf9", "\x0f\xc7", "\x0f\x05", "\xc7\xf8", "\x0f\xae\xf0"}) {
      for (auto at = bytes.find(opcode); at != std::string_view::npos;
           at = bytes.find(opcode, at + 1)) {
        // Most are parts of other instructions.
        const Address function = lines::function_with(code.first + at);
        const std::string_view name =
            function != 0 ? Instruction::unseen_at(code.first + at, function) : "";
        if (!name.empty()) wires_.emplace(code.first + at, Wire{name});
      }
    }
  }
}

std::string_view Tripwires::at(Address instruction) const {
  constexpr Address most_prefixes = 2;
  const auto wire = wires_.lower_bound(instruction);
  return wire != wires_.end() && wire->first <= instruction + most_prefixes ? wire->second.name
                                                                            : "";
}

void Tripwires::Armed::swap() {
  if (wires_ == nullptr) return;
  for (auto& [address, wire] : wires_->wires_) {
    const Span pages = Span::of(address, wire.other.size()).pages();
    gate::protect(pages, PROT_READ | PROT_WRITE | PROT_EXEC);
    std::swap_ranges(wire.other.begin(), wire.other.end(), bytes_at(address));
    gate::protect(pages, PROT_READ | PROT_EXEC);
  }
}

}  // namespace snapcheck::native

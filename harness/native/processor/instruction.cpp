#include "harness/native/processor/instruction.hpp"

#include <Zydis/Zydis.h>

#include <array>
#include <string_view>

namespace snapcheck::native {
namespace {

Address value_in(const mcontext_t& machine, ZydisRegister name) {
  constexpr std::array in_order{REG_RAX, REG_RCX, REG_RDX, REG_RBX, REG_RSP, REG_RBP,
                                REG_RSI, REG_RDI, REG_R8,  REG_R9,  REG_R10, REG_R11,
                                REG_R12, REG_R13, REG_R14, REG_R15};
  if (name == ZYDIS_REGISTER_NONE) return 0;
  return machine.gregs[name == ZYDIS_REGISTER_RIP ? REG_RIP : in_order[name - ZYDIS_REGISTER_RAX]];
}

bool is_whole(ZydisRegister name) {
  return name == ZYDIS_REGISTER_NONE || name == ZYDIS_REGISTER_RIP ||
         (name >= ZYDIS_REGISTER_RAX && name <= ZYDIS_REGISTER_R15);
}

}  // namespace

Instruction::Instruction(const mcontext_t& machine, Address thread_pointer) {
  ZydisDecoder decoder;
  ZydisDecodedInstruction decoded;
  std::array<ZydisDecodedOperand, ZYDIS_MAX_OPERAND_COUNT> operands;
  ZydisDecoderInit(&decoder, ZYDIS_MACHINE_MODE_LONG_64, ZYDIS_STACK_WIDTH_64);
  if (!ZYAN_SUCCESS(ZydisDecoderDecodeFull(&decoder, bytes_at(machine.gregs[REG_RIP]),
                                           ZYDIS_MAX_INSTRUCTION_LENGTH, &decoded,
                                           operands.data())))
    return;
  length = decoded.length;
  for (const ZydisDecodedOperand& operand : std::span(operands).first(decoded.operand_count)) {
    if (operand.type != ZYDIS_OPERAND_TYPE_MEMORY || operand.mem.type == ZYDIS_MEMOP_TYPE_AGEN)
      continue;
    const auto& place = operand.mem;
    if (place.type != ZYDIS_MEMOP_TYPE_MEM || !is_whole(place.base) || !is_whole(place.index))
      return;
    const Address address = value_in(machine, place.base) +
                            value_in(machine, place.index) * place.scale + place.disp.value +
                            (place.base == ZYDIS_REGISTER_RIP ? length : 0) +
                            (place.segment == ZYDIS_REGISTER_FS ? thread_pointer : 0);
    // What may be only partly written must be there beforehand, as if it were read.
    uses.push_back({Span::of(address, operand.size / 8),
                    (operand.actions & ~ZYDIS_OPERAND_ACTION_WRITE) != 0,
                    (operand.actions & ZYDIS_OPERAND_ACTION_MASK_WRITE) != 0});
  }
  // A store that goes round the cache is not ordered by the atomics around it.
  if (std::string_view(ZydisMnemonicGetString(decoded.mnemonic)).find("movnt") !=
      std::string_view::npos)
    return;
  kind = Kind::ordinary;
  if ((decoded.attributes & ZYDIS_ATTRIB_HAS_LOCK) != 0 || decoded.mnemonic == ZYDIS_MNEMONIC_XCHG)
    kind = Kind::locked;

  constexpr greg_t backwards = 0x400;
  if ((decoded.attributes & ZYDIS_ATTRIB_HAS_REP) == 0 ||
      (machine.gregs[REG_EFL] & backwards) != 0 || uses.empty() || !uses[0].writes)
    return;
  width = uses[0].bytes.size();
  for (Use& use : uses) use.bytes = Span::of(use.bytes.first, width * machine.gregs[REG_RCX]);
  kind = uses.size() == 2 ? Kind::copy : Kind::fill;
  // A copy onto what it is still to read repeats its first elements, unlike any `memmove`.
  if (kind == Kind::copy && uses[1].bytes.has(uses[0].bytes.first) &&
      uses[0].bytes != uses[1].bytes)
    kind = Kind::unknown;
}

std::string_view Instruction::unseen_at(Address place, Address function) {
  ZydisDecoder decoder;
  ZydisDecodedInstruction decoded{};
  ZydisDecoderInit(&decoder, ZYDIS_MACHINE_MODE_LONG_64, ZYDIS_STACK_WIDTH_64);
  Address at = function;
  for (; at <= place; at += decoded.length) {
    if (!ZYAN_SUCCESS(ZydisDecoderDecodeInstruction(&decoder, nullptr, bytes_at(at),
                                                    ZYDIS_MAX_INSTRUCTION_LENGTH, &decoded)))
      return {};
  }
  constexpr std::array unseen{ZYDIS_MNEMONIC_RDTSC,  ZYDIS_MNEMONIC_RDTSCP, ZYDIS_MNEMONIC_RDRAND,
                              ZYDIS_MNEMONIC_RDSEED, ZYDIS_MNEMONIC_RDPID,  ZYDIS_MNEMONIC_SYSCALL,
                              ZYDIS_MNEMONIC_XBEGIN, ZYDIS_MNEMONIC_MFENCE};
  return std::ranges::count(unseen, decoded.mnemonic) != 0
             ? ZydisMnemonicGetString(decoded.mnemonic)
             : "";
}

void Instruction::skip(mcontext_t& machine) const {
  const auto bytes = static_cast<greg_t>(uses[0].bytes.size());
  machine.gregs[REG_RDI] += bytes;
  if (kind == Kind::copy) machine.gregs[REG_RSI] += bytes;
  machine.gregs[REG_RCX] = 0;
  machine.gregs[REG_RIP] += static_cast<greg_t>(length);
}

}  // namespace snapcheck::native

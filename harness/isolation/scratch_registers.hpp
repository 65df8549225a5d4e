// Assembly for x86-64 that zeroes the registers which a call need not preserve, so that nothing of
// the checker's can end up in a thread's frames. It is a macro since `asm` takes only a literal.
#pragma once

#define SNAPCHECK_CLEAR_SCRATCH_REGISTERS                          \
  ".irp scratch, eax, ecx, edx, esi, edi, r8d, r9d, r10d, r11d\n"  \
  "xorl %\\scratch, %\\scratch\n"                                  \
  ".endr\n"                                                        \
  ".irp k, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15\n" \
  "pxor %xmm\\k, %xmm\\k\n"                                        \
  ".endr\n"

// Marks the few variables of snapcheck that may change while model code runs.
#pragma once

/// Puts a variable where the watch on the program's memory does not look.
#define SNAPCHECK_OWN_DATA [[gnu::section("snapcheck_own")]]

// While real code runs, the pages of the program's variables are closed. So each file's part of the
// section fills whole pages.
asm(R"(
  .pushsection snapcheck_own, "aw"
  .subsection 1
  .balign 4096
  .popsection
)");

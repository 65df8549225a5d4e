// The program's debugging information, through elfutils' libdw.
//
// The library is loaded only when it is needed, so that a user's program need not be linked with
// it.
#pragma once

#if __has_include(<elfutils/libdw.h>)
#define SNAPCHECK_HAS_LIBDW

#include <dlfcn.h>
#include <dwarf.h>
#include <elfutils/libdw.h>

#include <optional>

namespace snapcheck::debug_info {

/// Null if it is not installed.
[[nodiscard]] void* libdw();

#define LIBDW(function)                                                                 \
  [] {                                                                                  \
    static const auto loaded =                                                          \
        reinterpret_cast<decltype(&(function))>(dlsym(debug_info::libdw(), #function)); \
    return loaded;                                                                      \
  }()

/// A record of the debugging information: a variable, a class, a member, a function.
using Entry = Dwarf_Die;

/// The executable, or a shared library.
struct File {
  /// Null if it has none, or libdw is missing.
  Dwarf* records = nullptr;
  /// What is added to the addresses in `records`.
  Dwarf_Addr base = 0;
};
[[nodiscard]] File file_with(const void* address);

/// Calls `visit` with the entry of each translation unit, until it returns true.
template <class Visit>
void find_unit(const File& file, Visit visit) {
  Dwarf_CU* unit = nullptr;
  Entry top;
  while (file.records != nullptr &&
         LIBDW(dwarf_get_units)(file.records, unit, &unit, nullptr, nullptr, &top, nullptr) == 0 &&
         !visit(top))
    continue;
}

template <class Visit>
void for_each_child(Entry parent, Visit visit) {
  Entry child;
  for (int none = LIBDW(dwarf_child)(&parent, &child); none == 0;
       none = LIBDW(dwarf_siblingof)(&child, &child))
    visit(child);
}

[[nodiscard]] int tag_of(Entry entry);
[[nodiscard]] std::optional<Dwarf_Attribute> attribute(Entry entry, unsigned name);
[[nodiscard]] std::optional<Dwarf_Word> number(Entry entry, unsigned name);

}  // namespace snapcheck::debug_info

#endif

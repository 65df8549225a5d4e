#include "harness/isolation/memory/debug_info.hpp"

#ifdef SNAPCHECK_HAS_LIBDW

#include <fcntl.h>
#include <link.h>

#include <map>

#include "harness/isolation/memory/program_data.hpp"

namespace snapcheck::debug_info {

void* libdw() {
  static void* library = nullptr;
  if (library == nullptr) load_unwatched([] { library = dlopen("libdw.so.1", RTLD_NOW); });
  return library;
}

File file_with(const void* address) {
  Dl_info info;
  link_map* module = nullptr;
  if (libdw() == nullptr ||
      dladdr1(address, &info, reinterpret_cast<void**>(&module), RTLD_DL_LINKMAP) == 0)
    return {};
  static auto& opened = *new std::map<std::string, Dwarf*>;
  const auto [entry, fresh] =
      opened.try_emplace(*module->l_name == 0 ? "/proc/self/exe" : module->l_name);
  if (fresh)
    entry->second =
        LIBDW(dwarf_begin)(open(entry->first.c_str(), O_RDONLY | O_CLOEXEC), DWARF_C_READ);
  return {entry->second, module->l_addr};
}

int tag_of(Entry entry) { return LIBDW(dwarf_tag)(&entry); }

std::optional<Dwarf_Attribute> attribute(Entry entry, unsigned name) {
  Dwarf_Attribute found;
  return LIBDW(dwarf_attr_integrate)(&entry, name, &found) != nullptr ? std::optional(found)
                                                                      : std::nullopt;
}

std::optional<Dwarf_Word> number(Entry entry, unsigned name) {
  Dwarf_Word value = 0;
  auto found = attribute(entry, name);
  return found && LIBDW(dwarf_formudata)(&*found, &value) == 0 ? std::optional(value)
                                                               : std::nullopt;
}

}  // namespace snapcheck::debug_info

#endif

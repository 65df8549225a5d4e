#include "harness/isolation/memory/members.hpp"

#include "harness/isolation/memory/debug_info.hpp"

#ifdef SNAPCHECK_HAS_LIBDW

#include <map>

namespace snapcheck {
namespace debug_info {
namespace {

/// Without typedefs and qualifiers.
std::optional<Entry> type_of(Entry entry) {
  auto found = attribute(entry, DW_AT_type);
  if (!found || LIBDW(dwarf_formref_die)(&*found, &entry) == nullptr) return std::nullopt;
  return LIBDW(dwarf_peel_type)(&entry, &entry) == 0 ? std::optional(entry) : std::nullopt;
}

bool lies_at(Entry variable, Dwarf_Addr address) {
  auto location = attribute(variable, DW_AT_location);
  Dwarf_Op* steps = nullptr;
  std::size_t count = 0;
  if (!location || LIBDW(dwarf_getlocation)(&*location, &steps, &count) != 0 || count != 1)
    return false;
  if (steps->atom != DW_OP_addrx) return steps->atom == DW_OP_addr && steps->number == address;
  Dwarf_Attribute listed;
  Dwarf_Addr found = 0;
  return LIBDW(dwarf_getlocation_attr)(&*location, steps, &listed) == 0 &&
         LIBDW(dwarf_formaddr)(&listed, &found) == 0 && found == address;
}

void find_variable(Entry scope, Dwarf_Addr address, std::optional<Entry>& found) {
  for_each_child(scope, [&](Entry child) {
    if (tag_of(child) == DW_TAG_variable && lies_at(child, address)) found = child;
    if (tag_of(child) == DW_TAG_namespace) find_variable(child, address, found);
  });
}

/// The path to the member of `type` at `offset`. It stops short of a library's private names.
std::string path_to(Entry type, std::size_t offset, Subscripts subscripts) {
  const auto joined = [](const std::string& outer, const std::string& inner) {
    return outer + (inner.empty() || inner[0] == '[' || inner[0] == '+' ? "" : ".") + inner;
  };
  if (auto element = type_of(type); element && tag_of(type) == DW_TAG_array_type) {
    Dwarf_Word size = 0;
    if (subscripts == Subscripts::left_out || LIBDW(dwarf_aggregate_size)(&*element, &size) != 0 ||
        size == 0)
      return {};
    return joined('[' + std::to_string(offset / size) + ']',
                  path_to(*element, offset % size, subscripts));
  }
  std::string path;
  for_each_child(type, [&](Entry part) {
    const auto its_type = type_of(part);
    const auto first_bit = number(part, DW_AT_data_bit_offset);
    const auto start = first_bit ? *first_bit / 8 : number(part, DW_AT_data_member_location);
    Dwarf_Word size = 0;
    if (!its_type || !start || offset < *start) return;
    Entry sized = *its_type;
    if (LIBDW(dwarf_aggregate_size)(&sized, &size) == 0 && offset >= *start + size) return;
    const char* name = LIBDW(dwarf_diename)(&part);
    const std::string inner = path_to(*its_type, offset - *start, subscripts);
    if (name == nullptr) {
      if (!inner.empty() && inner[0] != '+') path = inner;
    } else if (name[0] != '_' || (name[1] != '_' && name[1] != 'M')) {
      path = joined(name, inner);
    } else if (inner.starts_with('[') && name == std::string_view("_M_elems")) {
      path = inner;
    }
  });
  return path.empty() && offset != 0 && subscripts == Subscripts::given
             ? '+' + std::to_string(offset)
             : path;
}

std::optional<Entry> class_of(const void* marker) {
  const File file = file_with(marker);
  std::optional<Entry> found;
  find_unit(file, [&](Entry unit) {
    find_variable(unit, reinterpret_cast<Dwarf_Addr>(marker) - file.base, found);
    return found.has_value();
  });
  const auto pointer = found ? type_of(*found) : std::nullopt;
  return pointer ? type_of(*pointer) : std::nullopt;
}

}  // namespace
}  // namespace debug_info

std::string member_at(const void* marker, std::size_t offset, Subscripts subscripts) {
  static auto& classes = *new std::map<const void*, std::optional<debug_info::Entry>>;
  const auto [entry, fresh] = classes.try_emplace(marker);
  std::optional<debug_info::Entry>& type = entry->second;
  if (fresh) type = debug_info::class_of(marker);
  return type ? debug_info::path_to(*type, offset, subscripts) : "";
}

}  // namespace snapcheck

#else

std::string snapcheck::member_at(const void* /*marker*/, std::size_t /*offset*/,
                                 Subscripts /*subscripts*/) {
  return {};
}

#endif

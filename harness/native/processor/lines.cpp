#include "harness/native/processor/lines.hpp"

#include <absl/container/flat_hash_map.h>
#include <fmt/format.h>
#include <unwind.h>

#include <filesystem>
#include <map>

#include "harness/isolation/memory/debug_info.hpp"
#include "harness/isolation/memory/own_data.hpp"
#include "harness/isolation/memory/program_data.hpp"
#include "harness/native/processor/gate.hpp"

namespace snapcheck::native::lines {
namespace {

using debug_info::Entry;

struct Known {
  absl::flat_hash_map<Address, Place> places;
  std::map<std::pair<std::string, int>, SourceLine> lines;
  /// By translation unit, and then by each address at which a piece of a function starts.
  std::map<void*, std::map<Dwarf_Addr, Entry>> functions;
};
/// On pages of its own, which are never closed.
struct alignas(page_bytes) KnownApart : Known {};
SNAPCHECK_OWN_DATA constinit KnownApart* known = nullptr;

bool has_any(std::string_view text, std::initializer_list<std::string_view> parts) {
  return std::ranges::any_of(parts,
                             [&](auto part) { return text.find(part) != std::string_view::npos; });
}

bool is_users(std::string_view file) {
  return !has_any(file,
                  {"/c++/", "/lib/gcc/", "/lib/clang/", "-linux-gnu/bits/", "include/snapcheck/",
                   "harness/native/", "harness/isolation/", "harness/shim/", "<built-in>"});
}

void list_functions(Entry scope, std::map<Dwarf_Addr, Entry>& functions) {
  debug_info::for_each_child(scope, [&](Entry child) {
    const int tag = debug_info::tag_of(child);
    if (tag == DW_TAG_subprogram) {
      Dwarf_Addr base = 0;
      Dwarf_Addr first = 0;
      Dwarf_Addr end = 0;
      for (std::ptrdiff_t at = 0; (at = LIBDW(dwarf_ranges)(&child, at, &base, &first, &end)) > 0;)
        functions.emplace(first, child);
    }
    if (tag != DW_TAG_inlined_subroutine) list_functions(child, functions);
  });
}

const std::pair<const Dwarf_Addr, Entry>* function_in(Entry unit, Dwarf_Addr address) {
  const auto [entry, fresh] = known->functions.try_emplace(unit.addr);
  if (fresh) list_functions(unit, entry->second);
  const auto after = entry->second.upper_bound(address);
  return after != entry->second.begin() ? &*std::prev(after) : nullptr;
}

using Position = std::pair<std::string, int>;

/// Adds where each function that is inlined at `address` was called, outermost first.
void add_calls(Entry scope, Dwarf_Addr address, Dwarf_Files* files,
               std::vector<Position>& positions) {
  debug_info::for_each_child(scope, [&](Entry child) {
    const int tag = debug_info::tag_of(child);
    if ((tag != DW_TAG_inlined_subroutine && tag != DW_TAG_lexical_block) ||
        LIBDW(dwarf_haspc)(&child, address) != 1)
      return;
    const auto file = debug_info::number(child, DW_AT_call_file);
    if (const char* name = file ? LIBDW(dwarf_filesrc)(files, *file, nullptr, nullptr) : nullptr)
      positions.emplace_back(name, debug_info::number(child, DW_AT_call_line).value_or(0));
    add_calls(child, address, files, positions);
  });
}

/// Outermost first.
std::vector<Position> positions_of(Address instruction) {
  const debug_info::File file = debug_info::file_with(bytes_at(instruction));
  const Dwarf_Addr address = instruction - file.base;
  std::vector<Position> positions;
  debug_info::find_unit(file, [&](Entry unit) {
    Dwarf_Files* files = nullptr;
    if (LIBDW(dwarf_haspc)(&unit, address) != 1 ||
        LIBDW(dwarf_getsrcfiles)(&unit, &files, nullptr) != 0)
      return false;
    if (const auto* function = function_in(unit, address))
      add_calls(function->second, address, files, positions);
    // Code that the compiler has merged from several lines has line 0. An earlier line is near
    // enough.
    constexpr Dwarf_Addr nearby = 64;
    int number = 0;
    for (Dwarf_Addr back = 0; number == 0 && back < nearby; ++back) {
      Dwarf_Line* line = LIBDW(dwarf_getsrc_die)(&unit, address - back);
      if (line != nullptr && LIBDW(dwarf_lineno)(line, &number) == 0 && number != 0)
        positions.emplace_back(LIBDW(dwarf_linesrc)(line, nullptr, nullptr), number);
    }
    return true;
  });
  return positions;
}

Place look_up(Address instruction) {
  Dl_info module{};
  const std::string_view path = dladdr(bytes_at(instruction), &module) != 0 ? module.dli_fname : "";
  if (has_any(path, {"/libstdc++.", "/libgcc_s."})) return {.owner = Owner::cpp_library};
  if (has_any(path, {"/libc.so", "/libm.so", "/ld-linux"})) return {.owner = Owner::c_library};
  Place place;
  for (const auto& [file, number] : positions_of(instruction)) {
    const bool users = is_users(file);
    if (users) place.line = &named(file, number);
    place.is_known = place.is_known || !has_any(file, {"harness/"});
    place.header = users ? "" : std::filesystem::path(file).filename().string();
  }
  return place;
}

}  // namespace

void prepare() {
  if (known == nullptr) known = new KnownApart;
  static_cast<void>(debug_info::libdw());
}

const SourceLine& named(const std::string& file, int number) {
  const auto [entry, fresh] = known->lines.try_emplace({file, number});
  const std::filesystem::path path = std::filesystem::path(file).lexically_normal();
  if (fresh) entry->second = {path, number, fmt::format("{}:{}", path.filename().string(), number)};
  return entry->second;
}

Place place_of(Address instruction) {
  if (const auto found = known->places.find(instruction); found != known->places.end())
    return found->second;
  gate::open_everything();
  return known->places[instruction] = look_up(instruction);
}

Address function_with(Address code) {
  static const debug_info::File file = debug_info::file_with(bytes_at(code));
  Address start = 0;
  debug_info::find_unit(file, [&](Entry unit) {
    const auto* function = LIBDW(dwarf_haspc)(&unit, code - file.base) == 1
                               ? function_in(unit, code - file.base)
                               : nullptr;
    if (function != nullptr) start = function->first + file.base;
    return start != 0;
  });
  return start;
}

void find_frame(absl::FunctionRef<bool(Address)> visit) {
  _Unwind_Backtrace(
      [](_Unwind_Context* frame, void* given) {
        // Any frame but one that a signal stopped is just past its call.
        int is_exact = 0;
        const Address next = _Unwind_GetIPInfo(frame, &is_exact);
        const bool over =
            next == 0 || (*static_cast<decltype(visit)*>(given))(is_exact != 0 ? next : next - 1);
        return over ? _URC_END_OF_STACK : _URC_NO_REASON;
      },
      &visit);
}

std::string header_of_the_caller() {
  Place caller;
  find_frame([&](Address instruction) { return (caller = place_of(instruction)).is_known; });
  return caller.header;
}

const SourceLine* of_the_caller() {
  const SourceLine* line = nullptr;
  find_frame([&](Address instruction) { return (line = place_of(instruction).line) != nullptr; });
  return line;
}

}  // namespace snapcheck::native::lines

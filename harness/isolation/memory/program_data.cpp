#include "harness/isolation/memory/program_data.hpp"

#include <absl/strings/str_replace.h>
#include <cxxabi.h>
#include <link.h>
#include <sys/single_threaded.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <fstream>
#include <iostream>
#include <memory>
#include <set>
#include <string_view>

// The linker defines these around the section of `SNAPCHECK_OWN_DATA`.
// NOLINTNEXTLINE(bugprone-reserved-identifier, modernize-avoid-c-arrays)
extern "C" std::byte __start_snapcheck_own[], __stop_snapcheck_own[];

// NOLINTBEGIN(bugprone-reserved-identifier)
extern "C" [[gnu::weak]] void __gcov_init(void*);
extern "C" [[gnu::weak]] void llvm_gcov_init(void*, void*);
// NOLINTEND(bugprone-reserved-identifier)

namespace snapcheck {
namespace {

using Segment = ElfW(Phdr);

/// The executable, or a shared library.
struct Module {
  std::string path;
  std::byte* base;
  std::span<const Segment> segments;
  std::byte* thread_locals;

  [[nodiscard]] Region bytes_of(const Segment& segment) const {
    if (segment.p_type != PT_TLS) return {base + segment.p_vaddr, segment.p_memsz};
    return {thread_locals, thread_locals == nullptr ? 0 : segment.p_memsz};
  }
};

/// A runtime library's data changes when a model prints or throws, and is no part of an algorithm.
bool is_runtime(std::string_view path) {
  constexpr std::array names{"ld-linux", "linux-vdso",  "libc.so",    "libm.so",    "libgcc_s.",
                             "libc++",   "libstdc++.",  "libunwind.", "libasan.",   "libtsan.",
                             "libubsan", "libclang_rt", "libabsl_",   "libspdlog.", "libfmt.",
                             "libmd4c",  "libZydis.",   "libZycore.", "libatomic."};
  const std::string_view file = path.substr(path.rfind('/') + 1);
  return std::ranges::any_of(names, [&](const char* name) { return file.starts_with(name); });
}

std::set<std::string>& unwatched() {
  static std::set<std::string> paths;
  return paths;
}

std::vector<Module> modules() {
  std::vector<Module> found;
  dl_iterate_phdr(
      [](dl_phdr_info* info, std::size_t /*size*/, void* list) {
        if (is_runtime(info->dlpi_name) || unwatched().contains(info->dlpi_name)) return 0;
        static_cast<std::vector<Module>*>(list)->push_back(
            {*info->dlpi_name == 0 ? "/proc/self/exe" : info->dlpi_name,
             reinterpret_cast<std::byte*>(info->dlpi_addr),  // NOLINT(performance-no-int-to-ptr)
             {info->dlpi_phdr, info->dlpi_phnum},
             static_cast<std::byte*>(info->dlpi_tls_data)});
        return 0;
      },
      &found);
  return found;
}

/// The loader fills in this table at the first call of each library function.
Region jump_table(const Module& module, const Segment& dynamic) {
  ElfW(Addr) start = 0;
  std::size_t entries = 0;
  for (const auto* tag = reinterpret_cast<const ElfW(Dyn)*>(module.bytes_of(dynamic).data());
       tag->d_tag != DT_NULL; ++tag) {
    if (tag->d_tag == DT_PLTGOT) start = tag->d_un.d_ptr;
    if (tag->d_tag == DT_PLTRELSZ) entries = tag->d_un.d_val / sizeof(ElfW(Rela));
  }
  constexpr std::size_t reserved = 3;
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  return {reinterpret_cast<std::byte*>(start),
          start == 0 ? 0 : (reserved + entries) * sizeof start};
}

void cut_out(std::vector<Region>& ranges, Region hole) {
  std::vector<Region> rest;
  for (const Region range : ranges) {
    std::byte* end = range.data() + range.size();
    rest.emplace_back(range.data(), std::clamp(hole.data(), range.data(), end));
    rest.emplace_back(std::clamp(hole.data() + hole.size(), range.data(), end), end);
  }
  std::erase_if(rest, [](Region range) { return range.empty(); });
  ranges = std::move(rest);
}

Region state_of_rand() {
  constexpr std::size_t usual_size = 128;
  std::array<char, 8> other{};
  char* state = initstate(1, other.data(), other.size());
  setstate(state);
  // Its first word says which generator it is for. Only the usual one has a size known here.
  constexpr int kinds = 5;
  const bool usual = *reinterpret_cast<const std::int32_t*>(state) % kinds == 3;
  return {reinterpret_cast<std::byte*>(state), usual ? usual_size : other.size()};
}

template <class Record>
std::vector<Record> read_records(std::ifstream& file, std::size_t offset, std::size_t bytes) {
  std::vector<Record> records(bytes / sizeof(Record));
  file.seekg(static_cast<std::streamoff>(offset));
  file.read(reinterpret_cast<char*>(records.data()),
            static_cast<std::streamsize>(records.size() * sizeof(Record)));
  return file ? records : std::vector<Record>{};
}

Variable look_up(const Module& module, std::byte* address) {
  std::ifstream file(module.path, std::ios::binary);
  const auto head = read_records<ElfW(Ehdr)>(file, 0, sizeof(ElfW(Ehdr)));
  if (head.empty()) return {};
  const auto sections =
      read_records<ElfW(Shdr)>(file, head[0].e_shoff, head[0].e_shnum * sizeof(ElfW(Shdr)));
  for (const ElfW(Shdr) & table : sections) {
    if (table.sh_type != SHT_SYMTAB) continue;
    for (const auto& symbol : read_records<ElfW(Sym)>(file, table.sh_offset, table.sh_size)) {
      const bool per_thread = ELF64_ST_TYPE(symbol.st_info) == STT_TLS;
      const Region bytes((per_thread ? module.thread_locals : module.base) + symbol.st_value,
                         symbol.st_size);
      if (!lies_in(address, bytes)) continue;
      std::string name;
      file.seekg(static_cast<std::streamoff>(sections[table.sh_link].sh_offset + symbol.st_name));
      std::getline(file, name, '\0');
      return {demangled(name.c_str()), bytes};
    }
  }
  return {};
}

}  // namespace

std::vector<Region> program_globals() {
  std::vector<Region> ranges;
  std::vector<Region> holes{{__start_snapcheck_own, __stop_snapcheck_own}};
  // The linker moves these into the executable, and printing a number changes them.
  for (std::ostream* stream : {&std::cout, &std::cerr, &std::clog})
    holes.emplace_back(reinterpret_cast<std::byte*>(stream), sizeof(std::ostream));
  // And this, which each copy of a `shared_ptr` reads.
  holes.emplace_back(reinterpret_cast<std::byte*>(&__libc_single_threaded), 1);
  for (const Module& module : modules()) {
    for (const Segment& segment : module.segments) {
      if (segment.p_type == PT_LOAD && (segment.p_flags & PF_W) != 0)
        ranges.push_back(module.bytes_of(segment));
      if (segment.p_type == PT_GNU_RELRO) holes.push_back(module.bytes_of(segment));
      if (segment.p_type == PT_DYNAMIC) holes.push_back(jump_table(module, segment));
    }
  }
  for (const Region hole : holes) cut_out(ranges, hole);
  return ranges;
}

std::vector<ThreadLocals> program_thread_locals() {
  std::vector<ThreadLocals> found;
  for (const Module& module : modules()) {
    for (const Segment& segment : module.segments) {
      if (segment.p_type == PT_TLS)
        found.push_back({module.path,
                         module.bytes_of(segment),
                         {module.base + segment.p_vaddr, segment.p_filesz}});
    }
  }
  return found;
}

std::vector<Region> program_data() {
  std::vector<Region> ranges = program_globals();
  ranges.push_back(state_of_rand());
  for (const ThreadLocals& locals : program_thread_locals()) ranges.push_back(locals.bytes);
  return ranges;
}

Variable variable_at(std::byte* address) {
  for (const Module& module : modules()) {
    const auto holds = [&](const Segment& part) { return lies_in(address, module.bytes_of(part)); };
    if (std::ranges::any_of(module.segments, holds)) return look_up(module, address);
  }
  return {"the state of rand()", {}};
}

bool has_coverage_counters() { return __gcov_init != nullptr || llvm_gcov_init != nullptr; }

std::string demangled(const char* name) {
  // A short plain name, such as "i", would pass for the code of a type.
  const std::unique_ptr<char, void (*)(void*)> plain(
      name[0] == '_' || name[0] == 'N' || std::isdigit(name[0]) != 0
          ? abi::__cxa_demangle(name, nullptr, nullptr, nullptr)
          : nullptr,
      std::free);
  return absl::StrReplaceAll(plain ? plain.get() : name, {{"(anonymous namespace)::", ""}});
}

std::vector<std::string> program_files() {
  std::vector<std::string> paths;
  for (const Module& module : modules()) paths.push_back(module.path);
  return paths;
}

void load_unwatched(const std::function<void()>& load) {
  const std::vector<std::string> before = program_files();
  load();
  for (const std::string& path : program_files()) {
    if (std::ranges::count(before, path) == 0) unwatched().insert(path);
  }
}

}  // namespace snapcheck

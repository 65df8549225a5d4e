#include "harness/native/memory/ground.hpp"

#include <dlfcn.h>
#include <fmt/format.h>
#include <link.h>
#include <sys/single_threaded.h>

#include <cstring>

#include "harness/isolation/memory/members.hpp"
#include "harness/isolation/sandbox.hpp"

namespace snapcheck::native {
namespace {

/// The same in every run, so that code which sorts or hashes pointers does the same in a replay.
constexpr Address usual_place = 0x2a5c'0000'0000;

/// The lowest address of the variables that lie just below the calling thread's pointer.
Address lowest_thread_local() {
  Address lowest = gate::thread_pointer();
  dl_iterate_phdr(
      [](dl_phdr_info* info, std::size_t /*size*/, void* given) {
        // Those of a library that was loaded later are on the heap.
        constexpr Address far = 1 << 16;
        Address& low = *static_cast<Address*>(given);
        const Address data = address_of(info->dlpi_tls_data);
        if (data != 0 && data < low && (*info->dlpi_name == 0 || low - data < far)) low = data;
        return 0;
      },
      &lowest);
  return lowest;
}

/// The C library's record of a thread starts at its pointer.
std::size_t size_of_a_thread_record() {
  constexpr std::size_t at_least = 1024;
  const auto* size =
      static_cast<const std::uint32_t*>(dlsym(RTLD_DEFAULT, "_thread_db_sizeof_pthread"));
  return size != nullptr ? std::min<std::size_t>(*size, page_bytes) : at_least;
}

std::vector<Span> merged_pages(std::vector<Span> spans) {
  std::ranges::sort(spans, {}, &Span::first);
  std::vector<Span> pages;
  for (const Span span : spans) {
    if (pages.empty() || span.pages().first > pages.back().end) pages.push_back(span.pages());
    pages.back().end = std::max(pages.back().end, span.pages().end);
  }
  return pages;
}

}  // namespace

Ground::Ground(const ModelType& model, Interceptor& interceptor) : model_(model) {
  for (const ThreadLocals& locals : program_thread_locals()) {
    if (locals.file != "/proc/self/exe")
      throw Misconduct(
          fmt::format("the shared library {} has thread_local variables, which snapcheck cannot "
                      "follow. Compile its sources into the program",
                      locals.file));
  }
  // Otherwise `std::shared_ptr` counts without atomics.
  __libc_single_threaded = 0;
  below_pointer_ =
      Span{lowest_thread_local(), real_pointer_}.size() / page_bytes * page_bytes + page_bytes;
  const std::size_t for_threads = (builder + 1) * (below_pointer_ + page_bytes);
  const std::size_t size =
      for_threads + ((max_threads * megabytes_per_thread + megabytes_for_the_builder) << 20);
  void* start = mmap(bytes_at(usual_place), size, PROT_NONE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (start == MAP_FAILED) throw std::bad_alloc();
  mapping_ = Span::of(address_of(start), size);
  heap_ = {mapping_.first + for_threads, mapping_.end};
  heap_end_ = heap_of(builder).first;
  gate::set_access({mapping_.first, heap_.first}, true);
  gate::set_access(heap_of(builder), true);
  lay_out_thread_locals(interceptor);
}

void Ground::remember() {
  std::vector<Span> borrowed;
  for (const Region bytes : program_globals()) borrowed.push_back(Span::of(bytes));
  for (const Region bytes : program_heap::blocks()) {
    if (bytes.empty()) continue;
    borrowed.push_back(Span::of(bytes));
    blocks_.emplace(borrowed.back().first, Block{borrowed.back()});
  }
  pages_.borrowed = merged_pages(borrowed);
  for (const Span bytes : borrowed)
    parts_.emplace(bytes.end, Part{bytes, {bytes_at(bytes.first), bytes.size()}});
}

Ground::~Ground() { munmap(bytes_at(mapping_.first), mapping_.size()); }

/// Each thread gets a copy of the real thread's record and of the libraries' variables, and the
/// program's variables as a new thread has them.
void Ground::lay_out_thread_locals(Interceptor& interceptor) {
  const ThreadLocals own = program_thread_locals().at(0);
  real_thread_locals_ = Span::of(own.bytes);
  const Span original{lowest_thread_local(), real_pointer_ + size_of_a_thread_record()};
  for (ThreadId t = 0; t <= builder; ++t) {
    const Address pointer = thread_pointer(t);
    std::memcpy(bytes_at(pointer - (real_pointer_ - original.first)), bytes_at(original.first),
                original.size());
    // The first and third words of the record point to the record.
    auto* record = reinterpret_cast<Address*>(bytes_at(pointer));
    record[0] = record[2] = pointer;
    char* locals = bytes_at(thread_locals_of(t).first);
    std::memset(locals, 0, own.bytes.size());
    std::memcpy(locals, own.initial.data(), own.initial.size());
    gate::as_thread(pointer, [&] { intercept_with(&interceptor); });
  }
}

Address Ground::thread_pointer(ThreadId thread) const {
  return mapping_.first + thread * (below_pointer_ + page_bytes) + below_pointer_;
}

Span Ground::thread_locals_of(ThreadId thread) const {
  return Span::of(thread_pointer(thread) - (real_pointer_ - real_thread_locals_.first),
                  real_thread_locals_.size());
}

Span Ground::heap_of(ThreadId thread) const {
  const Address first = heap_.first + thread * (megabytes_per_thread << 20);
  return thread == builder ? Span{first, heap_.end} : Span::of(first, megabytes_per_thread << 20);
}

Address Ground::allocate(std::size_t size, std::size_t alignment) {
  // A great many small blocks would otherwise be mostly gaps.
  const std::size_t gap = blocks_.size() < 100'000 ? red_zone : alignof(std::max_align_t);
  const Address start = (heap_end_ + gap + alignment - 1) / alignment * alignment;
  if (start > heap_.end || size > heap_.end - start) return 0;
  heap_end_ = blocks_.emplace(start, Block{Span::of(start, size)}).first->second.bytes.end;
  return start;
}

void Ground::release(Address block) {
  if (heap_.has(block)) blocks_.erase(block);
}

void Ground::set_origin(Address block, const SourceLine* line) {
  if (const auto found = blocks_.find(block); found != blocks_.end()) found->second.origin = line;
}

void Ground::settle(Address object) {
  object_ = object;
  for (auto& [end, part] : parts_) {
    char* real = bytes_at(part.bytes.first);
    if (std::memcmp(real, part.contents.data(), part.bytes.size()) != 0)
      std::swap_ranges(part.contents.begin(), part.contents.end(), real);
  }
  const auto keep = [&](Span bytes, std::size_t used) {
    parts_.emplace(bytes.end, Part{bytes, {bytes_at(bytes.first), used}});
  };
  for (ThreadId t = 0; t <= builder; ++t) {
    // Each allocation reads this variable of snapcheck's, which is nothing to the program.
    const Address ours = address_of(place_of_the_interceptor()) - real_pointer_ + thread_pointer(t);
    const Span all = thread_locals_of(t);
    for (const Span part : {Span{all.first, ours}, Span{ours + sizeof(void*), all.end}}) {
      if (!part.empty()) keep(part, part.size());
    }
    pages_.reserved.push_back({thread_pointer(t) - below_pointer_, thread_pointer(t)});
  }
  keep({heap_.first, heap_of(builder).first}, 0);
  keep(heap_of(builder), heap_end_ - heap_of(builder).first);
  madvise(bytes_at(heap_.first), heap_.size(), MADV_DONTNEED);
  pages_.reserved.push_back(heap_);
  for (const Span pages : pages_.reserved) gate::set_access(pages, false);
}

std::vector<Span> Ground::shared_parts(Span bytes) const {
  std::vector<Span> found;
  for (auto part = parts_.upper_bound(bytes.first);
       part != parts_.end() && part->second.bytes.first < bytes.end; ++part)
    found.push_back(bytes.within(part->second.bytes));
  return found;
}

void Ground::copy(Span bytes, char* out) const {
  std::memset(out, 0, bytes.size());
  for (auto entry = parts_.upper_bound(bytes.first);
       entry != parts_.end() && entry->second.bytes.first < bytes.end; ++entry) {
    const Part& part = entry->second;
    const Span kept = bytes.within(Span::of(part.bytes.first, part.contents.size()));
    if (!kept.empty())
      std::memcpy(out + (kept.first - bytes.first), &part.contents[kept.first - part.bytes.first],
                  kept.size());
  }
}

const Block* Ground::block_at(Address address) const {
  const auto after = blocks_.upper_bound(address);
  if (after == blocks_.begin()) return nullptr;
  const Block& block = std::prev(after)->second;
  return address == block.bytes.first || block.bytes.has(address) ? &block : nullptr;
}

const Block* Ground::block_ending_in(Span ends) const {
  const auto after = blocks_.upper_bound(ends.end);
  const Block* block = after != blocks_.begin() ? &std::prev(after)->second : nullptr;
  return block != nullptr && block->bytes.end >= ends.first && block->bytes.end <= ends.end
             ? block
             : nullptr;
}

std::string Ground::variable_name(Address address) {
  std::string owner;
  for (ThreadId t = 0; t <= builder; ++t) {
    if (!thread_locals_of(t).has(address)) continue;
    owner = t == builder ? "" : fmt::format("T{}'s ", t);
    address += real_thread_locals_.first - thread_locals_of(t).first;
  }
  auto known = variables_.upper_bound(address);
  if (known == variables_.end() || !Span::of(known->second.bytes).has(address)) {
    const Variable variable = variable_at(reinterpret_cast<std::byte*>(bytes_at(address)));
    if (variable.bytes.empty()) return owner + "a variable";
    known = variables_.insert_or_assign(Span::of(variable.bytes).end, variable).first;
  }
  if (known->second.name.starts_with("std::__detail::__waiter_pool"))
    return std::string(waiter_pool);
  const std::size_t offset = address - Span::of(known->second.bytes).first;
  return owner + known->second.name + (offset == 0 ? "" : fmt::format("+{}", offset));
}

const std::string& Ground::name_of(Address address, const Block* block) {
  const Address start = block != nullptr ? block->bytes.first : 0;
  std::string& name = names_[{address, start, block != nullptr ? block->origin : nullptr}];
  if (!name.empty()) return name;
  if (block == nullptr) return name = heap_.has(address) ? "the heap" : variable_name(address);
  if (start == object_) name = member_at(model_.marker, address - start, Subscripts::given);
  if (!name.empty() && name[0] != '+') return name;
  name = start == object_ ? "this"
                          : fmt::format("heap({})", block->origin != nullptr ? block->origin->label
                                                                             : "at start");
  return name += address == start ? "" : fmt::format("+{}", address - start);
}

}  // namespace snapcheck::native

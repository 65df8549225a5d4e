#include "harness/native/memory/workspace.hpp"

#include <absl/container/flat_hash_set.h>
#include <fmt/format.h>

#include <cstring>

#include "checks/axioms/catalog.hpp"
#include "harness/isolation/sandbox.hpp"

namespace snapcheck::native {
namespace {

std::string block_text(const Block& block) {
  return block.origin != nullptr ? fmt::format("the block of {} bytes from {}", block.bytes.size(),
                                               text_of(*block.origin))
                                 : fmt::format("a block of {} bytes", block.bytes.size());
}

}  // namespace

std::string text_of(const SourceLine& line) { return fmt::format("{}:{}", line.file, line.number); }

std::string as_bytes(Address number) {
  return {reinterpret_cast<const char*>(&number), sizeof number};
}

Address as_number(std::string_view bytes) {
  Address number = 0;
  std::memcpy(&number, bytes.data(), std::min(bytes.size(), sizeof number));
  return number;
}

Workspace::Workspace(Contents& contents, ContentsId start, ThreadId thread, bool reuses_blocks)
    : contents_(contents),
      now_(start),
      thread_(thread),
      reuses_blocks_(reuses_blocks),
      blocks_(contents.blocks_of(start)) {}

std::string Workspace::perform(const Deed& deed) {
  switch (deed.kind) {
    case Deed::read:
    case Deed::wide_read: return read(deed);
    case Deed::count_reusable: return as_bytes(reusable(deed.bytes).size());
    case Deed::allocate: return as_bytes(allocate(deed));
    case Deed::measure:
      return as_bytes(block_starting_at(deed.bytes.first, deed.line).bytes.size());
    case Deed::release: release(deed.bytes.first, deed.line); break;
    case Deed::write:
      touch(deed.bytes, Touch::write, deed.line);
      put(deed.bytes, deed.data);
      publish_by(deed.bytes);
  }
  return {};
}

std::string Workspace::read(const Deed& deed) {
  Span used = deed.bytes;
  if (deed.kind == Deed::wide_read && contents_.ground().heap().has(used.first)) {
    for (const Address end : {used.end - 1, used.first}) {
      const Block* block = contents_.block_at(blocks_, end);
      if (block != nullptr && !block->is_freed) used = deed.bytes.within(block->bytes);
    }
  }
  touch(used, Touch::read, deed.line);
  std::string bytes = peek(deed.bytes);
  if (bytes.size() == sizeof(Address) &&
      contents_.ground().real_thread_locals().has(as_number(bytes)))
    throw Misconduct(fmt::format("at {} it comes to a thread_local variable of the main thread",
                                 text_of(*deed.line)));
  return bytes;
}

void Workspace::access_atomically(const Request& request, const std::optional<std::string>& stored,
                                  bool overtaken) {
  touch(request.bytes, stored ? Touch::write : Touch::read, request.line,
        request.role == Role::loosened ? Touch::loosened : Touch::atomic);
  if (!stored) return;
  if (!overtaken) put(request.bytes, *stored);
  // A lock, or a count that goes up or down by one, says nothing of where a block is.
  const bool counts = (request.op == Op::add || request.op == Op::subtract) &&
                      (as_number(request.operand) == 1 ||
                       request.operand == std::string(request.operand.size(), '\xff'));
  if (!counts && !is_fixed(request.role)) publish_by(request.bytes);
}

Block* Workspace::listed(Address address) {
  const Block* block = contents_.block_at(blocks_, address);
  const bool is_ours = !blocks_.empty() && block >= blocks_.data() && block <= &blocks_.back();
  return is_ours ? &blocks_[block - blocks_.data()] : nullptr;
}

void Workspace::touch(Span bytes, Touch::Kind kind, const SourceLine* line, Touch::Manner manner) {
  const Ground& ground = contents_.ground();
  // Its address has got out in a form that was not seen as a pointer.
  if (Block* own = listed(bytes.first); own != nullptr && !ground.heap_of(thread_).has(bytes.first))
    own->is_published = true;
  const Block* block = contents_.block_at(blocks_, bytes.first);
  noted_.push_back({{bytes.first, std::max<std::size_t>(bytes.size(), 1), kind, manner, line},
                    block != nullptr ? std::optional(*block) : std::nullopt});
  if (kind != Touch::read && kind != Touch::write) return;
  const auto refuse = [&](const std::string& what, std::string_view name) {
    throw Broken{memory_safe_id,
                 fmt::format("{} at {} {}: {}.", kind == Touch::read ? "reads" : "writes",
                             text_of(*line), what, name)};
  };
  if (block != nullptr && block->is_freed) refuse("in " + block_text(*block), "a use after free");
  if (!ground.heap().has(bytes.first) || (block != nullptr && block->bytes.covers(bytes))) return;
  for (std::size_t back = 1; block == nullptr && back <= red_zone; ++back)
    block = contents_.block_at(blocks_, bytes.first - back);
  if (block != nullptr) refuse("past the end of " + block_text(*block), "it is out of bounds");
  refuse("on the heap, where there is no block", "it is out of bounds, or a use after free");
}

void Workspace::put(Span bytes, std::string_view data) {
  constexpr std::size_t chunk_bytes = Contents::chunk_bytes;
  for (Address start = bytes.first - bytes.first % chunk_bytes; start < bytes.end;
       start += chunk_bytes) {
    const auto [change, fresh] = changes_.try_emplace(start);
    if (fresh) change->second = contents_.chunk_at(now_, start);
    const Span part = bytes.within(Span::of(start, chunk_bytes));
    std::memcpy(&change->second[part.first - start], &data[part.first - bytes.first], part.size());
  }
}

/// An address can be given away in any form, such as shifted or as an offset, so any write counts.
void Workspace::publish_by(Span written) {
  if (const Block* own = listed(written.first); own != nullptr && !own->is_published) return;
  for (Block& block : blocks_)
    block.is_published |= contents_.ground().heap_of(thread_).has(block.bytes.first);
}

/// Those that the C library would keep in the same list as the block that is wanted.
std::vector<Block*> Workspace::reusable(Span wanted) {
  const auto list_for = [](std::size_t size) { return std::max<std::size_t>((size + 23) / 16, 2); };
  std::vector<Block*> found;
  for (Block& block : blocks_) {
    if (block.is_freed && block.is_published &&
        list_for(block.bytes.size()) == list_for(wanted.size()) &&
        block.bytes.first % wanted.first == 0 && contents_.ground().heap().has(block.bytes.first))
      found.push_back(&block);
  }
  could_reuse_ = could_reuse_ || !found.empty();
  return reuses_blocks_ ? found : std::vector<Block*>();
}

Address Workspace::allocate(const Deed& deed) {
  const Ground& ground = contents_.ground();
  const std::size_t alignment = deed.bytes.first;
  const std::size_t size = deed.bytes.size();
  const SourceLine* line = deed.line;
  if (const std::vector<Block*> freed = reusable(deed.bytes); as_number(deed.data) < freed.size()) {
    Block& again = *freed[as_number(deed.data)];
    again = {Span::of(again.bytes.first, size), line};
    put(again.bytes, std::string(size, '\0'));
    touch(again.bytes, Touch::allocation, line);
    return again.bytes.first;
  }
  const Span room = ground.heap_of(thread_);
  const auto just_after = [&](Address end) {
    return (end + red_zone + alignment - 1) / alignment * alignment;
  };
  Address start = just_after(room.first);
  auto next = std::ranges::lower_bound(blocks_, room.first, {},
                                       [](const Block& block) { return block.bytes.first; });
  for (; next != blocks_.end() && size < room.size() &&
         start + size + red_zone > next->bytes.first && room.has(next->bytes.first);
       ++next)
    start = just_after(next->bytes.end);
  if (size > room.size() || !room.covers(Span::of(start, size + red_zone))) {
    throw Misconduct(
        fmt::format("at {} it allocates {} bytes, and a thread's limit is {} MB in all",
                    text_of(*line), size, Ground::megabytes_per_thread));
  }
  blocks_.insert(next, {.bytes = Span::of(start, size), .origin = line, .is_published = false});
  touch(Span::of(start, size), Touch::allocation, line);
  return start;
}

Block Workspace::block_starting_at(Address address, const SourceLine* line) const {
  const Block* block = contents_.block_at(blocks_, address);
  if (block == nullptr || block->bytes.first != address)
    throw Broken{memory_safe_id,
                 fmt::format("frees at {} what is not a block in use: an invalid or a double free.",
                             text_of(*line))};
  return *block;
}

void Workspace::release(Address address, const SourceLine* line) {
  const Block old = block_starting_at(address, line);
  touch(old.bytes, Touch::release, line);
  if (old.is_freed)
    throw Broken{memory_safe_id,
                 fmt::format("frees at {} {}: a double free.", text_of(*line), block_text(old))};
  Block* block = listed(address);
  if (block == nullptr)
    block = &*blocks_.insert(std::ranges::lower_bound(blocks_, address, {},
                                                      [](const Block& b) { return b.bytes.first; }),
                             old);
  block->is_freed = true;
  // What it held must not tell two states apart.
  for (Address page = old.bytes.pages().first; page < old.bytes.end; page += page_bytes) {
    const auto change = changes_.lower_bound(page);
    if (!contents_.has_page(now_, page) &&
        (change == changes_.end() || change->first >= page + page_bytes))
      continue;
    const Span part = old.bytes.within(Span::of(page, page_bytes));
    put(part, contents_.read(0, part));
  }
}

ContentsId Workspace::contents() {
  if (!changes_.empty() || blocks_ != contents_.blocks_of(now_))
    now_ = contents_.changed(now_, std::exchange(changes_, {}), blocks_);
  return now_;
}

std::vector<Touch> Workspace::touches(Which which) const {
  std::vector<Touch> all;
  absl::flat_hash_set<Touch> seen;
  for (const auto& [noted, block] : noted_) {
    if (which == Which::exposed) {
      const Block* now = contents_.block_at(blocks_, noted.address);
      if (noted.manner != Touch::plain || (now != nullptr && now->is_freed && !now->is_published))
        continue;
    }
    // The last is kept in any case, since a report may need it.
    if (!seen.insert(noted).second && &noted != &noted_.back().touch) continue;
    all.push_back(noted);
    all.back().name = &contents_.ground().name_of(noted.address, block ? &*block : nullptr);
  }
  return all;
}

}  // namespace snapcheck::native

#include "harness/native/memory/contents.hpp"

#include <cstring>

namespace snapcheck::native {

bool points_to(const Pointers& pointers, const Block& block) {
  const auto first = std::ranges::lower_bound(pointers, block.bytes.first);
  return first != pointers.end() && *first <= block.bytes.end;
}

Contents::Contents(Ground& ground) : ground_(ground) {
  states_.number_of({{}, lists_.number_of({})});
}

const Contents::Page* Contents::page_at(ContentsId id, Address start) const {
  const Pages& pages = states_[id].first;
  const auto found = std::ranges::lower_bound(pages, start, {}, &Pages::value_type::first);
  return found != pages.end() && found->first == start ? &pages_[found->second] : nullptr;
}

Contents::Chunk Contents::chunk_at(ContentsId id, Address start) const {
  const Page* page = page_at(id, start - start % page_bytes);
  if (const int entry = page != nullptr ? (*page)[start % page_bytes / chunk_bytes] : 0; entry != 0)
    return chunks_[entry - 1];
  Chunk chunk;
  ground_.copy(Span::of(start, chunk_bytes), chunk.data());
  return chunk;
}

std::string Contents::read(ContentsId id, Span bytes, const Chunks& changes) const {
  std::string out;
  for (Address start = bytes.first - bytes.first % chunk_bytes; start < bytes.end;
       start += chunk_bytes) {
    const auto change = changes.find(start);
    const Chunk chunk = change != changes.end() ? change->second : chunk_at(id, start);
    const Span wanted = bytes.within(Span::of(start, chunk_bytes));
    out.append(&chunk[wanted.first - start], wanted.size());
  }
  return out;
}

const Block* Contents::block_at(const Blocks& blocks, Address address) const {
  const auto after = std::ranges::upper_bound(blocks, address, {},
                                              [](const Block& block) { return block.bytes.first; });
  const Block* block = after == blocks.begin() ? nullptr : &*std::prev(after);
  return block != nullptr && (address == block->bytes.first || block->bytes.has(address))
             ? block
             : ground_.block_at(address);
}

ContentsId Contents::changed(ContentsId id, const Chunks& changes, const Blocks& blocks) {
  Pages pages = states_[id].first;
  for (auto change = changes.begin(); change != changes.end();) {
    const Address start = change->first - change->first % page_bytes;
    const Page* old = page_at(id, start);
    Page page = old != nullptr ? *old : Page{};
    for (; change != changes.end() && change->first < start + page_bytes; ++change) {
      const bool as_ground = change->second == chunk_at(0, change->first);
      page[change->first % page_bytes / chunk_bytes] =
          as_ground ? 0 : chunks_.number_of(change->second) + 1;
    }
    auto place = std::ranges::lower_bound(pages, start, {}, &Pages::value_type::first);
    if (old != nullptr) place = pages.erase(place);
    if (page != Page{}) pages.emplace(place, start, pages_.number_of(page));
  }
  return states_.number_of({std::move(pages), lists_.number_of(blocks)});
}

void Contents::add_pointers(std::string_view bytes, Pointers& pointers) const {
  constexpr int tag_bits = 16;
  for (std::size_t at = 0; at + sizeof(Address) <= bytes.size(); ++at) {
    Address word = 0;
    std::memcpy(&word, &bytes[at], sizeof word);
    if (const Address pointer = word << tag_bits >> tag_bits; ground_.heap().has(pointer))
      pointers.push_back(pointer);
  }
}

const Blocks& Contents::unreferenced(ContentsId id) {
  const auto [entry, fresh] = unreferenced_.try_emplace(id, 0);
  if (!fresh) return lists_[entry->second];
  Blocks freed = blocks_of(id);
  std::erase_if(freed, [&](const Block& block) {
    return !block.is_freed || (is_in_the_ground(block) && !block.is_published);
  });
  if (freed.empty()) return lists_[0];
  Pointers pointers;
  for (const auto& [start, page] : states_[id].first) {
    for (std::size_t k = 0; k < pages_[page].size(); ++k) {
      // A pointer may reach into the next chunk.
      if (pages_[page][k] != 0)
        add_pointers(read(id, Span::of(start + k * chunk_bytes, chunk_bytes + sizeof(Address))),
                     pointers);
    }
  }
  std::ranges::sort(pointers);
  std::erase_if(freed, [&](const Block& block) { return points_to(pointers, block); });
  return lists_[entry->second = lists_.number_of(freed)];
}

ContentsId Contents::collected(ContentsId id, absl::FunctionRef<bool(const Block&)> may_go) {
  const Blocks& candidates = unreferenced(id);
  if (std::ranges::none_of(candidates, may_go)) return id;
  Blocks blocks = blocks_of(id);
  for (const Block& block : candidates) {
    if (!may_go(block)) continue;
    const auto listed = std::ranges::find(blocks, block);
    listed->is_published = false;
    // One that is in the ground must stay listed, or it would seem to be in use again.
    if (!is_in_the_ground(block)) blocks.erase(listed);
  }
  return changed(id, {}, blocks);
}

}  // namespace snapcheck::native

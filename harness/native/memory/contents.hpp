// All the states of shared memory that have been met, each with a number.
//
// A state keeps only how it differs from the `Ground`, in pages of chunks that states share. So its
// cost grows with what the threads have written, and not with the size of the heap.
#pragma once

#include <absl/container/btree_map.h>
#include <absl/container/flat_hash_map.h>

#include <array>

#include "checks/history/numbering.hpp"
#include "harness/native/memory/ground.hpp"

namespace snapcheck::native {

/// 0 is the ground itself.
using ContentsId = Id<struct ContentsTag>;
/// In order of address.
using Blocks = std::vector<Block>;
/// Addresses within the heap, in order.
using Pointers = std::vector<Address>;

class Contents {
 public:
  static constexpr std::size_t chunk_bytes = 64;
  using Chunk = std::array<char, chunk_bytes>;
  /// By address.
  using Chunks = absl::btree_map<Address, Chunk>;

  explicit Contents(Ground& ground);

  [[nodiscard]] Ground& ground() const { return ground_; }
  [[nodiscard]] Chunk chunk_at(ContentsId id, Address start) const;
  [[nodiscard]] std::string read(ContentsId id, Span bytes, const Chunks& changes = {}) const;
  /// Whether some byte of the page at `start` differs from the ground.
  [[nodiscard]] bool has_page(ContentsId id, Address start) const {
    return page_at(id, start) != nullptr;
  }
  /// The blocks that the threads have allocated or freed.
  [[nodiscard]] const Blocks& blocks_of(ContentsId id) const { return lists_[states_[id].second]; }
  /// Among `blocks`, or else in the ground. Null if there is none.
  [[nodiscard]] const Block* block_at(const Blocks& blocks, Address address) const;

  [[nodiscard]] ContentsId changed(ContentsId id, const Chunks& changes, const Blocks& blocks);

  /// Adds each run of six bytes that is an address in the heap. So a pointer may be tagged or
  /// unaligned.
  void add_pointers(std::string_view bytes, Pointers& pointers) const;

  /// Forgets each freed block that `may_go`, unless memory points to it. Its address can then be
  /// handed out again.
  [[nodiscard]] ContentsId collected(ContentsId id, absl::FunctionRef<bool(const Block&)> may_go);

 private:
  /// Each entry is 0 for a chunk that is as in the ground, or else one more than its number.
  using Page = std::array<int, page_bytes / chunk_bytes>;
  using Pages = std::vector<std::pair<Address, int>>;

  [[nodiscard]] const Page* page_at(ContentsId id, Address start) const;
  [[nodiscard]] bool is_in_the_ground(const Block& block) const {
    return ground_.block_at(block.bytes.first) != nullptr;
  }
  [[nodiscard]] const Blocks& unreferenced(ContentsId id);

  Ground& ground_;
  Numbering<Chunk> chunks_;
  Numbering<Page> pages_;
  Numbering<Blocks> lists_;
  Numbering<std::pair<Pages, int>> states_;
  /// By state: the number of the list of its freed blocks to which memory does not point.
  absl::flat_hash_map<ContentsId, int> unreferenced_;
};

/// A pointer just past the end of a block counts.
[[nodiscard]] bool points_to(const Pointers& pointers, const Block& block);

}  // namespace snapcheck::native

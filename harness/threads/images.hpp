// Keeps the images of threads, each once and exactly, in little room.
//
// A million images may differ in a few words each: the local variables. So the first image that is
// taken at each line is kept whole, as a *pattern*, and the others as the words in which they
// differ.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <deque>
#include <memory_resource>
#include <string>

#include "checks/history/history.hpp"

namespace snapcheck {

class Images {
 public:
  /// An image as it is kept: the number of its pattern, and then for each 32 words of that a mask
  /// of those that differ, and those words. Equal images are kept alike.
  using Kept = const std::uint32_t*;

  /// The number that an equal image was given, or else `number`. Equal images have one `site`. It
  /// pads `image`.
  std::pair<int, Kept> add(std::string& image, OpId op, const Site* site, int number);
  void unpack(Kept kept, std::string& image) const;

 private:
  /// With its hash, so that the table can grow without reading a million images again.
  struct Slot {
    Kept kept = nullptr;
    std::uint32_t hash = 0;
    int number = 0;
  };

  void pack(std::string_view image, std::uint32_t pattern);
  void grow();

  /// Each is padded to whole words, and has its true size beside it.
  std::deque<std::pair<std::string, std::size_t>> patterns_;
  absl::flat_hash_map<std::tuple<OpId, const Site*, std::size_t>, int> pattern_of_;
  std::vector<std::uint32_t> packed_;
  std::pmr::monotonic_buffer_resource room_;
  std::vector<Slot> slots_ = std::vector<Slot>(64);
  std::size_t count_ = 0;
};

}  // namespace snapcheck

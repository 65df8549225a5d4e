#include "harness/threads/images.hpp"

#include <absl/types/span.h>

#include <bit>
#include <cstring>

namespace snapcheck {
namespace {

constexpr std::size_t word_bytes = sizeof(std::uint32_t);
constexpr std::size_t words_a_mask = 32;

std::uint32_t word_in(std::string_view bytes, std::size_t k) {
  std::uint32_t word = 0;
  std::memcpy(&word, &bytes[k * word_bytes], word_bytes);
  return word;
}

}  // namespace

void Images::pack(std::string_view image, std::uint32_t pattern) {
  const std::string_view usual = patterns_[pattern].first;
  const std::size_t words = image.size() / word_bytes;
  packed_.resize(words + words / words_a_mask + 3);
  std::uint32_t* out = packed_.data();
  *out++ = pattern;
  for (std::size_t first = 0; first < words; first += words_a_mask) {
    std::uint32_t* mask_at = out++;
    std::uint32_t mask = 0;
    for (std::size_t k = 0; k < std::min(words_a_mask, words - first); ++k) {
      const std::uint32_t word = *out = word_in(image, first + k);
      const std::uint32_t differs = word != word_in(usual, first + k) ? 1 : 0;
      out += differs;
      mask |= differs << k;
    }
    *mask_at = mask;
  }
  packed_.resize(out - packed_.data());
}

void Images::unpack(Kept kept, std::string& image) const {
  const auto& [pattern, size] = patterns_[*kept++];
  image = pattern;
  for (std::size_t first = 0; first < image.size() / word_bytes; first += words_a_mask) {
    for (std::uint32_t mask = *kept++; mask != 0; mask &= mask - 1)
      std::memcpy(&image[(first + std::countr_zero(mask)) * word_bytes], kept++, word_bytes);
  }
  image.resize(size);
}

std::pair<int, Images::Kept> Images::add(std::string& image, OpId op, const Site* site,
                                         int number) {
  const std::size_t size = image.size();
  image.resize((size + word_bytes - 1) / word_bytes * word_bytes);
  const auto [pattern, fresh] = pattern_of_.try_emplace({op, site, size}, patterns_.size());
  if (fresh) patterns_.emplace_back(image, size);
  pack(image, pattern->second);
  const auto hash =
      static_cast<std::uint32_t>(absl::Hash<absl::Span<const std::uint32_t>>()(packed_));

  std::size_t at = hash;
  for (; slots_[at &= slots_.size() - 1].kept != nullptr; ++at) {
    const Slot& slot = slots_[at];
    // Word by word, since the masks say how long it is: a shorter one differs before its end.
    if (slot.hash == hash &&
        std::mismatch(packed_.begin(), packed_.end(), slot.kept).first == packed_.end())
      return {slot.number, slot.kept};
  }
  auto* kept = static_cast<std::uint32_t*>(room_.allocate(packed_.size() * word_bytes, word_bytes));
  std::ranges::copy(packed_, kept);
  slots_[at] = {kept, hash, number};
  if (++count_ * 3 > slots_.size() * 2) grow();
  return {number, kept};
}

void Images::grow() {
  for (const Slot& slot : std::exchange(slots_, std::vector<Slot>(2 * slots_.size()))) {
    if (slot.kept == nullptr) continue;
    std::size_t at = slot.hash;
    while (slots_[at &= slots_.size() - 1].kept != nullptr) ++at;
    slots_[at] = slot;
  }
}

}  // namespace snapcheck

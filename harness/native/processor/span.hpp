// A stretch of addresses. Most of those in real code's memory may not simply be read, so they are
// numbers.
#pragma once

#include <algorithm>

#include "checks/history/touches.hpp"
#include "harness/isolation/memory/mapping.hpp"

namespace snapcheck::native {

inline constexpr Address page_bytes = 4096;

[[nodiscard]] inline Address address_of(const volatile void* pointer) {
  return reinterpret_cast<Address>(pointer);
}
// NOLINTNEXTLINE(performance-no-int-to-ptr)
[[nodiscard]] inline char* bytes_at(Address address) { return reinterpret_cast<char*>(address); }

struct Span {
  Address first = 0;
  Address end = 0;

  [[nodiscard]] static Span of(Address first, std::size_t size) { return {first, first + size}; }
  [[nodiscard]] static Span of(Region bytes) { return of(address_of(bytes.data()), bytes.size()); }

  [[nodiscard]] std::size_t size() const { return end - first; }
  [[nodiscard]] bool empty() const { return end <= first; }
  [[nodiscard]] bool has(Address address) const { return first <= address && address < end; }
  [[nodiscard]] bool covers(Span other) const { return first <= other.first && other.end <= end; }
  [[nodiscard]] Span within(Span other) const {
    return {std::max(first, other.first), std::min(end, other.end)};
  }
  [[nodiscard]] bool overlaps(Span other) const { return !within(other).empty(); }
  [[nodiscard]] Span pages() const {
    return {first / page_bytes * page_bytes, (end + page_bytes - 1) / page_bytes * page_bytes};
  }
  bool operator==(const Span&) const = default;

  template <class Hash>
  friend Hash AbslHashValue(Hash hash, Span span) {
    return Hash::combine(std::move(hash), span.first, span.end);
  }
};

}  // namespace snapcheck::native

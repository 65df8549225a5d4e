#include "checks/history/touches.hpp"

#include <algorithm>

namespace snapcheck {
namespace {

bool alters(const Touch& touch) {
  return touch.kind == Touch::write || touch.kind == Touch::release;
}

}  // namespace

Touches::Touches(std::vector<Touch> touches) : touches_(std::move(touches)) {
  constexpr Address bits = 64;
  for (const Touch& touch : touches_) {
    const Address first = touch.address / sizeof(Address);
    const Address last = (touch.address + touch.size - 1) / sizeof(Address);
    for (Address word = first; word <= std::min(last, first + bits); ++word) {
      used_ |= std::uint64_t{1} << word % bits;
      if (alters(touch)) written_ |= std::uint64_t{1} << word % bits;
    }
  }
}

std::optional<Clash> Touches::first_clash(const Touches& later, Part part) const {
  for (const Touch& mine : touches_) {
    if (mine.kind == Touch::allocation || (part == Part::plain && mine.manner != Touch::plain))
      continue;
    for (const Touch& theirs : later.touches_) {
      if (theirs.kind == Touch::allocation || !mine.overlaps(theirs)) continue;
      // C++ says nothing of two atomics that only overlap.
      const bool one_atomic = mine.manner != Touch::plain && theirs.manner != Touch::plain &&
                              mine.address == theirs.address && mine.size == theirs.size;
      if (!one_atomic && (alters(mine) || alters(theirs))) return Clash{&mine, &theirs};
    }
  }
  return std::nullopt;
}

bool Touches::allocates(const Touch& bytes) const {
  return std::ranges::any_of(touches_, [&](const Touch& touch) {
    return touch.kind == Touch::allocation && touch.overlaps(bytes);
  });
}

}  // namespace snapcheck

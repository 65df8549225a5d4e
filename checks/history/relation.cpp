#include "checks/history/relation.hpp"

namespace snapcheck {

Relation Relation::operator|(const Relation& other) const {
  Relation both = *this;
  for (std::size_t k = 0; k < bits_.size(); ++k) both.bits_[k] |= other.bits_[k];
  return both;
}

Relation Relation::transitive_closure() const {
  Relation closure = *this;
  std::uint64_t* bits = closure.bits_.data();
  for (EventId via = 0; via < size_; ++via) {
    for (int k = 0; k < width_; ++k) {
      const std::uint64_t onward = bits[at(via) + k];
      // By a product and not a branch, which the processor could not predict.
      for (EventId from = 0; from < size_ && onward != 0; ++from)
        bits[at(from) + k] |= onward * (bits[at(from) + via / 64] >> via % 64 & 1);
    }
  }
  return closure;
}

std::vector<EventId> Relation::chain(EventId from, EventId to) const {
  // Breadth first from the far end, so that the pointers read forwards.
  std::vector<EventId> next(size_, undefined);
  std::vector<EventId> queue{to};
  for (std::size_t k = 0; k < queue.size() && !defined(next[from]); ++k) {
    for (EventId event = 0; event < size_; ++event) {
      if (defined(next[event]) || !(*this)(event, queue[k])) continue;
      next[event] = queue[k];
      queue.push_back(event);
    }
  }
  if (!defined(next[from])) return {};
  std::vector<EventId> events{from, next[from]};
  while (events.back() != to) events.push_back(next[events.back()]);
  return events;
}

}  // namespace snapcheck

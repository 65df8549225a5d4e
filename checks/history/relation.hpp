// A binary relation over a history's abstract events.
#pragma once

#include <absl/container/inlined_vector.h>

#include <bit>
#include <cstdint>
#include <vector>

#include "checks/history/events.hpp"

namespace snapcheck {

class Relation {
 public:
  Relation() = default;
  explicit Relation(int size) : size_(size), width_((size + 63) / 64), bits_(at(size)) {}

  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] bool operator()(EventId from, EventId to) const {
    return (bits_[at(from) + to / 64] >> (to % 64) & 1) != 0;
  }
  void add(EventId from, EventId to) { bits_[at(from) + to / 64] |= std::uint64_t{1} << (to % 64); }

  /// Calls `visit(from, to)` for each pair, in order.
  template <class Visit>
  void for_each(Visit visit) const {
    for (EventId from = 0; from < size_; ++from) {
      for (int k = 0; k < width_; ++k) {
        for (std::uint64_t rest = bits_[at(from) + k]; rest != 0; rest &= rest - 1)
          visit(from, EventId(64 * k + std::countr_zero(rest)));
      }
    }
  }

  [[nodiscard]] Relation operator|(const Relation& other) const;
  [[nodiscard]] Relation transitive_closure() const;
  /// A shortest non-empty chain of pairs, with both ends. Empty if there is none.
  [[nodiscard]] std::vector<EventId> chain(EventId from, EventId to) const;

 private:
  [[nodiscard]] std::size_t at(EventId row) const { return static_cast<std::size_t>(row) * width_; }

  int size_ = 0;
  int width_ = 0;
  absl::InlinedVector<std::uint64_t, 16> bits_;
};

}  // namespace snapcheck

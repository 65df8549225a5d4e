// The calls and returns of a history in order of time, for a search to walk along.
//
// A pending operation stays open for ever, and a long history may have thousands. Two rules keep
// them from piling up in each position of a search. Of those that make the same call, only the
// earliest unused one is open, and the next is its *understudy*. And one *expires* when nothing
// that is still to come can see its effect.
#pragma once

#include <functional>

#include "checks/history/operation.hpp"

namespace snapcheck {

struct Boundary {
  enum class Kind : std::uint8_t { start, end, expiry };

  Time time;
  Kind kind;
  OpId op;

  auto operator<=>(const Boundary&) const = default;
};

/// Of a pending operation: a time after which no result can depend on its taking effect. It is the
/// same for all that make the same call.
using NeededUntil = std::function<Time(const Operation&)>;

class Boundaries {
 public:
  Boundaries(Operations ops, const NeededUntil& needed_until);

  [[nodiscard]] std::size_t size() const { return all_.size(); }
  [[nodiscard]] const Boundary& operator[](std::size_t k) const { return all_[k]; }

  /// Whether `other` is pending too, and makes the same call as `pending`.
  [[nodiscard]] bool are_alike(OpId pending, OpId other) const {
    return first_alike_[pending] == first_alike_[other];
  }
  /// `undefined` if it has none that has begun by `now`.
  [[nodiscard]] OpId understudy(OpId op, Time now) const;

 private:
  Operations ops_;
  std::vector<Boundary> all_;
  /// By operation. They are empty if nothing is pending, as in most runs of a model.
  std::vector<OpId> first_alike_;
  std::vector<OpId> next_alike_;
};

}  // namespace snapcheck

// The atomic or lock operation with which a step of real code begins, and what it does to a value.
#pragma once

#include <absl/hash/hash.h>

#include "checks/history/history.hpp"
#include "harness/native/processor/span.hpp"

namespace snapcheck::native {

enum class Op : std::uint8_t {
  nothing,
  load,
  store,
  exchange,
  compare_exchange,
  add,
  subtract,
  bit_and,
  bit_or,
  bit_xor,
  bit_nand,
  /// For a reader-writer lock, as `reader_bits` says. Adds the operand, and fails if there is a
  /// writer.
  share,
  /// Clears the word if it is the expected one, and otherwise takes the operand away, if it can.
  unshare,
  /// A load that fails if some bit of the operand is set.
  await_clear,
};

/// The word of a reader-writer lock has a small count for each thread that reads, and above those
/// the mark of the thread that writes.
inline constexpr int reader_bits = 3;
inline constexpr int writer_shift = reader_bits * max_threads;

/// What the operation is for.
enum class Role : std::uint8_t {
  atomic,
  weak_cas,
  /// A plain access that is taken to be atomic.
  loosened,
  fence,
  // The parts of locks and waits.
  lock,
  try_lock,
  unlock,
  join_waiters,
  /// A wait with a time limit is among the waiters from one of these to the other.
  join_briefly,
  leave_waiters,
  sleep,
  notify,
  tally,
  claim,
  complete,
  // These touch no memory. They only give the other threads a turn, or make a choice.
  start,
  poll,
  local,
  wakes_early,

  passes_over,
  passes_a_block,
};

struct RoleTraits {
  std::string_view verb;
  /// It is tried again until it succeeds.
  bool waits = false;
  bool is_fickle = false;
  /// As `Site::locks`.
  int locks = 0;
};
[[nodiscard]] RoleTraits traits_of(Role role);
[[nodiscard]] constexpr bool is_fixed(Role role) { return role >= Role::lock; }
[[nodiscard]] constexpr bool stands_in(Role role) { return role >= Role::start; }

struct Request {
  Op op = Op::nothing;
  Role role = Role::start;
  Span bytes = {};
  /// What it is named after, which differs for the list of those who wait on something.
  Address subject = 0;
  std::string operand = {};
  std::string expected = {};
  MemoryOrder order = MemoryOrder::relaxed;
  MemoryOrder on_failure = MemoryOrder::relaxed;
  const SourceLine* line = nullptr;

  /// The nearest of the shim's accesses.
  [[nodiscard]] Access access() const;
  /// As `Site::verb`.
  [[nodiscard]] std::string_view verb() const;
  bool operator==(const Request&) const = default;

  template <class Hash>
  friend Hash AbslHashValue(Hash hash, const Request& r) {
    return Hash::combine(std::move(hash), r.op, r.role, r.bytes, r.operand, r.expected, r.order,
                         r.line);
  }
};

__extension__ using Wide = unsigned __int128;

/// What an operation that succeeds stores. It must be one of those that a compiler announces.
template <class T>
[[nodiscard]] T updated(Op op, T old, T operand) {
  switch (op) {
    case Op::add: return static_cast<T>(old + operand);
    case Op::subtract: return static_cast<T>(old - operand);
    case Op::bit_and: return static_cast<T>(old & operand);
    case Op::bit_or: return static_cast<T>(old | operand);
    case Op::bit_xor: return static_cast<T>(old ^ operand);
    case Op::bit_nand: return static_cast<T>(~(old & operand));
    default: return operand;
  }
}

struct Effect {
  bool succeeded = true;
  std::optional<std::string> stored = {};
};
[[nodiscard]] Effect effect_of(const Request& request, std::string_view found, bool spurious);

}  // namespace snapcheck::native

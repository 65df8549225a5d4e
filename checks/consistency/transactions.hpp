// Registers that are named by keys, as a recorded history may have. Every operation on them is a
// *transaction*: some reads, writes and compare-and-sets, all at one instant.
#pragma once

#include "checks/consistency/specification.hpp"

namespace snapcheck {

using KeyId = Id<struct KeyTag>;

struct KeyAccess {
  enum class Kind : std::uint8_t { read, write, cas };

  Kind kind;
  KeyId key;
  Value value = 0;     ///< what a write or a cas puts there
  Value expected = 0;  ///< of a cas

  auto operator<=>(const KeyAccess&) const = default;
};

/// An operation's `method`. A cas is alone in its transaction, and returns whether it wrote. Any
/// other transaction returns what it read.
struct Transaction : Method {
  std::vector<KeyAccess> accesses;
};

/// `op` must be a transaction.
[[nodiscard]] inline const std::vector<KeyAccess>& accesses_of(const Operation& op) {
  return static_cast<const Transaction*>(op.method)->accesses;
}

/// The result of a transaction whose reads found `values`, in which `unwritten` is nil.
[[nodiscard]] Cells result_of_reads(const Cells& values);
[[nodiscard]] Cells result_of_cas(bool wrote);
/// The inverse of `result_of_reads`.
[[nodiscard]] Cells values_read(const Operation& op);
/// False if `op` is known to have written nothing.
[[nodiscard]] bool may_write(const Operation& op);

class KeySpecification final : public Specification {
 public:
  KeySpecification(int keys, Value initial);

  [[nodiscard]] Effect apply(State state, const Operation& op) override;
  [[nodiscard]] Value value_of(State state, KeyId key) const { return get(roots_[state], key); }

 private:
  // A state is a tree with the values as its leaves. States share the nodes that they agree on, so
  // one takes little room however many keys there are.
  static constexpr int bits_per_level = 3;
  using Node = std::array<Value, 1 << bits_per_level>;

  [[nodiscard]] static std::size_t branch(KeyId key, int level);
  [[nodiscard]] Value get(Value tree, KeyId key) const;
  [[nodiscard]] Value with(Value tree, int level, KeyId key, Value value);

  int levels_ = 0;
  Numbering<Node> nodes_;
  /// The root of each state.
  Numbering<Value> roots_;
};

}  // namespace snapcheck

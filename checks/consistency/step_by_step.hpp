// Linearizability of a history that is still growing, for a search to carry along. It keeps every
// *way* (in the literature, configuration) in which the history so far can have been ordered.
//
// Once `w0=1` and a scan have both begun, the write may have taken effect or not, and the scan may
// have seen 0, or 1, or nothing yet. If the scan returns 1, only the ways in which it saw 1 are
// left. When no way is left, the history is not linearizable.
#pragma once

#include <array>
#include <type_traits>
#include <vector>

#include "checks/consistency/specification.hpp"

namespace snapcheck {

/// One way: the specification's state, and which of the running operations have already taken
/// effect.
struct Way {
  Specification::State state = 0;
  /// For each thread, the result that its operation got on taking effect, or `undefined` while it
  /// has not.
  std::array<Specification::ResultId, max_threads> effect{};

  auto operator<=>(const Way&) const = default;

  template <class Hash>
  friend Hash AbslHashValue(Hash hash, const Way& way) {
    return Hash::combine(std::move(hash), way.state, way.effect);
  }
};

/// Two histories with equal states have the same linearizable futures.
struct Ways {
  /// Each thread's running operation, or `undefined`.
  std::array<OpId, max_threads> running{};
  /// Sorted. Empty once the history has no linearization.
  std::vector<Way> ways;

  bool operator==(const Ways&) const = default;

  template <class Hash>
  friend Hash AbslHashValue(Hash hash, const Ways& state) {
    // As bytes, which is many times faster than number by number.
    static_assert(std::has_unique_object_representations_v<Way>);
    return Hash::combine_contiguous(Hash::combine(std::move(hash), state.running),
                                    reinterpret_cast<const unsigned char*>(state.ways.data()),
                                    state.ways.size() * sizeof(Way));
  }
};

class LinearizationTracker {
 public:
  LinearizationTracker(std::vector<Operation> ops, Specification& specification, Poll poll = {});

  [[nodiscard]] static Ways start();
  void begin(Ways& state, OpId op);
  void end(Ways& state, OpId op, const Cells& result);

 private:
  [[nodiscard]] Way with_effect(Way way, const Operation& op);

  std::vector<Operation> ops_;
  Specification& specification_;
  Poll poll_;
};

}  // namespace snapcheck

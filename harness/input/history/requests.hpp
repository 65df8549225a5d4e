// What one recorded read, write, cas, txn or scan asks, and what it found.
//
// `read [0 7]` could be a scan of two cells, or a read of key 0. Its invocation says which: Jepsen
// invokes the first with `nil`, and the second with `[0 nil]`. Where nothing says, it is refused.
#pragma once

#include <set>

#include "harness/input/history/exchanges.hpp"

namespace snapcheck {

inline constexpr int most_recorded_cells = 4096;

struct Request {
  enum class Form : std::uint8_t {
    scan,
    /// A read that names no key and got no answer, so it could have been a scan.
    unanswered,
    /// A write of one key, which could be a cell of an array.
    write,
    /// Any other with keys.
    keyed,
    /// On a register that has no key.
    bare,
  };

  Form form;
  bool cas_wrote = true;
  /// A scan has none.
  std::vector<KeyAccess> accesses = {};
  /// What its reads found, once it has returned. Nothing stands for nil.
  std::vector<std::optional<Value>> found = {};
};

/// What the requests of a history have in common.
struct KeyNames {
  /// A number is named by its digits. The register with no key has the empty name.
  Numbering<std::string> names;
  /// What the field "key" said where it could not be the key.
  std::set<std::string> ignored;
};

/// Throws `BadInput`.
[[nodiscard]] Request request_in(const Exchange& exchange, KeyNames& keys);

/// See `HoldsAResult`.
[[nodiscard]] bool holds_what_was_read(const std::string& f, const Json& value);

}  // namespace snapcheck

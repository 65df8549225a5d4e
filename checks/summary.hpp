// Summaries of the past: when two executions may be treated as one.
//
// A summary must decide its properties, and with the next step it must decide the next summary.
// Then executions with equal summaries get equal verdicts however they go on.
#pragma once

#include <functional>
#include <string>

#include "checks/catalog.hpp"

namespace snapcheck {

/// The bytes of a summary.
class Key {
 public:
  /// Small numbers take one byte, and no number's bytes are the start of another's.
  Key& operator<<(std::int64_t number) {
    auto rest = static_cast<std::uint64_t>(number) + 2;
    for (; rest >= 0x80; rest >>= 7) bytes.push_back(static_cast<char>(rest | 0x80));
    bytes.push_back(static_cast<char>(rest));
    return *this;
  }

  std::string bytes;
};

struct Summary {
  /// Whether a step can change the summary other than by beginning or ending an operation.
  std::function<bool(const RegisterInfo&, const Step&)> depends_on;
  /// `abandoned` are the threads whose drafts can no longer be handed on, and so are left out.
  std::function<void(const Subject&, ThreadSet abandoned, Key&)> write;
};

/// Decides the properties of `Scope::order`.
[[nodiscard]] Summary order_summary(const Witness& witness);
/// Decides the given properties of `Scope::structure`.
[[nodiscard]] Summary structure_summary(const Witness& witness, const Properties& properties);

}  // namespace snapcheck

// A history recorded from a real implementation. docs/formats.md describes the file.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "checks/consistency/transactions.hpp"

namespace snapcheck {

struct RecordedHistory {
  /// What the operations act on. Those on one register or on keys are transactions.
  enum class Of : std::uint8_t { array, one_register, keys, object };

  /// The file's, as messages give it.
  std::string name;
  Of of = Of::array;
  /// In order of invocation. Their times count the events, in the order in which they happened.
  std::vector<Operation> ops;
  /// By time: the line of the file, or the position in a JSON array, from 1.
  std::vector<int> lines;
  /// What the cells or the keys hold at first. All keys start alike.
  Cells initial;
  /// "line" or "entry".
  std::string unit;
  /// The names of the processes that the file does not call by a number.
  std::map<ThreadId, std::string> names;
  std::vector<std::string> warnings;
  /// Pairs of an operation and its process's next, which began just when the first returned.
  std::vector<std::pair<OpId, OpId>> ties;
  /// The operations point to these.
  std::vector<std::unique_ptr<Transaction>> transactions;

  [[nodiscard]] int cells() const { return static_cast<int>(initial.size()); }
  /// Throws `BadInput`.
  [[noreturn]] void fail(int line, std::string_view cause) const;
};

/// What the user has said of a history.
struct HistoryReading {
  /// `unwritten` for nil.
  std::optional<Value> initial = {};
  /// The calls of the object that it is a history of. With none, it has reads and writes.
  Methods methods = {};
};

/// Throws `BadInput`, naming the line.
[[nodiscard]] RecordedHistory parse_history(std::string_view text, const std::string& name,
                                            const HistoryReading& reading = {},
                                            const Poll& poll = {});

}  // namespace snapcheck

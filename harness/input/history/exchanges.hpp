// Puts a history's entries in order, and pairs each call with its reply, whatever the calls mean.
#pragma once

#include "harness/input/history/entries.hpp"
#include "harness/input/history/history_file.hpp"

namespace snapcheck {

/// The entries of one operation. Its functions throw `BadInput`, naming the line.
struct Exchange {
  const RecordedHistory* history;
  const Entry* call;
  /// Null if there is none.
  const Entry* reply = nullptr;

  /// The reply, if it is "ok".
  [[nodiscard]] const Entry* answer() const {
    return reply != nullptr && reply->type == Entry::Type::ok ? reply : nullptr;
  }
  [[noreturn]] void fail(const Entry& entry, std::string_view cause) const;
  [[noreturn]] void fail_to_match() const;
  [[nodiscard]] Value whole(const Entry& entry, const Json& json, std::string_view what) const;
  /// Refuses a value with a set in it.
  void require_order() const;
};

/// Gives `history` an operation for each exchange, with its process, its times and whether it
/// failed. Throws `BadInput`.
[[nodiscard]] std::vector<Exchange> put_in_order(std::vector<Entry>& entries,
                                                 RecordedHistory& history);

}  // namespace snapcheck

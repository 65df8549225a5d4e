// What the records of a history say, before they are put in order and paired up.
#pragma once

#include <optional>

#include "checks/history/operation.hpp"
#include "harness/input/history/records.hpp"
#include "harness/input/history/stamps.hpp"

namespace snapcheck {

/// A call or a reply.
struct Entry {
  enum class Type : std::uint8_t { invoke, ok, fail, info };

  Type type = Type::invoke;
  /// Its record held the whole operation, and the next entry is its reply.
  bool reply_follows = false;
  /// That record had one "value" for both, and no "input" or "output".
  bool shares_value = false;
  /// It is from CSV, where a list of one number needs no brackets.
  bool in_a_sheet = false;
  TimeKind time_kind = TimeKind::number;
  int line = 0;
  std::string process = {};
  /// The operation's name, with no colon.
  std::string f = {};
  /// These are null if they are not there.
  Json key = {};
  Json value = {};
  std::optional<Stamp> time = {};
  std::optional<Stamp> index = {};
};

/// Whether a whole operation's "value" has a result in it, and not only arguments.
using HoldsAResult = std::function<bool(const std::string& f, const Json& value)>;

/// Adds one entry for an event, two for a whole operation, none for a nemesis. Throws `BadInput`.
void add_entries(const Record& record, Source source, const HoldsAResult& holds_a_result,
                 std::vector<Entry>& entries);

}  // namespace snapcheck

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
  /// A reply's "result", or an event's "output". It is the result if `value` only repeats the
  /// call's.
  Json output = {};
  std::optional<Stamp> time = {};
  std::optional<Stamp> index = {};
};

/// A number, or the text of one.
[[nodiscard]] std::optional<Value> whole_number_in(const Json& json);

/// True or false, or the text of one in any letter case.
[[nodiscard]] std::optional<bool> truth_in(const Json& json);

/// For when a reply has been paired with its call: see `Entry::output`.
void take_output_as_value(Entry& call, Entry& reply);

/// Whether a whole operation's "value" has a result in it, and not only arguments.
using HoldsAResult = std::function<bool(const std::string& f, const Json& value)>;

/// Adds one entry for an event, two for a whole operation, none for a nemesis. Throws `BadInput`.
void add_entries(const Record& record, Source source, const HoldsAResult& holds_a_result,
                 std::vector<Entry>& entries);

}  // namespace snapcheck

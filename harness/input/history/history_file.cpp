// From a file to operations: its records, their entries, the exchanges of those, and their meaning.
#include "harness/input/history/history_file.hpp"

#include <fmt/format.h>

#include "harness/input/errors.hpp"
#include "harness/input/history/object_calls.hpp"
#include "harness/input/history/register_calls.hpp"

namespace snapcheck {

void RecordedHistory::fail(int line, std::string_view cause) const {
  throw BadInput(fmt::format("{}, {} {}: {}", name, unit, line, cause));
}

RecordedHistory parse_history(std::string_view text, const std::string& name,
                              const HistoryReading& reading, const Poll& poll) {
  const Methods& methods = reading.methods;
  const HoldsAResult holds_a_result = [&](const std::string& f, const Json& value) {
    return methods.empty() ? holds_what_was_read(f, value) : holds_a_result_of(methods, f, value);
  };
  RecordedHistory history;
  history.name = name;
  std::vector<Entry> entries;
  std::set<std::string> unread;
  history.warnings = for_each_record(text, name, [&](const Record& record, Source source) {
    history.unit = source.unit;
    add_entries(record, source, holds_a_result, entries);
    // Most other fields are remarks. These sound as if they could change the verdict.
    for (const char* field : {"status", "success", "outcome", "register", "variable", "object"}) {
      if (record.has(field)) unread.insert(field);
    }
    if (poll) poll();
  });
  for (const std::string& field : unread)
    history.warnings.push_back(fmt::format(
        R"(The field "{}" was ignored. What an operation acts on is its "key", and how it ended is its "type".)",
        field));
  if (entries.empty()) throw BadInput(name + ": there are no operations in it");
  const std::vector<Exchange> exchanges = put_in_order(entries, history);
  methods.empty() ? read_register_calls(exchanges, reading.initial, history)
                  : read_object_calls(exchanges, methods, history);
  return history;
}

}  // namespace snapcheck

// Cuts a history's file into records, whichever form it has.
#pragma once

#include <functional>

#include "harness/input/json.hpp"

namespace snapcheck {

/// Where a record is in its file.
struct Source {
  /// "line", or "entry" in a JSON array.
  std::string_view unit;
  int number;
  bool is_a_sheet = false;
};

/// In lower case, without `_`, `-`, `:` or spaces. So "ClientId", "client_id" and ":client-id" are
/// all one name.
[[nodiscard]] std::string plain_name(const std::string& name);

/// Receives each record, whose field names have been through `plain_name`.
using RecordSink = std::function<void(const Record&, Source)>;

/// Returns warnings of what it skipped. Throws `BadInput`.
[[nodiscard]] std::vector<std::string> for_each_record(std::string_view text,
                                                       const std::string& name,
                                                       const RecordSink& take);

/// As `for_each_record`, for CSV. False if no line near the start is a header.
bool for_each_row(std::string_view text, const std::string& name,
                  const std::function<void(Json, int line)>& take);

/// As `for_each_record`, for Jepsen's text. Nothing if no line of it is an operation.
std::optional<std::vector<std::string>> for_each_logged(
    std::string_view text, const std::string& name,
    const std::function<void(Json, int line)>& take);

/// For the end of a message about a file that is of no known form.
inline constexpr std::string_view history_forms =
    "A history is JSON lines or one JSON array, Jepsen's EDN as lines or one vector, Jepsen's text "
    "log, or CSV with a "
    "header. Each record is an event, with process, type, f and value; or a whole operation, with "
    "call and return times";

}  // namespace snapcheck

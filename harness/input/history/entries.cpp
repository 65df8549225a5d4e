#include "harness/input/history/entries.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/numbers.h>
#include <absl/strings/strip.h>
#include <fmt/format.h>

#include <cmath>

#include "harness/input/errors.hpp"

namespace snapcheck {
namespace {

/// Jepsen's keywords may keep their colon.
std::string name_in(const Record& record, const char* key) {
  const std::string text = record.text(key);
  return std::string(absl::StripPrefix(absl::StripAsciiWhitespace(text), ":"));
}

std::string keyword(const Record& record, const char* key) {
  return absl::AsciiStrToLower(name_in(record, key));
}

/// The first of `names` that `record` has as a field, or else the first of `names`.
const char* name_among(const Record& record, std::initializer_list<const char*> names) {
  const auto* found =
      std::ranges::find_if(names, [&](const char* name) { return record.has(name); });
  return found == names.end() ? *names.begin() : *found;
}

std::string process_in(const Record& record, const char* key) {
  const Json& process = record.field(key);
  return process.is_string() ? process.get<std::string>()
                             : std::to_string(record.whole(process, fmt::format("\"{}\"", key)));
}

Entry::Type type_in(const Record& record) {
  constexpr std::array<std::string_view, 4> names{"invoke", "ok", "fail", "info"};
  const std::string type = keyword(record, "type");
  const auto* found = std::ranges::find(names, type);
  if (found != names.end()) return static_cast<Entry::Type>(found - names.begin());
  record.fail(
      fmt::format(R"("type" must be "invoke", "ok", "fail" or "info", not "{}")", printable(type)));
}

Json field_or_null(const Record& record, const char* key) {
  return record.has(key) ? record.field(key) : Json();
}

void read_call(const Record& record, Entry& entry) {
  entry.f = name_in(record, name_among(record, {"f", "op"}));
  entry.key = field_or_null(record, name_among(record, {"cell", "key"}));
  entry.value = field_or_null(record, "value");
}

Entry event_in(const Record& record) {
  Entry entry{.type = type_in(record), .process = process_in(record, "process")};
  read_call(record, entry);
  entry.output = field_or_null(record, name_among(record, {"output", "result"}));
  // A field that is there but cannot be read becomes NaN, so that `clock_for` can warn of it.
  const auto stamp = [&](const char* key) {
    return record.has(key) ? std::optional(stamp_of(record.field(key)).value_or(NAN))
                           : std::nullopt;
  };
  entry.time = stamp("time");
  if (entry.time) entry.time_kind = kind_of_time(record.field("time"));
  entry.index = stamp("index");
  return entry;
}

/// And not a word such as "ok", or a map.
bool is_a_result(const Json& json) {
  return json.is_array() || json.is_number() || whole_number_in(json) || truth_in(json);
}

/// What became of a whole operation.
void read_reply(const Record& record, const HoldsAResult& holds_a_result, Entry& reply) {
  reply.value = field_or_null(record, name_among(record, {"output", "value"}));
  if (!record.has("output")) reply.output = field_or_null(record, "result");
  const bool wrapped = reply.value.is_object();
  if (wrapped) reply.key = reply.value.value("key", Json());
  for (const char* key : {reply.f == "cas" ? "ok" : "value", "value", "values"}) {
    if (reply.value.is_object() && reply.value.contains(key) && !reply.value[key].is_null())
      reply.value = Json(reply.value[key]);
  }
  if (wrapped && reply.value.contains("value")) reply.value = nullptr;
  const bool has_result =
      is_a_result(reply.output) || (!reply.value.empty() && !reply.value.is_object() &&
                                    (record.has("output") || holds_a_result(reply.f, reply.value)));
  if (record.has("type")) {
    if (type_in(record) == Entry::Type::invoke && record.has("return"))
      record.fail(R"(an operation with a "return" is "ok", "fail" or "info", not "invoke")");
    reply.type = type_in(record) == Entry::Type::invoke ? Entry::Type::info : type_in(record);
  } else if (record.has("return")) {
    // With Porcupine, an operation that never returned is given the latest time there is.
    const bool endless = reply.time == Stamp{std::numeric_limits<std::int64_t>::max()};
    reply.type = endless && !has_result ? Entry::Type::info : Entry::Type::ok;
  } else {
    reply.type = has_result ? Entry::Type::ok : Entry::Type::info;
  }

  // To take it as pending would let a wrong history pass.
  if (reply.type == Entry::Type::ok && !record.has("return")) {
    record.fail(
        R"(this operation has a result, but "return" is missing. If it never returned, give it the "type" "info")");
  }
}

/// A whole operation's call and reply. Its arguments are under "input", as in Porcupine, or inline.
std::pair<Entry, Entry> operation_in(const Record& record, const HoldsAResult& holds_a_result) {
  const Record input = record.has("input") ? record.part("input") : record;
  const char* process = name_among(record, {"clientid", "process", "client"});
  Entry call{.process = record.has(process) ? process_in(record, process) : "0"};
  read_call(input, call);
  if (call.key.is_null()) call.key = field_or_null(record, name_among(record, {"cell", "key"}));
  call.shares_value = !record.has("input") && !record.has("output");
  Entry reply{.type = Entry::Type::info, .process = call.process, .f = call.f};
  call.reply_follows = true;
  call.time = stamp_of(record.field("call"));
  reply.time = record.has("return") ? stamp_of(record.field("return")) : call.time;
  if (!call.time || !reply.time)
    record.fail(fmt::format(R"(each of "call" and "return" must be {})", stamp_forms));
  call.time_kind = kind_of_time(record.field("call"));
  reply.time_kind = kind_of_time(record.field(name_among(record, {"return", "call"})));
  if (reply.time < call.time) record.fail(R"("return" is before "call")");
  read_reply(record, holds_a_result, reply);
  return {call, reply};
}

}  // namespace

std::optional<bool> truth_in(const Json& json) {
  if (json.is_boolean()) return json.get<bool>();
  const std::string word = json.is_string() ? plain_name(json.get<std::string>()) : "";
  return word == "true" || word == "false" ? std::optional(word == "true") : std::nullopt;
}

std::optional<Value> whole_number_in(const Json& json) {
  Value number = 0;
  if (!json.is_string()) return as_whole(json);
  return absl::SimpleAtoi(json.get_ref<const std::string&>(), &number) ? std::optional(number)
                                                                       : std::nullopt;
}

void take_output_as_value(Entry& call, Entry& reply) {
  const std::string f = absl::AsciiStrToLower(call.f);
  const bool says_no_more =
      reply.value.is_null() || (reply.value == call.value && f != "scan" && f != "snapshot");
  if (f == "write" || !says_no_more || !is_a_result(reply.output)) return;
  reply.value = reply.output;
  call.shares_value = false;
}

void add_entries(const Record& record, Source source, const HoldsAResult& holds_a_result,
                 std::vector<Entry>& entries) {
  if (record.has("process") && record.field("process").is_string() &&
      keyword(record, "process") == "nemesis")
    return;
  // An event may have a field named "call" for some other purpose.
  if (record.has("call") &&
      (!record.has("type") || record.has("return") || stamp_of(record.field("call")))) {
    auto [call, reply] = operation_in(record, holds_a_result);
    call.line = reply.line = source.number;
    entries.push_back(std::move(call));
    entries.push_back(std::move(reply));
  } else if (entries.empty() && !record.has("type") && !record.has("process")) {
    record.fail(fmt::format(R"(it has neither a "type" nor a "call". {})", history_forms));
  } else {
    entries.emplace_back(event_in(record)).line = source.number;
  }
  entries.back().in_a_sheet = source.is_a_sheet;
}

}  // namespace snapcheck

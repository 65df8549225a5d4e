#include "harness/input/history/requests.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/strip.h>
#include <fmt/format.h>

#include "harness/input/errors.hpp"

namespace snapcheck {
namespace {

bool is_pair(const Json& json) { return json.is_array() && json.size() == 2; }
bool is_name(const Json& json) { return json.is_string() && !whole_number_in(json); }
bool is_scan_word(std::string_view f) { return f == "scan" || f == "snapshot"; }

/// As in [[:read :x nil] [:write :y 2]].
bool is_list_of_steps(const Json& json) {
  return json.is_array() && !json.empty() && json[0].is_array() && json[0].size() == 3 &&
         is_name(json[0][0]);
}

/// Jepsen runs a test on many independent objects by making each value [object value].
const Json& steps_in(const Json& value) {
  return is_pair(value) && !value[0].is_array() && is_list_of_steps(value[1]) ? value[1] : value;
}

std::optional<KeyAccess::Kind> kind_of_step(const Json& step) {
  if (!step.is_array() || step.size() != 3 || !step[0].is_string()) return std::nullopt;
  const std::string word = plain_name(step[0].get<std::string>());
  if (word == "r" || word == "read") return KeyAccess::Kind::read;
  return word == "w" || word == "write" ? std::optional(KeyAccess::Kind::write) : std::nullopt;
}

class RequestReader {
 public:
  RequestReader(const Exchange& exchange, KeyNames& keys)
      : exchange_(exchange), call_(*exchange.call), answer_(exchange.answer()), keys_(keys) {}

  Request request() {
    const std::string f = absl::AsciiStrToLower(call_.f);
    const auto family = [](const std::string& word) { return is_scan_word(word) ? "read" : word; };
    if (exchange_.reply != nullptr &&
        family(absl::AsciiStrToLower(exchange_.reply->f)) != family(f))
      exchange_.fail_to_match();
    exchange_.require_order();
    if (f == "txn" || ((f == "read" || f == "write") && is_list_of_steps(steps_in(call_.value))))
      return transaction();
    if (f == "write") return write();
    if (f == "cas") return cas();
    if (f == "read") return read();
    if (is_scan_word(f)) return scan();
    exchange_.fail(
        call_,
        fmt::format(
            R"("f" must be read, write, cas, txn, scan or snapshot, not "{}". For the calls of any other object, give --object)",
            printable(f)));
  }

 private:
  using Form = Request::Form;
  using Kind = KeyAccess::Kind;

  [[nodiscard]] std::string key_name(const Entry& entry, const Json& key) const {
    if (!key.is_string())
      return std::to_string(exchange_.whole(entry, key, "a key that is not a name"));
    std::string name(absl::StripPrefix(key.get_ref<const std::string&>(), ":"));
    if (name.empty()) exchange_.fail(entry, "a key's name is empty");
    return name;
  }

  /// Null is the register that has no key.
  KeyId key_of(const Entry& entry, const Json& key) {
    return keys_.names.number_of(key.is_null() ? "" : key_name(entry, key));
  }

  [[nodiscard]] bool is_same_key(const Json& asked, const Json& answered) const {
    return !answered.is_null() && key_name(call_, asked) == key_name(*answer_, answered);
  }

  /// The field does no harm if it only repeats `key`.
  void ignore_key_field(const Json& key = {}) {
    if (!call_.key.is_null() && call_.key != key) keys_.ignored.insert(dump(call_.key));
  }

  [[nodiscard]] std::optional<Value> value_or_nil(const Entry& entry, const Json& json,
                                                  std::string_view what) const {
    return json.is_null() ? std::nullopt : std::optional(exchange_.whole(entry, json, what));
  }

  /// A reply need not say again what its call did. If it does, the two must agree.
  [[nodiscard]] bool may_echo() const { return answer_ != nullptr && !call_.reply_follows; }

  KeyAccess write_in(const Entry& entry) {
    const Json& value = entry.value;
    if (!value.is_array())
      return {Kind::write, key_of(entry, entry.key), exchange_.whole(entry, value, "the value")};
    if (!is_pair(value))
      exchange_.fail(entry, R"(a write's "value" must be a number, or [key, value])");
    return {Kind::write, keys_.names.number_of(key_name(entry, value[0])),
            exchange_.whole(entry, value[1], "the value")};
  }

  Request write() {
    const KeyAccess access = write_in(call_);
    const bool paired = call_.value.is_array();
    if (paired) ignore_key_field(call_.value[0]);
    // Beside a call's [key, value], a reply's "key" and "value" may mean anything.
    const bool echoes = may_echo() && (answer_->value.is_array() ||
                                       (!paired && whole_number_in(answer_->value) &&
                                        answer_->key.is_null() == call_.key.is_null()));
    if (echoes && write_in(*answer_) != access) exchange_.fail_to_match();
    return {.form = paired || !call_.key.is_null() ? Form::write : Form::bare,
            .accesses = {access}};
  }

  KeyAccess cas_in(const Entry& entry) {
    const Json& value = entry.value;
    const bool nested = is_pair(value) && is_pair(value[1]);
    if (!is_pair(value) || (nested && value[0].is_null()))
      exchange_.fail(entry, R"(the "value" of a cas must be [old, new], or [key, [old, new]])");
    const Json& change = nested ? value[1] : value;
    const std::optional<Value> old = value_or_nil(entry, change[0], "the old value");
    if (old == unwritten)
      exchange_.fail(entry, fmt::format("nil cannot be told from {}", unwritten));
    return {Kind::cas,
            key_of(entry, nested ? value[0] : (entry.key.is_null() ? call_.key : entry.key)),
            exchange_.whole(entry, change[1], "the new value"), old.value_or(unwritten)};
  }

  Request cas() {
    const KeyAccess access = cas_in(call_);
    if (call_.value[1].is_array()) ignore_key_field(call_.value[0]);
    Request request{.form = keys_.names[access.key].empty() ? Form::bare : Form::keyed,
                    .accesses = {access}};
    if (answer_ == nullptr || answer_->value.is_null()) return request;
    if (const std::optional<bool> truth = truth_in(answer_->value)) {
      request.cas_wrote = *truth;
    } else if (!answer_->value.is_array()) {
      exchange_.fail(*answer_,
                     R"(the reply to a cas must repeat its "value", or be true or false)");
    } else if (cas_in(*answer_) != access) {
      exchange_.fail_to_match();
    }
    return request;
  }

  Request scan() {
    ignore_key_field();
    Request request{Form::scan};
    if (answer_ == nullptr) return request;
    const Json& value = answer_->value;
    const bool one_cell = answer_->in_a_sheet && value.is_number();
    if (!one_cell && (!value.is_array() || value.empty() || value.size() > most_recorded_cells))
      exchange_.fail(*answer_,
                     fmt::format(R"(a scan's "value" must be an array of 1 to {} numbers)",
                                 most_recorded_cells));
    request.found.reserve(value.size());
    for (const Json& element : value)
      request.found.push_back(value_or_nil(*answer_, element, "each value of a scan"));
    return request;
  }

  /// `key` is null for the register that has none.
  Request read_of(const Json& key, const Json& found) {
    Request request{.form = key.is_null() ? Form::bare : Form::keyed,
                    .accesses = {{Kind::read, key_of(call_, key)}}};
    if (answer_ != nullptr) request.found = {value_or_nil(*answer_, found, "the value of a key")};
    return request;
  }

  Request read() {
    const Json nothing;
    // Before it has returned, a whole operation's value is all that was asked.
    const Json& asked = call_.shares_value && answer_ != nullptr ? nothing : call_.value;
    const Json& got = answer_ == nullptr ? nothing : answer_->value;
    if (is_pair(asked) && !asked[0].is_null() && (asked[1].is_null() || is_name(asked[0]))) {
      if (got.is_array() && !(is_pair(got) && is_same_key(asked[0], got[0])))
        exchange_.fail_to_match();
      ignore_key_field(asked[0]);
      return read_of(asked[0], got.is_array() ? got[1] : got);
    }
    if (answer_ == nullptr)
      return call_.key.is_null() ? Request{Form::unanswered} : read_of(call_.key, got);

    const Json& key = call_.key.is_null() ? answer_->key : call_.key;
    if (!got.is_array()) {
      if (!answer_->key.is_null() && !is_same_key(key, answer_->key)) exchange_.fail_to_match();
      return read_of(key, got);
    }
    if (is_pair(got) && is_name(got[0])) return read_of(got[0], got[1]);
    const bool may_name_a_key =
        call_.shares_value ||
        (is_pair(asked) ? !asked[0].is_null() : whole_number_in(asked).has_value());
    if ((is_pair(got) && !got[0].is_null() && may_name_a_key) ||
        (!key.is_null() && got.size() <= 2)) {
      exchange_.fail(
          *answer_,
          fmt::format(
              R"(a read of {} could be a scan, or a read of one key. Call a scan "scan". Invoke a read of one key with [key, nil], or give it a "key" and a bare value)",
              printable(dump(got))));
    }
    return scan();
  }

  /// What `entry` says was read goes to `found`.
  std::vector<KeyAccess> steps_of(const Entry& entry, std::vector<std::optional<Value>>& found) {
    const Json& steps = steps_in(entry.value);
    if (!steps.is_array() || !std::ranges::all_of(steps, [](const Json& step) {
          return kind_of_step(step).has_value();
        }))
      exchange_.fail(
          entry,
          R"(the "value" of a txn must be a list of [read, key, value] and [write, key, value])");
    const Json& object = &steps == &entry.value ? call_.key : entry.value[0];
    // The quotes keep key b/c of a apart from key c of a/b.
    const std::string prefix = object.is_null() ? "" : dump(key_name(entry, object)) + '/';
    std::vector<KeyAccess> accesses;
    for (const Json& step : steps) {
      const KeyId key = keys_.names.number_of(prefix + key_name(entry, step[1]));
      if (kind_of_step(step) == Kind::write) {
        accesses.push_back({Kind::write, key, exchange_.whole(entry, step[2], "the value")});
      } else {
        accesses.push_back({Kind::read, key});
        found.push_back(value_or_nil(entry, step[2], "the value of a key"));
      }
    }
    return accesses;
  }

  Request transaction() {
    Request request{Form::keyed};
    request.accesses = steps_of(call_, request.found);
    const bool reads = !std::exchange(request.found, {}).empty();
    if (answer_ != nullptr && (reads || answer_->value.is_array()) &&
        steps_of(*answer_, request.found) != request.accesses)
      exchange_.fail_to_match();
    return request;
  }

  const Exchange& exchange_;
  const Entry& call_;
  const Entry* answer_;
  KeyNames& keys_;
};

}  // namespace

Request request_in(const Exchange& exchange, KeyNames& keys) {
  return RequestReader(exchange, keys).request();
}

bool holds_what_was_read(const std::string& f, const Json& value) {
  if (const Json& steps = steps_in(value); is_list_of_steps(steps)) {
    return std::ranges::any_of(steps, [](const Json& step) {
      return kind_of_step(step) == KeyAccess::Kind::read && !step[2].is_null();
    });
  }
  const std::string word = absl::AsciiStrToLower(f);
  return is_scan_word(word) || (word == "read" && !(is_pair(value) && value[1].is_null()));
}

}  // namespace snapcheck

#include "harness/input/history/object_calls.hpp"

#include <absl/strings/numbers.h>
#include <fmt/format.h>

#include "checks/history/result_words.hpp"
#include "harness/input/errors.hpp"
#include "harness/input/scenario.hpp"
#include "snapcheck/results.hpp"

namespace snapcheck {
namespace {

/// Null if there is none. Clojure would write `add_one` as `add-one`.
const Method* method_called(const Methods& methods, const std::string& f) {
  if (const auto exact = std::ranges::find(methods, f, &Method::name); exact != methods.end())
    return *exact;
  const auto is_alike = [&](const Method* method) {
    return plain_name(method->name) == plain_name(f);
  };
  return std::ranges::count_if(methods, is_alike) == 1 ? *std::ranges::find_if(methods, is_alike)
                                                       : nullptr;
}

/// False if no call can return such a thing.
bool add_words(const Json& json, Cells& words) {
  using detail::Mark;
  if (json.is_array()) {
    detail::add_mark(words, Mark::open);
    if (!std::ranges::all_of(json, [&](const Json& part) { return add_words(part, words); }))
      return false;
    detail::add_mark(words, Mark::close);
  } else if (json.is_null()) {
    detail::add_mark(words, Mark::none);
  } else if (const std::optional<bool> truth = truth_in(json)) {
    detail::add_truth(words, *truth);
  } else if (const std::optional<Value> whole = whole_number_in(json)) {
    detail::add_number(words, *whole);
  } else if (std::uint64_t huge = 0;
             absl::SimpleAtoi(json.is_string() ? json.get<std::string>() : dump(json), &huge)) {
    detail::add_number(words, huge);
  } else if (double real = 0;
             absl::SimpleAtod(json.is_string() ? json.get<std::string>() : dump(json), &real)) {
    detail::add_number(words, real);
  } else {
    return false;
  }
  return true;
}

Json list_of(const Json& value) {
  return value.is_array() ? value : (value.is_null() ? Json::array() : Json::array({value}));
}

void read_object_call(const Exchange& exchange, const Methods& methods, Operation& op) {
  const Entry& call = *exchange.call;
  const Entry* answer = exchange.answer();
  op.kind = OpKind::call;
  op.method = method_called(methods, call.f);
  if (op.method == nullptr)
    exchange.fail(call, fmt::format("the object has no call '{}'. It has {}", printable(call.f),
                                    calls_text(methods)));
  if (exchange.reply != nullptr && method_called(methods, exchange.reply->f) != op.method)
    exchange.fail_to_match();
  exchange.require_order();
  if (answer != nullptr) {
    const bool echoes =
        !call.reply_follows && !op.method->returns && answer->value.type() == call.value.type();
    if ((echoes && answer->value != call.value) ||
        (!answer->key.is_null() && answer->key != call.key))
      exchange.fail_to_match();
  }

  const auto arity = static_cast<std::size_t>(op.method->arity);
  const std::size_t in_value = arity - (arity > 0 && !call.key.is_null() ? 1 : 0);
  Json result = answer == nullptr || !op.method->returns ? Json() : answer->value;
  // An invocation may show the result too, if it was filled in afterwards.
  Json given = in_value == 0 && op.method->returns && (call.shares_value || call.value == result)
                   ? Json::array()
                   : list_of(call.value);
  if (op.method->returns && in_value > 0 && given.size() == in_value + 1 &&
      (given.back().is_null() || call.shares_value)) {
    // As in Jepsen's reads: [key nil], and then [key value].
    given.erase(in_value);
    if (answer != nullptr && !(result.is_array() && result.size() == in_value + 1 &&
                               std::equal(given.begin(), given.end(), result.begin())))
      exchange.fail_to_match();
    if (answer != nullptr) result = Json(result.back());
  } else if (call.shares_value && in_value > 0) {
    result = nullptr;
  }
  if (!call.key.is_null()) given.insert(given.begin(), call.key);
  if (given.size() != arity) {
    exchange.fail(call, fmt::format("{} takes {} argument{}, and is given {}", op.method->name,
                                    arity, arity == 1 ? "" : "s", printable(dump(given))));
  }
  for (std::size_t k = 0; k < arity; ++k) {
    op.arguments.at(k) = exchange.whole(call, given[k], "an argument");
    // If the call takes an int, two such arguments could become one, and a wrong history pass.
    if (!std::in_range<int>(op.arguments.at(k)))
      exchange.fail(call, fmt::format("the argument {} is out of range: the limit is 32 bits",
                                      op.arguments.at(k)));
  }
  if (answer != nullptr && op.method->returns && !add_words(result, op.result)) {
    exchange.fail(
        *answer,
        fmt::format("a result must be a number, true, false, nil or a list of such things, not {}",
                    printable(dump(result))));
  }
}

}  // namespace

void read_object_calls(const std::vector<Exchange>& exchanges, const Methods& methods,
                       RecordedHistory& history) {
  history.of = RecordedHistory::Of::object;
  for (std::size_t id = 0; id < exchanges.size(); ++id)
    read_object_call(exchanges[id], methods, history.ops[id]);
}

bool holds_a_result_of(const Methods& methods, const std::string& f, const Json& value) {
  const Method* method = method_called(methods, f);
  if (method == nullptr || !method->returns) return false;
  const Json given = list_of(value);
  return method->arity == 0 || (std::ssize(given) > method->arity && !given.back().is_null());
}

Cells as_recorded(const Cells& result) {
  if (result.empty() || result == no_return) return result;
  Cells words;
  add_words(Json::parse(spelled(result, Spelling::json)), words);
  return words;
}

}  // namespace snapcheck

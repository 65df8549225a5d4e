#include "harness/input/scenario.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/numbers.h>
#include <absl/strings/str_split.h>
#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "harness/input/errors.hpp"

namespace snapcheck {
namespace {

constexpr Value lowest_value = std::numeric_limits<std::int32_t>::min();
constexpr Value highest_value = std::numeric_limits<std::uint32_t>::max();

class Parser {
 public:
  enum class Form : std::uint8_t { scenario, client };

  Parser(std::string_view text, std::optional<int> cells, Form form)
      : text_(text), cells_(cells), client_(form == Form::client) {
    if (cells && (*cells < 1 || *cells > max_cells))
      throw BadInput(fmt::format("{} cells: the limit is 1 to {}", *cells, max_cells));
  }

  Scenario parse() {
    Scenario scenario;
    for (ThreadId thread = 0;; ++thread) {
      skip_separators();
      if (thread == max_threads) fail(fmt::format("the limit is {} threads", max_threads));
      if (at_thread_end()) fail(fmt::format("thread {} is empty", thread));
      for (; !at_thread_end(); skip_separators()) {
        if (!client_ && scenario.op_count() == max_operations) {
          fail(fmt::format("the limit is {} operations", max_operations));
        }
        scenario.ops.push_back(operation(thread));
      }
      if (!take("|")) break;
    }
    scenario.cells = cells_.value_or(scenario.implied_cells());
    return scenario;
  }

 private:
  Operation operation(ThreadId thread) {
    if (take("scan")) {
      if (take("(")) expect(")");
      return {thread, OpKind::scan};
    }
    if (!take("write") && !take("w"))
      fail(fmt::format("expected 'scan' or a write such as '{}'", client_ ? "w0" : "w0=2"));
    Operation op{thread, OpKind::write};
    const bool call = take("(");
    const bool subscript = !call && take("[");
    op.cell = cell();
    if (subscript) expect("]");
    if (!call) take(":");
    if (!client_) {
      expect(call ? "," : "=");
      op.value = number("a value", lowest_value, highest_value, "values are 32-bit");
    } else if (take(call ? "," : "=")) {
      fail(
          "a client names no values, since a write takes every value below --values. Leave them "
          "out, or give this scenario to check");
    }
    if (call) expect(")");
    return op;
  }

  Cell cell() {
    const int limit = cells_.value_or(max_cells);
    return static_cast<Cell>(number(
        "a cell", 0, limit - 1,
        fmt::format("{} {} cell{}, counted from 0", cells_ ? "--cells gives" : "the limit is",
                    limit, limit == 1 ? "" : "s")));
  }

  Value number(std::string_view what, Value lowest, Value highest, std::string_view rule) {
    take("+");
    Value value = 0;
    const char* first = text_.data() + at_;
    const auto [last, error] = std::from_chars(first, text_.data() + text_.size(), value);
    if (error == std::errc::invalid_argument)
      fail(fmt::format("expected {}, a whole number", what));
    if (error != std::errc{} || value < lowest || value > highest) {
      fail(fmt::format("{} is out of range for {}: {}", printable({first, last}), what, rule));
    }
    at_ += static_cast<std::size_t>(last - first);
    return value;
  }

  void skip_spaces() {
    constexpr std::string_view no_break_space = "\xc2\xa0";
    while (at_ < text_.size()) {
      if (text_.substr(at_).starts_with(no_break_space)) {
        at_ += no_break_space.size();
      } else if (absl::ascii_isspace(text_[at_])) {
        ++at_;
      } else {
        return;
      }
    }
  }

  void skip_separators() {
    while (take(",") || take(";")) {
    }
  }

  [[nodiscard]] bool at_thread_end() const { return at_ == text_.size() || text_[at_] == '|'; }

  bool take(std::string_view word) {
    skip_spaces();
    if (absl::AsciiStrToLower(std::string(text_.substr(at_, word.size()))) != word) return false;
    at_ += word.size();
    return true;
  }

  void expect(std::string_view word) {
    if (!take(word)) fail(fmt::format("expected '{}'", word));
  }

  [[noreturn]] void fail(std::string_view cause) const {
    constexpr std::size_t context = 60;
    const std::size_t from = at_ > context ? at_ - context : 0;
    const std::string before = (from > 0 ? "..." : "") + printable(text_.substr(from, at_ - from));
    throw BadInput(fmt::format("bad {} at column {}: {}\n  {}{}\n  {:{}}^",
                               client_ ? "client" : "scenario", at_ + 1, cause, before,
                               printable(text_.substr(at_, context)), "", before.size()));
  }

  std::string_view text_;
  std::optional<int> cells_;
  bool client_;
  std::size_t at_ = 0;
};

}  // namespace

int Scenario::implied_cells() const { return std::ranges::max(ops, {}, &Operation::cell).cell + 1; }

OpId Scenario::first_op(ThreadId thread) const {
  return static_cast<OpId>(std::ranges::find(ops, thread, &Operation::thread) - ops.begin());
}

OpId Scenario::after(OpId op) const {
  return op + 1 < op_count() && ops[op + 1].thread == ops[op].thread ? op + 1 : undefined;
}

std::string Scenario::text() const {
  std::string text = to_text(ops[0]);
  for (OpId op = 1; op < op_count(); ++op) {
    text += (ops[op].thread == ops[op - 1].thread ? " " : " | ") + to_text(ops[op]);
  }
  return text;
}

Scenario parse_scenario(std::string_view text, std::optional<int> cells) {
  return Parser(text, cells, Parser::Form::scenario).parse();
}

Scenario parse_without_values(std::string_view text, std::optional<int> cells) {
  return Parser(text, cells, Parser::Form::client).parse();
}

std::optional<std::string> breach_of(const Contract& contract, const Scenario& scenario) {
  for (const Operation& x : scenario.ops) {
    for (const Operation& y : scenario.ops) {
      if (x.thread >= y.thread || x.kind != y.kind) continue;
      if (contract.single_scanner && x.is_scan()) {
        return fmt::format("one scanning thread, but threads {} and {} both scan", x.thread,
                           y.thread);
      }
      if (contract.one_writing_thread && x.is_write()) {
        return fmt::format("one writing thread, but threads {} and {} both write", x.thread,
                           y.thread);
      }
      if (contract.single_writer && x.is_write() && x.cell == y.cell) {
        return fmt::format("one writing thread per cell, but threads {} and {} both write cell {}",
                           x.thread, y.thread, x.cell);
      }
    }
  }
  return std::nullopt;
}

std::vector<int> parse_numbers(std::string_view text, std::string_view what) {
  std::vector<int> numbers;
  const std::vector<std::string> words =
      absl::StrSplit(std::string(text), absl::ByAnyChar(" \t\r\n,;[]"), absl::SkipEmpty());
  for (const std::string& word : words) {
    if (!absl::SimpleAtoi(word, &numbers.emplace_back())) {
      throw BadInput(fmt::format("entry {} of {} is '{}', not a whole number", numbers.size(), what,
                                 printable(word)));
    }
  }
  return numbers;
}

}  // namespace snapcheck

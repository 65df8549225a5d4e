#include "harness/input/history/edn.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/numbers.h>
#include <fmt/format.h>

#include "harness/input/errors.hpp"

namespace snapcheck {
namespace {

constexpr int deepest = 200;
/// A set is given as an object with this one field.
constexpr const char* set_mark = "#set";

bool is_space(char c) { return absl::ascii_isspace(c) || c == ',' || c == '\x1a'; }

/// Whether a number has more digits than a `double` keeps.
bool is_too_fine(std::string_view number) {
  constexpr int digits_kept = 15;
  const std::string_view digits = number.substr(0, number.find_first_of("eE"));
  return std::ranges::count_if(digits.substr(0, digits.find_last_not_of("0.") + 1),
                               absl::ascii_isdigit) > digits_kept;
}

/// What is too odd to be a number, such as a ratio, stays text. So does what would be rounded.
Json atom_of(std::string_view word) {
  if (word == "nil" || word == "null") return nullptr;
  if (word == "true" || word == "false") return word == "true";
  if (word.starts_with(':')) return word.substr(1);
  if (word.find_first_not_of("+-.0123456789eENM") != std::string_view::npos) return word;
  const std::string digits(
      word.substr(0, word.size() - (word.ends_with('N') || word.ends_with('M') ? 1 : 0)));
  if (std::int64_t whole = 0; absl::SimpleAtoi(digits, &whole)) return whole;
  if (is_too_fine(digits)) return digits;
  if (double real = 0; absl::SimpleAtod(digits, &real)) return real;
  return word;
}

}  // namespace

bool has_a_set(const Json& value) {
  return value.is_array() ? std::ranges::any_of(value, has_a_set) : value.contains(set_mark);
}

void EdnReader::fail(std::string_view cause) const {
  throw BadInput(whole_file_ ? fmt::format("{}, line {}: {}", name_, line_, cause)
                             : fmt::format("{}: {}", name_, cause));
}

char EdnReader::next() {
  if (at_ == text_.size()) fail("the EDN is truncated");
  if (at_ - start_ > most_record_bytes) fail(record_too_large);
  const char c = text_[at_++];
  if (c == '\n' || (c == '\r' && !text_.substr(at_).starts_with('\n'))) ++line_;
  return c;
}

void EdnReader::skip_space(int depth) {
  while (at_ < text_.size()) {
    if (depth == 0) start_ = at_;
    if (text_[at_] == ';') {
      at_ = std::min(text_.find_first_of("\r\n", at_), text_.size());
    } else if (text_.substr(at_).starts_with("#_")) {
      at_ += 2;
      value(depth + 1);
    } else if (is_space(text_[at_])) {
      next();
    } else {
      return;
    }
  }
}

bool EdnReader::at_end() {
  skip_space(0);
  return at_ == text_.size();
}

bool EdnReader::take(char mark) { return !at_end() && text_[at_] == mark && next() == mark; }

Json EdnReader::read() { return value(0); }

Json EdnReader::value(int depth) {
  if (depth > deepest) fail(fmt::format("the EDN is nested more than {} deep", deepest));
  skip_space(depth);
  switch (const char c = next()) {
    case '[': return list(']', depth + 1);
    case '(': return list(')', depth + 1);
    case '{': return map(depth + 1);
    case '"': return string();
    case '#': return after_hash(depth + 1);
    case '\\': {
      const char first = next();
      return first + std::string(word());
    }
    // What Clojure prints as metadata says nothing of the value that follows it.
    case '^': value(depth + 1); return value(depth + 1);
    case ']':
    case ')':
    case '}': fail(fmt::format("not valid EDN: unexpected '{}'", c));
    default: --at_; return atom_of(word());
  }
}

Json EdnReader::list(char close, int depth) {
  Json items = Json::array();
  for (skip_space(depth); !text_.substr(at_).starts_with(close); skip_space(depth))
    items.push_back(value(depth));
  next();
  return items;
}

Json EdnReader::map(int depth) {
  Json items = list('}', depth);
  if (items.size() % 2 != 0) fail("not valid EDN: a map has a key with no value");
  if (items.size() / 2 > most_record_fields) fail(record_too_large);
  Json fields = Json::object();
  for (std::size_t k = 0; k < items.size(); k += 2) {
    // No field that a history needs has any other kind of key.
    if (items[k].is_string()) fields[items[k].get<std::string>()] = std::move(items[k + 1]);
  }
  return fields;
}

Json EdnReader::after_hash(int depth) {
  switch (next()) {
    case '{': return Json::object({{set_mark, list('}', depth)}});
    case '"': return string();
    case '#':
    case '\'': return word();
    case '<': {
      // Older versions of Clojure print an object that they cannot read back as #<...>.
      for (int open = 1; open > 0;) {
        const char c = next();
        open += static_cast<int>(c == '<') - static_cast<int>(c == '>');
      }
      return "object";
    }
    default: word(); return value(depth);
  }
}

Json EdnReader::string() {
  std::string text;
  for (char c = next(); c != '"'; c = next()) text += c == '\\' ? next() : c;
  return text;
}

std::string_view EdnReader::word() {
  const std::size_t first = at_;
  while (at_ < text_.size() && !is_space(text_[at_]) &&
         std::string_view("()[]{}\";").find(text_[at_]) == std::string_view::npos) {
    next();
  }
  return text_.substr(first, at_ - first);
}

}  // namespace snapcheck

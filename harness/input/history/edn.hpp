// Reads EDN, the notation of Clojure in which Jepsen writes its histories.
#pragma once

#include <string>
#include <string_view>

#include "harness/input/json.hpp"

namespace snapcheck {

/// A record of a history that is longer than this is refused, before it takes much memory.
inline constexpr std::size_t most_record_bytes = 4 << 20;
/// A record may have no more fields than this, since each is compared with all before it.
inline constexpr std::size_t most_record_fields = 10'000;

/// The message for a record that is past either limit.
inline constexpr std::string_view record_too_large =
    "the record is too large: the limits are 4 MB and 10,000 fields, and a scan may have 4096 "
    "cells";

/// Whether a value that `EdnReader` gave is a set, or a list with one somewhere in it.
[[nodiscard]] bool has_a_set(const Json& value);

/// Gives each value as JSON. A keyword or a symbol is its name, a list is an array, and a tagged
/// value is what follows the tag. Its functions throw `BadInput`.
class EdnReader {
 public:
  /// Errors give `name`, and also the line if the number of the first is given.
  EdnReader(std::string_view text, std::string name, std::optional<int> first_line = {})
      : text_(text),
        name_(std::move(name)),
        whole_file_(first_line.has_value()),
        line_(first_line.value_or(1)) {}

  /// Skips space and comments, and says whether that is all that is left.
  [[nodiscard]] bool at_end();
  /// Takes the next character, if it is `mark`.
  bool take(char mark);
  [[nodiscard]] Json read();
  /// The line of the next value, once `at_end` has skipped the space before it.
  [[nodiscard]] int line() const { return line_; }
  [[noreturn]] void fail(std::string_view cause) const;

 private:
  Json value(int depth);
  Json list(char close, int depth);
  Json map(int depth);
  Json after_hash(int depth);
  Json string();
  std::string_view word();
  void skip_space(int depth);
  char next();

  std::string_view text_;
  std::string name_;
  bool whole_file_;
  std::size_t at_ = 0;
  /// Where the outermost value being read begins in `text_`.
  std::size_t start_ = 0;
  int line_;
};

}  // namespace snapcheck

// One of an object's calls, and the form in which its results are compared.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "snapcheck/types.hpp"

namespace snapcheck::detail {

inline constexpr int max_arguments = 3;
/// Those that a call does not take are 0.
using Arguments = std::array<Value, max_arguments>;

/// A result as a row of words, equal just when the results are, whatever their C++ types. Each part
/// starts with its `Mark`. So `pair{true, 7}` is: open, boolean 1, integer 7, close.
using ResultWords = std::vector<Value>;

enum class Mark : Value {
  close,
  open,     ///< a pair, a tuple or a range; its parts follow, up to `close`
  none,     ///< an empty optional
  some,     ///< an optional; its value follows
  boolean,  ///< one word follows, as for each of the rest
  integer,
  huge,  ///< an unsigned number too large for a `Value`
  real,  ///< the bits of a `double` that no integer equals
  nil,   ///< in a recorded history, what a key holds before it is written; no word follows
};

/// What one `.call` declares.
struct Method {
  /// Applies `lambda` to an object, and adds what it returns to `result`.
  using Apply = void (*)(const void* lambda, void* object, const Arguments& arguments,
                         ResultWords& result);

  std::string name;
  int arity = 0;
  bool one_thread = false;
  /// Whether it returns anything.
  bool returns = false;
  const void* lambda = nullptr;
  Apply on_object = nullptr;
  Apply on_specification = nullptr;
  /// Where it was declared.
  const char* file = "";
  int line = 0;
};

}  // namespace snapcheck::detail

// The two ways in which a command can fail to reach a verdict through no limit of its own.
#pragma once

#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "harness/input/script.hpp"

namespace snapcheck {

/// Exit status 2.
class BadInput : public std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Exit status 4: the model, or the checker, misbehaved.
class Fault : public std::runtime_error {
 public:
  explicit Fault(const std::string& cause, std::optional<Script> way_there = std::nullopt)
      : std::runtime_error(cause), script(std::move(way_there)) {}
  Fault(const std::string& cause, Schedule way_there)
      : Fault(cause, Script{std::move(way_there)}) {}
  /// A fault that came at the end of `run`.
  Fault(const std::string& cause, const History& run) : Fault(cause, script_of(run)) {}

  std::optional<Script> script;
  /// After `script` the threads can never all finish, which no one run shows.
  bool is_deadlock = false;
};

[[nodiscard]] inline Fault deadlock_after(Script stuck, const std::string& cause) {
  Fault fault(cause, std::move(stuck));
  fault.is_deadlock = true;
  return fault;
}

/// Text from a user, made safe for a terminal: control characters escaped, and cut if very long.
[[nodiscard]] std::string printable(std::string_view text);

/// Of the names, the one that takes the fewest edits to reach from `typed`.
[[nodiscard]] std::string nearest(std::string_view typed, const std::vector<std::string>& names);

}  // namespace snapcheck

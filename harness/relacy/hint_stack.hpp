// Turns the hints of the procedures on a thread's stack into one name for its local state.
#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <string>
#include <vector>

#include "harness/shim/backend.hpp"

namespace snapcheck {

class HintStack {
 public:
  void clear() { frames_.clear(); }

  /// A hint replaces its procedure's previous one, and those of the procedures that it called.
  void add(const Hint& hint) {
    const auto own = std::ranges::find_if(frames_, [&](const Frame& frame) {
      return frame.file == hint.file && std::strcmp(frame.procedure, hint.procedure) == 0;
    });
    // Counting the rounds of a loop keeps a hint from ever closing a cycle.
    const int round = own == frames_.end() ? 0 : own->round + (hint.line <= own->line ? 1 : 0);
    frames_.erase(own, frames_.end());
    frames_.push_back({hint.procedure, hint.file, hint.line, round, hint.locals.bytes});
  }

  [[nodiscard]] std::string key() const {
    std::string key;
    for (const Frame& frame : frames_) {
      const std::array<std::uintptr_t, 4> header{
          reinterpret_cast<std::uintptr_t>(frame.file), static_cast<std::uintptr_t>(frame.line),
          static_cast<std::uintptr_t>(frame.round), frame.locals.size()};
      key.append(reinterpret_cast<const char*>(header.data()), sizeof header);
      key += frame.locals;
    }
    return key;
  }

  [[nodiscard]] std::string place() const {
    return frames_.empty() ? "" : fmt::format("{}:{}", frames_.back().file, frames_.back().line);
  }

 private:
  struct Frame {
    const char* procedure;
    const char* file;
    int line;
    int round;
    std::string locals;
  };

  std::vector<Frame> frames_;
};

}  // namespace snapcheck

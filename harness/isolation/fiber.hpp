// A stack and a heap at fixed addresses, on which one thread of a model runs.
//
// While it is paused, all that it will ever do follows from its *image*: the part of the stack in
// use, which holds its registers too, the blocks on its heap, its exceptions in flight, and its
// `ThreadStatus`. An image can be saved, compared and put back. docs/internals/exact-states.md
// gives the argument.
#pragma once

#include <string>
#include <string_view>

#include "harness/isolation/context.hpp"
#include "harness/isolation/memory/arena.hpp"
#include "harness/isolation/thread_status.hpp"

namespace snapcheck {

class Fiber {
 public:
  static constexpr std::size_t stack_bytes = std::size_t{1} << 20;

  /// Discards the stack but keeps the heap. `resume` then calls `entry`, which must not return.
  void reset(void (*entry)(), const ThreadStatus& status = {});
  /// Runs the fiber until it pauses.
  void resume();
  /// Only the fiber itself may call this.
  void pause() { switch_context(own_, caller_); }

  /// Appends its image. Two images are equal only if the states are.
  void save(std::string& image) const;
  /// `image` must have been saved from this same fiber, in this process.
  void restore(std::string_view image);

  [[nodiscard]] const ThreadStatus& status() const { return status_; }
  [[nodiscard]] Region stack() const { return stack_.bytes(); }
  [[nodiscard]] Arena& heap() { return heap_; }
  /// Whether an address is in the part of its stack or its heap that is in use.
  [[nodiscard]] bool holds(const void* address) const;
  /// Whether an address is within its stack, and is not the bottom of it.
  [[nodiscard]] bool holds_frames_below(const void* address) const {
    return lies_in(address, stack_.bytes().subspan(1));
  }
  /// False if model code has moved to a stack of its own making, of which an image knows nothing.
  [[nodiscard]] bool paused_on_its_stack() const { return holds_frames_below(own_.lowest); }
  [[nodiscard]] bool overflows_at(const void* address) const {
    return lies_in(address, stack_.guard());
  }

 private:
  /// The C++ runtime's record for each thread, as the Itanium ABI lays it out.
  struct Exceptions {
    void* being_handled = nullptr;
    std::uintptr_t uncaught = 0;
  };

  /// What an image has besides the stack and the heap.
  struct Header {
    Context context;
    Exceptions exceptions;
    ThreadStatus status;
    std::size_t heap_size;
  };

  [[nodiscard]] Region used_stack() const;
  /// Zeroes the stack from a little below `lowest` to the top.
  void wipe_stack(const std::byte* lowest);

  Mapping stack_{stack_bytes, 16 * stack_bytes};
  Arena heap_;
  Context own_;
  Context caller_;
  Exceptions exceptions_;
  ThreadStatus status_;
};

}  // namespace snapcheck

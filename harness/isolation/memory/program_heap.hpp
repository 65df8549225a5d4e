// A list of all the memory that the program and the model's constructor have allocated or mapped.
//
// The hooks keep it, and the watch covers every block on it. So it does not matter where a model
// keeps a block's address, or in what form. What snapcheck allocates for itself is not listed.
#pragma once

#include <cstdint>
#include <vector>

#include "harness/isolation/memory/mapping.hpp"

namespace snapcheck::program_heap {

/// Called for each new block. Returns `block`.
void* note(void* block, std::size_t size);
/// Takes a block off the list. Returns its size, or 0 if it was not there.
std::size_t forget(const void* block);
/// Takes these bytes off the list, and keeps the rest of any block that has some of them.
void forget_part(Region bytes);
/// The listed block that contains `address`, or else ends just at it. Empty if there is none.
[[nodiscard]] Region block_at(const void* address);
[[nodiscard]] std::vector<Region> blocks();
/// Goes up whenever the list changes.
[[nodiscard]] std::uint64_t version();

/// While this exists, no other thread can free a listed block.
class Frozen {
 public:
  Frozen();
  Frozen(const Frozen&) = delete;
  Frozen& operator=(const Frozen&) = delete;
  ~Frozen();

 private:
  bool outermost_;
};

/// Lists the frames of the caller's callers as one more block, for as long as it exists. A model
/// may know the address of a local variable of `main`, or of a test.
class CallersFrames {
 public:
  explicit CallersFrames(void* own_frame);
  CallersFrames(const CallersFrames&) = delete;
  CallersFrames& operator=(const CallersFrames&) = delete;
  ~CallersFrames();

  /// Goes up when a command begins or ends. In between commands, the program may change anything.
  [[nodiscard]] static int generation();

 private:
  void* lowest_;
};

enum class Owner : std::uint8_t { program, snapcheck };

/// Whether the calling thread is at work for snapcheck, by the rule of `AllocatingFor`.
[[nodiscard]] bool is_snapchecks_turn();

/// By default, new blocks are the program's. While this exists for `snapcheck`, those of all
/// threads are snapcheck's. While it exists for `program`, those of its own thread are not.
class AllocatingFor {
 public:
  explicit AllocatingFor(Owner owner);
  AllocatingFor(const AllocatingFor&) = delete;
  AllocatingFor& operator=(const AllocatingFor&) = delete;
  ~AllocatingFor();

 private:
  Owner owner_;
};

}  // namespace snapcheck::program_heap

// Runs model code so that all it can change is its own fiber.
//
// Its allocations go to the fiber's heap, a crash or a hang ends only its turn, and a change to any
// other memory is noticed and taken back.
#pragma once

#include <memory>

#include "harness/isolation/constants.hpp"
#include "harness/isolation/fiber.hpp"
#include "harness/isolation/guard.hpp"
#include "harness/isolation/memory/program_heap.hpp"

namespace snapcheck {

class Sandbox final : Interceptor {
 public:
  enum class Rules : std::uint8_t {
    /// For a model's constructor, which may allocate for good and write anywhere.
    constructing,
    watched,
    /// For a turn that was watched once, and now starts from the same state. It can only do the
    /// same again.
    repeating,
    /// For real code, which has a heap and a watch of its own.
    unwatched,
  };

  /// The one `Sandbox`, which all its users share. It lasts as long as any of them holds it.
  [[nodiscard]] static std::shared_ptr<Sandbox> shared();
  /// The fiber that has the turn. Null unless model code is calling.
  [[nodiscard]] static Fiber* running();
  /// From model code: ends its turn, with a message for whoever gave it the turn.
  static void pause(const void* message);

  Sandbox();
  Sandbox(const Sandbox&) = delete;
  Sandbox& operator=(const Sandbox&) = delete;
  ~Sandbox();

  [[nodiscard]] Watch& watch() { return watch_; }

  /// Runs a fiber up to its next pause, and gives its message. Throws `Misconduct`.
  [[nodiscard]] const void* give_turn(Fiber& fiber, Rules rules);

 private:
  void* allocate(std::size_t size, std::size_t alignment) override;
  void release(void* block) override;
  std::size_t size_of(void* block) override;
  [[nodiscard]] bool owns_static(const StaticGuard* guard) const override;
  bool begin_static(const StaticGuard* guard) override;
  void end_static(const StaticGuard* guard, bool built) override;

  [[nodiscard]] Arena& heap() const;
  /// Ends the turn for good. It may be called from a signal handler, so `cause` outlives it.
  static void escape(const char* cause, const void* address = nullptr);
  /// Why the turn was not sound. Empty if it was.
  [[nodiscard]] std::string clean_up();

  program_heap::AllocatingFor allocating_{program_heap::Owner::snapcheck};
  Guard guard_{escape};
  Watch watch_;
  Constants constants_{watch_};
  bool sees_the_heap_ = hooks_are_in_place();
  Rules rules_ = Rules::watched;
  std::string cause_;
  /// A constant counts as built beforehand, so building it must leave `errno` and the like alone.
  ThreadStatus status_before_static_;
};

/// Model code did what it must not. The text is a clause, such as "it aborted".
class Misconduct : public std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace snapcheck

// snapcheck's place between a program and its runtime library.
//
// It defines malloc, new and their kin, and the calls around the first use of a `static`. While
// model code runs they go to an `Interceptor`. At all other times they go on to the library that
// would have had them anyway. The definitions are weak, so a program's own still link.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

namespace snapcheck {

/// The word by which the compiler remembers that a function's `static` has been built.
using StaticGuard = std::int64_t;

enum class Escape : bool { other, failed_assertion };

class Interceptor {
 public:
  /// Zeroed.
  virtual void* allocate(std::size_t size, std::size_t alignment) = 0;
  virtual void release(void* block) = 0;
  [[nodiscard]] virtual std::size_t size_of(void* block) = 0;

  /// Whether this `static` is the program's, and not a library's own affair.
  [[nodiscard]] virtual bool owns_static(const StaticGuard* guard) const = 0;
  /// Whether its initializer is to run. If so, `end_static` follows.
  virtual bool begin_static(const StaticGuard* guard) = 0;
  virtual void end_static(const StaticGuard* guard, bool built) = 0;

  /// The number of the calling thread, if it has an identity of its own, as in real code.
  [[nodiscard]] virtual std::optional<int> own_thread() const { return std::nullopt; }
  /// The turn is about to be ended from outside.
  virtual void before_escape(Escape /*why*/) {}

 protected:
  ~Interceptor() = default;
};

/// For the calling thread; null for none. Returns the previous one.
Interceptor* intercept_with(Interceptor* interceptor);

/// The calling thread's. Null if it has none.
[[nodiscard]] Interceptor* current_interceptor();

/// The `thread_local` variable that holds it.
[[nodiscard]] const void* place_of_the_interceptor();

/// Switches interception off for a while.
class Unintercepted {
 public:
  Unintercepted() = default;
  Unintercepted(const Unintercepted&) = delete;
  Unintercepted& operator=(const Unintercepted&) = delete;
  ~Unintercepted() { intercept_with(previous_); }

 private:
  Interceptor* previous_ = intercept_with(nullptr);
};

/// False if something else has taken the hooks' place, as Valgrind does.
[[nodiscard]] bool hooks_are_in_place();

}  // namespace snapcheck

#include "harness/isolation/sandbox.hpp"

#include <fmt/format.h>
#include <stdio_ext.h>
#include <unistd.h>

#include <cstdio>
#include <cstring>
#include <iostream>
#include <locale>

#include "harness/isolation/memory/own_data.hpp"
#include "harness/isolation/system_hooks.hpp"
#include "harness/isolation/trial.hpp"

namespace snapcheck {
namespace {

/// The fiber that has the processor, and what it leaves for the checker on pausing.
struct Handover {
  Fiber* fiber;
  const void* message;
  const char* escape_cause;
};

SNAPCHECK_OWN_DATA constinit Handover turn{};

constexpr const char* foreign_free =
    "it keeps state outside the shim: it freed memory that this operation does not hold";

/// Where a stream keeps what it has not yet written. Only a derived class may ask.
struct StreamBuffer : std::streambuf {
  static const void* of(const std::ostream& stream) {
    return stream.rdbuf() == nullptr ? nullptr : (stream.rdbuf()->*&StreamBuffer::eback)();
  }
};

/// The libraries set up printing on first use, which must not be a model's: stdout's buffer would
/// be on a fiber's heap, and a linked-in C++ library's tables would pass for hidden state. So would
/// the buffers of a program that has printed before.
void prepare_for_printing() {
  const auto& characters = std::use_facet<std::ctype<char>>(std::cout.getloc());
  static_cast<void>(characters.widen(' '));
  if (__fbufsize(stdout) == 0)
    setvbuf(stdout, new char[BUFSIZ], isatty(STDOUT_FILENO) != 0 ? _IOLBF : _IOFBF, BUFSIZ);
  for (const FILE* file : {stdout, stderr}) program_heap::forget(file->_IO_buf_base);
  for (const std::ostream* stream : {&std::cout, &std::cerr, &std::clog})
    program_heap::forget(StreamBuffer::of(*stream));
}

/// A turn can be ended in the middle of a `printf`, with the stream's lock taken. glibc clears the
/// locks in the same way after a `fork`.
void unlock_standard_streams() {
  constexpr std::size_t lock_bytes = 2 * sizeof(int) + sizeof(void*);
  for (const FILE* file : {stdout, stderr}) std::memset(file->_lock, 0, lock_bytes);
}

}  // namespace

std::shared_ptr<Sandbox> Sandbox::shared() {
  static std::weak_ptr<Sandbox> current;
  const program_heap::AllocatingFor ourselves(program_heap::Owner::snapcheck);
  std::shared_ptr<Sandbox> sandbox = current.lock();
  if (!sandbox) current = sandbox = std::make_shared<Sandbox>();
  return sandbox;
}

Sandbox::Sandbox() {
  prepare_for_printing();
  prepare_system_hooks();
}

Sandbox::~Sandbox() = default;

Fiber* Sandbox::running() { return turn.fiber; }

void Sandbox::pause(const void* message) {
  turn.message = message;
  turn.fiber->pause();
}

void Sandbox::escape(const char* cause, const void* address) {
  if (Interceptor* intercepting = current_interceptor()) intercepting->before_escape(Escape::other);
  turn.escape_cause =
      turn.fiber->overflows_at(address) ? "stack overflow: it used more than 1 MB of stack" : cause;
  turn.fiber->pause();
}

const void* Sandbox::give_turn(Fiber& fiber, Rules rules) {
  std::optional<program_heap::AllocatingFor> for_the_model;
  trial::before_turn();
  rules_ = rules;
  turn = {&fiber, nullptr, nullptr};
  if (rules == Rules::watched) watch_.remember();
  if (rules == Rules::constructing) for_the_model.emplace(program_heap::Owner::program);
  intercept_with(rules == Rules::constructing || rules == Rules::unwatched ? nullptr : this);
  wipe_new_frames(rules == Rules::watched);
  Guard::enter_model();
  fiber.resume();
  Guard::leave_model();
  wipe_new_frames(false);
  intercept_with(nullptr);
  turn.fiber = nullptr;
  if (turn.escape_cause != nullptr) unlock_standard_streams();
  if (turn.escape_cause == nullptr && rules != Rules::unwatched && !fiber.paused_on_its_stack()) {
    turn.escape_cause =
        "it took a step on a stack of its own making, as with makecontext or Boost.Context. "
        "snapcheck cannot save such a stack: take the step in an ordinary call";
  }
  if (rules != Rules::watched && turn.escape_cause == nullptr) return turn.message;
  const std::string cause = clean_up();
  if (cause.empty()) return turn.message;
  trial::after_a_bad_turn();
  throw Misconduct(cause);
}

std::string Sandbox::clean_up() {
  std::string cause = turn.escape_cause != nullptr ? turn.escape_cause : "";
  if (rules_ != Rules::watched) return cause;
  if (constants_.heap() != nullptr && cause.empty())
    cause =
        "it keeps state outside the shim: it took a step while it initialized a static variable";
  while (constants_.heap() != nullptr) constants_.abandon();
  const std::vector<Watch::Change> changes = watch_.changes();
  if (changes.empty()) return cause;
  // Otherwise the next `remember` would accept the changes, in this search or a later one.
  Watch::undo(changes);
  return "it keeps state outside the shim: it changed " + watch_.describe(changes[0].at) +
         ". Use a register for what threads share, and a PerThread<T> for what one remembers";
}

Arena& Sandbox::heap() const {
  return constants_.heap() != nullptr ? *constants_.heap() : turn.fiber->heap();
}

void* Sandbox::allocate(std::size_t size, std::size_t alignment) {
  static_assert(Arena::megabytes == 64);
  void* block = heap().allocate(size, alignment);
  if (block == nullptr) escape("it holds more than 64 MB on the heap");
  return block;
}

void Sandbox::release(void* block) {
  // An initializer's temporaries are destroyed only once its `static` counts as built. Their blocks
  // stay as they are. Freeing a block that the `static` uses changes the `static`, which is seen.
  if (!heap().contains(block) && constants_.holds(block)) return;
  Arena& holder = turn.fiber->heap().contains(block) ? turn.fiber->heap() : heap();
  if (!holder.contains(block) || !holder.release(block)) escape(foreign_free);
}

std::size_t Sandbox::size_of(void* block) {
  if (!heap().contains(block) && !turn.fiber->heap().contains(block)) escape(foreign_free);
  return Arena::size_of(block);
}

bool Sandbox::owns_static(const StaticGuard* guard) const { return watch_.covers(guard); }

bool Sandbox::begin_static(const StaticGuard* guard) {
  if (rules_ == Rules::repeating) {
    if (!constants_.is_built(guard)) escape("it is nondeterministic: it met a new static variable");
    return false;
  }
  const Unintercepted ours;
  if (constants_.heap() == nullptr) status_before_static_ = current_status();
  // If the hooks do not see the heap, each rebuilding would allocate at a new address.
  if (!sees_the_heap_ && constants_.is_built(guard)) return false;
  wipe_new_frames(false);
  // Rebuilding the `static` would hide a change made to it. `clean_up` says what was changed.
  if (constants_.heap() == nullptr && !watch_.changes().empty()) escape("");
  constants_.begin(guard);
  wipe_new_frames(true);
  return true;
}

void Sandbox::end_static(const StaticGuard* /*guard*/, bool built) {
  const Unintercepted ours;
  wipe_new_frames(false);
  if (!built) {
    constants_.abandon();
  } else if (const auto name = constants_.end()) {
    cause_ = fmt::format(
        "it keeps state outside the shim: what {} starts as depends on which step comes to it "
        "first. If it is meant to be a constant, define it outside the function",
        *name);
    escape(cause_.c_str());
  }
  if (constants_.heap() == nullptr) exchange_status(status_before_static_);
  wipe_new_frames(true);
}

}  // namespace snapcheck

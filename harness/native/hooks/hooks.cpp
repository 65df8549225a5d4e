#include "harness/native/hooks/hooks.hpp"

#include <fmt/format.h>

namespace snapcheck::native {
namespace {

constexpr std::size_t widest_atomic = 256;

Request request_for(const Asking& asking, const SourceLine* line) {
  const auto bytes = [&](const void* value) {
    return value != nullptr ? std::string(static_cast<const char*>(value), asking.size) : "";
  };
  Request request{asking.op,
                  asking.role,
                  Span::of(address_of(asking.place), asking.size),
                  address_of(asking.subject != nullptr ? asking.subject : asking.place),
                  bytes(asking.operand),
                  bytes(asking.expected)};
  const bool loads = request.op != Op::nothing && request.op != Op::store;
  const bool stores = request.op != Op::nothing && request.access() != Access::read;
  request.order = fitted(asking.order, loads, stores);
  const bool has_two_orders = request.op == Op::compare_exchange || is_fixed(request.role);
  request.on_failure = has_two_orders ? fitted(asking.on_failure, true, false) : request.order;
  request.line = line;
  return request;
}

/// No other thread can reach it, so it is done at once. The step before lets a thread that tries
/// show itself.
bool act_on_a_local(const Asking& asking) {
  bool succeeded = false;
  do {
    const bool spurious =
        chooses(traits_of(asking.role).is_fickle ? Role::wakes_early : Role::local);
    executor().serve([&] {
      char* place = bytes_at(address_of(asking.place));
      const std::string found(place, asking.size);
      const Effect effect = effect_of(request_for(asking, nullptr), found, spurious);
      if (effect.stored) effect.stored->copy(place, asking.size);
      if (asking.found != nullptr) found.copy(static_cast<char*>(asking.found), asking.size);
      succeeded = effect.succeeded;
    });
  } while (!succeeded && traits_of(asking.role).waits);
  return succeeded;
}

class RealInterceptor final : public Interceptor {
  void* allocate(std::size_t size, std::size_t alignment) override {
    finish_loose_accesses();
    std::size_t reusable = 0;
    executor().serve([&] { reusable = executor().reusable(size, alignment); });
    std::size_t passed_over = 0;
    while (passed_over < reusable && chooses(Role::passes_a_block)) ++passed_over;
    Address block = 0;
    executor().serve([&] { block = executor().allocate(size, alignment, passed_over); });
    return bytes_at(block);
  }

  void release(void* block) override {
    finish_loose_accesses();
    executor().serve([&] { executor().release(address_of(block)); });
  }

  std::size_t size_of(void* block) override {
    std::size_t size = 0;
    executor().serve([&] { size = executor().measure(address_of(block)); });
    return size;
  }

  bool owns_static(const StaticGuard* guard) const override {
    bool is_shared = false;
    executor().serve([&] {
      is_shared = !executor().ground().shared_parts(Span::of(address_of(guard), 1)).empty();
    });
    return is_shared;
  }

  /// The compiler tests the guard's first byte. Its second word is free for the waiting.
  bool begin_static(const StaticGuard* guard) override {
    auto* words = reinterpret_cast<Word*>(const_cast<StaticGuard*>(guard));
    return in_a_turn() ? begin_once(words + 1) : words[0] == 0;
  }

  void end_static(const StaticGuard* guard, bool built) override {
    auto* words = reinterpret_cast<Word*>(const_cast<StaticGuard*>(guard));
    const char yes = 1;
    if (!in_a_turn()) {
      words[0] = built ? 1 : 0;
      return;
    }
    if (built)
      take_step({.op = Op::store,
                 .role = Role::complete,
                 .place = guard,
                 .size = 1,
                 .operand = &yes,
                 .order = MemoryOrder::release});
    end_once(words + 1, built);
  }

  [[nodiscard]] std::optional<int> own_thread() const override { return executor().thread(); }
  void before_escape(Escape why) override { executor().before_escape(why); }
};
SNAPCHECK_OWN_DATA constinit RealInterceptor real_interceptor;

}  // namespace

Interceptor& interceptor_for_real_code() { return real_interceptor; }

bool take_step(const Asking& asking) {
  if (asking.role != Role::loosened) finish_loose_accesses();
  if (gate::turn.stack.has(address_of(asking.place))) return act_on_a_local(asking);
  executor().serve([&] {
    const Span bytes = Span::of(address_of(asking.place), asking.size);
    if (asking.size > widest_atomic) executor().refuse("uses an atomic of more than 256 bytes");
    if (asking.op != Op::nothing && executor().ground().shared_parts(bytes) != std::vector{bytes})
      executor().refuse("uses an atomic or a lock in memory that is not the program's own");
    executor().ask(request_for(asking, asking.line != nullptr ? asking.line : executor().line()));
  });
  Executor::pause();
  if (asking.found != nullptr)
    executor().serve(
        [&] { executor().answer().found.copy(static_cast<char*>(asking.found), asking.size); });
  return executor().answer().succeeded;
}

bool chooses(Role role) {
  take_step({.role = role});
  return executor().answer().spurious;
}

WordFound step_on(const volatile void* word, const OnAWord& how) {
  Word found = 0;
  const bool succeeded = take_step(
      {how.op, how.role, word, sizeof found, how.op == Op::load ? nullptr : &how.operand,
       how.op == Op::compare_exchange || how.op == Op::unshare ? &how.expected : nullptr, &found,
       how.order, how.role == Role::claim ? how.order : MemoryOrder::relaxed, how.subject});
  return {found, succeeded};
}

std::size_t number_for(const volatile void* subject, std::size_t limit) {
  std::size_t number = 0;
  executor().serve([&] {
    number = executor().subjects().number_of(address_of(subject));
    if (number >= limit)
      executor().refuse(
          fmt::format("waits on, or atomically shares, more than {} different things", limit));
  });
  return number;
}

void refuse(const char* what) {
  executor().serve([&] { executor().refuse(what); });
  __builtin_unreachable();
}

void crash(const char* what) {
  executor().serve([&] { executor().crash(what); });
  __builtin_unreachable();
}

}  // namespace snapcheck::native

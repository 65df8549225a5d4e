// The atomic operations and fences, as ThreadSanitizer's runtime and libatomic name them.
#include <atomic>
#include <cfenv>
#include <cstring>

#include "harness/native/hooks/hooks.hpp"

namespace snapcheck::native {
namespace {

MemoryOrder order_numbered(int order) {
  using enum MemoryOrder;
  // Every compiler treats consume as acquire. The higher bits are hints for the processor.
  constexpr std::array orders{relaxed, acquire, acquire, release,
                              acq_rel, seq_cst, seq_cst, seq_cst};
  return orders[order % orders.size()];
}

/// For the sizes that the processor has no instruction for, outside a turn.
SNAPCHECK_OWN_DATA constinit std::atomic_flag wide_lock;

/// `asking` for real. Any operation is a loop of compare-exchanges.
template <class T>
bool act_directly(const Asking& asking) {
  auto* place = static_cast<T*>(const_cast<void*>(asking.place));
  const auto value_at = [](const void* value) {
    return value != nullptr ? *static_cast<const T*>(value) : T{};
  };
  const T operand = value_at(asking.operand);
  T& found = *static_cast<T*>(asking.found);
  found = __atomic_load_n(place, __ATOMIC_SEQ_CST);
  while (asking.op != Op::load) {
    if (asking.op == Op::compare_exchange && found != value_at(asking.expected)) return false;
    if (__atomic_compare_exchange_n(place, &found, updated(asking.op, found, operand), false,
                                    __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST))
      break;
  }
  return true;
}

bool act_under_a_lock(const Asking& asking) {
  while (wide_lock.test_and_set()) continue;
  void* place = const_cast<void*>(asking.place);
  std::memcpy(asking.found, place, asking.size);
  const bool succeeds =
      asking.op != Op::compare_exchange || std::memcmp(place, asking.expected, asking.size) == 0;
  if (asking.op > Op::compare_exchange) {
    *static_cast<Wide*>(place) =
        updated(asking.op, *static_cast<Wide*>(place), *static_cast<const Wide*>(asking.operand));
  } else if (succeeds && asking.op != Op::load) {
    std::memcpy(place, asking.operand, asking.size);
  }
  wide_lock.clear();
  return succeeds;
}

bool act(Asking asking, bool weak = false) {
  if (weak) asking.role = Role::weak_cas;
  if (makes_steps(asking.place)) return take_step(asking);
  switch (address_of(asking.place) % asking.size == 0 ? asking.size : 0) {
    case sizeof(std::uint8_t): return act_directly<std::uint8_t>(asking);
    case sizeof(std::uint16_t): return act_directly<std::uint16_t>(asking);
    case sizeof(std::uint32_t): return act_directly<std::uint32_t>(asking);
    case sizeof(std::uint64_t): return act_directly<std::uint64_t>(asking);
    default:
      // A bad address must crash before the lock is taken.
      static_cast<void>(*static_cast<const volatile char*>(asking.place));
      return act_under_a_lock(asking);
  }
}

template <class T>
T apply(Op op, const volatile void* place, T operand, int order) {
  T found{};
  act({.op = op,
       .place = place,
       .size = sizeof(T),
       .operand = op == Op::load ? nullptr : &operand,
       .found = &found,
       .order = order_numbered(order)});
  return found;
}

template <class T>
T load(const volatile void* place, int order, const void* call) {
  const T found = apply(Op::load, place, T{}, order);
  if (is_guarded(place)) executor().expect_echo(Span::of(address_of(place), sizeof(T)), call);
  return found;
}

/// `expected` may be in shared memory, so it is read before the step and written after it.
template <class T>
bool compare_exchange(volatile void* place, T* expected, T desired, int order, int on_failure,
                      bool weak) {
  const T wanted = *expected;
  T found{};
  const bool succeeded = act({Op::compare_exchange, Role::atomic, place, sizeof(T), &desired,
                              &wanted, &found, order_numbered(order), order_numbered(on_failure)},
                             weak);
  if (!succeeded) *expected = found;
  return succeeded;
}

/// Clang takes a CAS to have succeeded if the value that it gets back is the one expected. For a
/// spurious failure no such value will do, so the prelude keeps a weak CAS away from here.
template <class T>
T compare_exchange_value(volatile void* place, T expected, T desired, int order, int on_failure) {
  compare_exchange(place, &expected, desired, order, on_failure, false);
  return expected;
}

/// libatomic's form for any size, with each value behind a pointer.
bool act_on_bytes(Op op, std::size_t size, volatile void* place, const void* operand,
                  void* expected, void* result, int order, int on_failure = 0, bool weak = false) {
  constexpr std::size_t aligned = 16;
  const std::size_t room = (size + aligned - 1) / aligned * aligned;
  auto* own = static_cast<char*>(std::memset(__builtin_alloca(3 * room), 0, 3 * room));
  const auto copied = [&](const void* value, char* to) {
    return value != nullptr ? std::memcpy(to, value, size) : nullptr;
  };
  const bool succeeded =
      act({op, Role::atomic, place, size, copied(operand, own), copied(expected, own + room),
           own + 2 * room, order_numbered(order), order_numbered(on_failure)},
          weak);
  if (void* out = succeeded ? result : expected) std::memcpy(out, own + 2 * room, size);
  return succeeded;
}

}  // namespace

// NOLINTBEGIN(bugprone-macro-parentheses)
#define UPDATE(bits, bytes, T, name, op)                                                     \
  DEFINE_AS("__tsan_atomic" #bits "_" #name, T, name##bits, volatile void* place, T operand, \
            int order) {                                                                     \
    return apply(op, place, operand, order);                                                 \
  }                                                                                          \
  asm(".globl __atomic_" #name "_" #bytes "; .set __atomic_" #name "_" #bytes                \
      ", __tsan_atomic" #bits "_" #name);

#define ATOMICS(bits, bytes, T)                                                                    \
  DEFINE_AS("__tsan_atomic" #bits "_load", T, load##bits, const volatile void* place, int order) { \
    return load<T>(place, order, __builtin_return_address(0));                                     \
  }                                                                                                \
  DEFINE_AS("__tsan_atomic" #bits "_compare_exchange_strong", int, strong##bits,                   \
            volatile void* place, T* expected, T desired, int order, int on_failure) {             \
    return compare_exchange(place, expected, desired, order, on_failure, false);                   \
  }                                                                                                \
  DEFINE_AS("__tsan_atomic" #bits "_compare_exchange_weak", int, weak##bits, volatile void* place, \
            T* expected, T desired, int order, int on_failure) {                                   \
    return compare_exchange(place, expected, desired, order, on_failure, true);                    \
  }                                                                                                \
  DEFINE_AS("__tsan_atomic" #bits "_compare_exchange_val", T, value##bits, volatile void* place,   \
            T expected, T desired, int order, int on_failure) {                                    \
    return compare_exchange_value(place, expected, desired, order, on_failure);                    \
  }                                                                                                \
  asm(".globl __atomic_load_" #bytes "; .set __atomic_load_" #bytes ", __tsan_atomic" #bits        \
      "_load");                                                                                    \
  asm(".globl __atomic_compare_exchange_" #bytes "; .set __atomic_compare_exchange_" #bytes        \
      ", __tsan_atomic" #bits "_compare_exchange_strong");                                         \
  UPDATE(bits, bytes, T, store, Op::store)                                                         \
  UPDATE(bits, bytes, T, exchange, Op::exchange)                                                   \
  UPDATE(bits, bytes, T, fetch_add, Op::add)                                                       \
  UPDATE(bits, bytes, T, fetch_sub, Op::subtract)                                                  \
  UPDATE(bits, bytes, T, fetch_and, Op::bit_and)                                                   \
  UPDATE(bits, bytes, T, fetch_or, Op::bit_or)                                                     \
  UPDATE(bits, bytes, T, fetch_xor, Op::bit_xor)                                                   \
  UPDATE(bits, bytes, T, fetch_nand, Op::bit_nand)
// NOLINTEND(bugprone-macro-parentheses)

ATOMICS(8, 1, std::uint8_t)
ATOMICS(16, 2, std::uint16_t)
ATOMICS(32, 4, std::uint32_t)
ATOMICS(64, 8, std::uint64_t)
ATOMICS(128, 16, Wide)

DEFINE_AS("__atomic_load", void, load, std::size_t size, volatile void* place, void* result,
          int order) {
  act_on_bytes(Op::load, size, place, nullptr, nullptr, result, order);
}

DEFINE_AS("__atomic_store", void, store, std::size_t size, volatile void* place, const void* value,
          int order) {
  act_on_bytes(Op::store, size, place, value, nullptr, nullptr, order);
}

DEFINE_AS("__atomic_exchange", void, exchange, std::size_t size, volatile void* place,
          const void* value, void* result, int order) {
  act_on_bytes(Op::exchange, size, place, value, nullptr, result, order);
}

DEFINE_AS("__atomic_compare_exchange", bool, compare_exchange, std::size_t size,
          volatile void* place, void* expected, const void* desired, int order, int on_failure) {
  return act_on_bytes(Op::compare_exchange, size, place, desired, expected, nullptr, order,
                      on_failure);
}

DEFINE_AS("__atomic_is_lock_free", bool, is_lock_free, std::size_t size,
          const volatile void* /*place*/) {
  return std::has_single_bit(size) && size <= sizeof(Wide);
}

/// GCC calls it after an update of an atomic `double` in C.
DEFINE_AS("__atomic_feraiseexcept", void, raise_exceptions, int exceptions) {
  std::feraiseexcept(exceptions);
}

DEFINE_AS("__tsan_atomic_thread_fence", void, fence, int order) {
  if (!in_a_turn()) return __atomic_thread_fence(__ATOMIC_SEQ_CST);
  take_step({.role = Role::fence, .order = order_numbered(order)});
}

DEFINE_AS("snapcheck_weak_cas", bool, weak_cas, std::size_t size, volatile void* place,
          void* expected, const void* desired, int order, int on_failure) {
  return act_on_bytes(Op::compare_exchange, size, place, desired, expected, nullptr, order,
                      on_failure, true);
}

}  // namespace snapcheck::native

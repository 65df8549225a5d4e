#include "harness/native/memory/request.hpp"

#include <cstring>

namespace snapcheck::native {
namespace {

Wide widened(std::string_view bytes) {
  Wide number = 0;
  std::memcpy(&number, bytes.data(), std::min(bytes.size(), sizeof number));
  return number;
}

}  // namespace

RoleTraits traits_of(Role role) {
  switch (role) {
    case Role::weak_cas: return {.verb = "weak CAS", .is_fickle = true};
    case Role::lock: return {.verb = "lock", .waits = true, .locks = 1};
    case Role::try_lock: return {.verb = "try to lock", .is_fickle = true, .locks = 1};
    case Role::unlock: return {.verb = "unlock", .locks = -1};
    case Role::join_waiters: return {"begin to wait on"};
    case Role::join_briefly: return {.verb = "begin to wait on", .locks = 1};
    case Role::leave_waiters: return {.verb = "stop waiting on", .locks = -1};
    case Role::sleep: return {.verb = "wake from", .waits = true};
    case Role::notify: return {"notify"};
    case Role::tally: return {"use"};
    case Role::claim: return {"test"};
    case Role::complete: return {"set"};
    case Role::start: return {"begins"};
    case Role::poll: return {"polls"};
    case Role::local: return {"uses a local atomic"};
    case Role::wakes_early: return {.verb = "spurious?", .is_fickle = true};

    case Role::passes_over: return {.verb = "pass over a waiter?", .is_fickle = true};
    case Role::passes_a_block: return {.verb = "pass over a freed block?", .is_fickle = true};
    default: return {};
  }
}

Access Request::access() const {
  switch (op) {
    case Op::nothing: return Access::fence;
    case Op::load:
    case Op::await_clear: return Access::read;
    case Op::store: return Access::write;
    case Op::exchange: return Access::exchange;
    case Op::compare_exchange: return Access::compare_and_swap;
    default: return Access::fetch_add;
  }
}

std::string_view Request::verb() const {
  constexpr std::array updates{"fetch-sub", "fetch-and", "fetch-or", "fetch-xor", "fetch-nand"};
  if (role != Role::atomic || op < Op::subtract) return traits_of(role).verb;
  return updates[static_cast<int>(op) - static_cast<int>(Op::subtract)];
}

Effect effect_of(const Request& request, std::string_view found, bool spurious) {
  const Wide old = widened(found);
  const Wide operand = widened(request.operand);
  const auto stores = [&](Wide number) {
    return Effect{true, std::string(reinterpret_cast<const char*>(&number), found.size())};
  };
  switch (request.op) {
    case Op::nothing:
    case Op::load: return {};
    case Op::store:
    case Op::exchange: return {true, request.operand};
    case Op::compare_exchange:
      return found == request.expected && !spurious ? Effect{true, request.operand} : Effect{false};
    case Op::share:
      return old >> writer_shift == 0 && !spurious ? stores(old + operand) : Effect{false};
    case Op::unshare:
      if (found == request.expected) return stores(0);
      return old / operand % (1 << reader_bits) != 0 ? stores(old - operand) : Effect{false};
    case Op::await_clear: return {(old & operand) == 0};
    default: return stores(updated(request.op, old, operand));
  }
}

}  // namespace snapcheck::native

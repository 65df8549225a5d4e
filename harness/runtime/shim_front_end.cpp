#include "harness/runtime/shim_front_end.hpp"

#include <fmt/format.h>

#include <cstring>

#include "harness/isolation/memory/members.hpp"

namespace snapcheck {
namespace {

/// One for each thread, and a spare for the constructor and for `text()`. They last as long as the
/// program, so that an image is good wherever it was taken.
Fiber& fiber_of(ThreadId thread) {
  static std::array<Fiber*, max_threads + 1> fibers{};
  if (fibers[thread] == nullptr) fibers[thread] = new Fiber;
  return *fibers[thread];
}

constexpr ThreadId spare = max_threads;

/// Whether some word of a value points to a local of the thread, tagged in its top bits or not.
bool points_into(const Fiber& fiber, std::string_view bytes) {
  for (std::size_t at = 0; at + sizeof(void*) <= bytes.size(); at += alignof(int)) {
    constexpr std::uint64_t address_bits = (std::uint64_t{1} << 48) - 1;
    std::uintptr_t word = 0;
    std::memcpy(&word, &bytes[at], sizeof word);
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    if (fiber.holds(reinterpret_cast<const void*>(word & address_bits))) return true;
  }
  return false;
}

std::string name_of_member(const detail::ModelType& type, std::size_t offset) {
  const std::string name = member_at(type.marker, offset);
  return "a member that is not a register" +
         (name.empty() ? " (build with -g to have it named)" : ", '" + name + '\'');
}

MemoryOrder order_meant_by(std::memory_order order) {
  switch (order) {
    case std::memory_order_relaxed: return MemoryOrder::relaxed;
    // Every compiler treats consume as acquire.
    case std::memory_order_consume:
    case std::memory_order_acquire: return MemoryOrder::acquire;
    case std::memory_order_release: return MemoryOrder::release;
    case std::memory_order_acq_rel: return MemoryOrder::acq_rel;
    case std::memory_order_seq_cst: return MemoryOrder::seq_cst;
  }
  throw Misconduct("it gave a step a memory order that does not exist");
}

}  // namespace

ShimFrontEnd::~ShimFrontEnd() { sandbox_->watch().remove(model_.get()); }

void ShimFrontEnd::construct() {
  const ModelType& type = *instance_.problem().model;
  start_building(fiber_of(spare), type.create);
  std::vector<std::string> initial_values;
  while (!model_) {
    const Call& call = give_turn(spare, Rules::constructing);
    if (call.kind == Call::step)
      throw Misconduct("it took a step; give a register its initial value instead");
    if (call.kind == Call::returned) {
      model_.reset(const_cast<void*>(call.about));
    } else if (call.kind == Call::declare_own) {
      surroundings.declared = own_values_.declare(about<detail::OwnDeclaration>(call));
    } else if (instance_.register_count() == max_registers) {
      throw Misconduct(fmt::format("the limit is {} registers", max_registers));
    } else {
      surroundings.declared = instance_.declare(about<detail::Declaration>(call));
      initial_values.emplace_back(about<detail::Declaration>(call).initial);
    }
  }
  if (type.is_object() && initial_values.empty()) {
    // Even a step that does nothing names a register.
    instance_.declare({"unused", RegisterKind::atomic, "", false,
                       [](std::string_view) { return std::string("0"); }});
    initial_values.emplace_back("0");
  }
  const Region object(static_cast<std::byte*>(model_.get()), type.size);
  sandbox_->watch().add(
      {object, [&type](std::size_t offset) { return name_of_member(type, offset); }});
  try {
    for (RegisterId reg = 0; reg < instance_.register_count(); ++reg)
      id_of(reg, initial_values[reg]);
  } catch (...) {
    sandbox_->watch().remove(object.data());
    throw;
  }
}

const Call& ShimFrontEnd::give_turn(ThreadId seat, Rules rules) {
  surroundings.cells = instance_.problem().n();
  surroundings.threads = instance_.threads();
  surroundings.thread = seat == spare ? 0 : seat;
  surroundings.own_values = own_blocks_[seat];
  const Call& call = next_call(*sandbox_, fiber_of(seat), rules);
  if ((call.kind == Call::declare || call.kind == Call::declare_own) &&
      rules != Rules::constructing)
    throw Misconduct("it declared a register or a PerThread outside its constructor");
  return call;
}

Pause ShimFrontEnd::begin(OpId op, const Legacy& legacy, Rules rules) {
  const Operation& what = operation(op);

  linked_[what.thread].reset();
  mutator_.clear(what.thread);
  // A `PerThread` may point into the heap, so a model that has one keeps its heap.
  const ThreadId seat = seat_of(what.thread);
  Arena& heap = fiber_of(seat).heap();
  const bool first = !legacy;
  if (first || !remembers()) heap.reset();
  if (first && remembers()) own_blocks_[seat] = own_values_.copy_to(heap);
  const ThreadStatus status = legacy.value_or(ThreadStatus{});
  if (what.method != nullptr) {
    start_call(fiber_of(seat), what.method->on_object, model_.get(), what, status);
  } else {
    start_operation(fiber_of(seat), *instance_.problem().model->as_model(model_.get()), what,
                    status);
  }
  return advance(op, rules, true, nullptr);
}

Pause ShimFrontEnd::resume(OpId op, const Action& action, Reply reply, Rules rules) {
  const ThreadId thread = operation(op).thread;
  Mutator::Kept step{action, reply, nullptr};
  if (mutator_.is_holding(thread) && !mutator_.has_kept(thread))
    mutator_.keep(thread, action, reply);
  if (mutator_.has_kept(thread)) {
    if (const std::optional<Action> write = mutator_.release(thread)) return {write};
    step = mutator_.take_kept(thread);
  }
  const std::string_view value =
      returns_value(step.action.access) ? instance_.bytes_of(step.action.reg, step.reply) : "";
  surroundings.value_size = value.copy(surroundings.value.data(), value.size());
  surroundings.succeeded = succeeds(step.action, step.reply);
  return advance(op, rules, false, step.returned);
}

Pause ShimFrontEnd::advance(OpId op, Rules rules, bool at_start, const Call* returned) try {
  const ThreadId thread = operation(op).thread;
  while (returned == nullptr) {
    const Call& call = give_turn(seat_of(thread), rules);
    if (call.kind == Call::step) {
      const Action action = admit(about<detail::Request>(call), thread);
      if (!mutator_.hold(thread, action)) return {action};
      surroundings.value_size = 0;
      surroundings.succeeded = true;
    } else if (mutator_.is_holding(thread)) {
      mutator_.keep(thread, call);
      return {mutator_.release(thread)};
    } else {
      returned = &call;
    }
  }
  if (at_start) return {stand_in_for(operation(op))};
  const ThreadStatus& status = fiber_of(seat_of(thread)).status();
  const Returned result = about<Returned>(*returned);
  if (operation(op).is_scan() && std::ssize(result) != surroundings.cells) {
    throw Misconduct(fmt::format("its result has the wrong length: {} values for {} cells",
                                 result.size(), surroundings.cells));
  }
  return {.result = {result.begin(), result.end()}, .status = status};
} catch (const Misconduct& misconduct) {
  return {.fault = instance_.fault_in(op, misconduct.what())};
}

/// A call needs a step, to have a place in a schedule. A write or a scan that takes none is a
/// mistake.
Action ShimFrontEnd::stand_in_for(const Operation& op) {
  if (op.method == nullptr) throw Misconduct("it returned without touching a register");
  Site& site = *instance_.site_of({"-", op.method->file, op.method->line});
  site.stands_in = true;
  return no_step(0, site, instance_.problem().memory.weak());
}

Action ShimFrontEnd::admit(const detail::Request& request, ThreadId thread) {
  if (request.reg < 0 || request.reg >= instance_.register_count())
    throw Misconduct("it used a register that is not one of its own");
  Site& site = *instance_.site_of(request.label);
  const auto place = [&] {
    return fmt::format("'{}' on {} at {}:{}", site.label, instance_.info(request.reg).name,
                       site.file, site.line);
  };
  if (uses_link(request.access) && !linked_[thread][request.reg]) {
    throw Misconduct(fmt::format("{} without LL: {} has no LL before it in this operation",
                                 request.access == Access::validate ? "VL" : "SC", place()));
  }
  if (request.access == Access::load_link) linked_[thread].set(request.reg);
  if (const std::string cause = instance_.miscast(site, request.reg); !cause.empty())
    throw Misconduct(cause);
  // Through such a pointer, another thread could read this thread's memory without a step.
  if (points_into(fiber_of(seat_of(thread)), request.operand)) {
    throw Misconduct(fmt::format(
        "{} stores a pointer to the thread's own memory. Keep the objects in a pool of registers, "
        "such as Array<Register<Snapshot>> pool{{\"pool\", 16}}, and store an index into it",
        place()));
  }
  if (request.add != nullptr) instance_.set_adder(request.reg, request.add);
  const auto id = [&](std::string_view bytes) {
    return bytes.empty() ? undefined : id_of(request.reg, bytes);
  };
  Action action{request.access, request.reg, &site, id(request.operand), id(request.expected)};
  give_orders(action, request, site);
  mutator_.alter(action, site);
  return action;
}

void ShimFrontEnd::give_orders(Action& action, const detail::Request& request, Site& site) {
  const bool is_fence = action.access == Access::fence;
  const bool loads = !is_fence && action.access != Access::write;
  const bool stores = defined(action.operand);
  const bool can_fail =
      stores && (action.access == Access::compare_and_swap || uses_link(action.access));
  const bool plain = !is_fence && instance_.info(action.reg).kind == RegisterKind::plain;
  action.order = plain ? MemoryOrder::plain : order_meant_by(request.order);
  action.on_failure = can_fail ? order_meant_by(request.on_failure) : action.order;
  const auto place = [&] { return fmt::format("'{}' at {}:{}", site.label, site.file, site.line); };
  if (fitted(action.order, loads, stores) != action.order) {
    throw Misconduct(fmt::format("{} is {}, which C++ does not allow for a {}", place(),
                                 name_of(action.order), loads ? "load" : "store"));
  }
  if (can_fail && fitted(action.on_failure, true, false) != action.on_failure) {
    throw Misconduct(fmt::format("{} is {} on failure, which C++ does not allow", place(),
                                 name_of(action.on_failure)));
  }
  instance_.settle_orders(action, site);
}

ValueId ShimFrontEnd::id_of(RegisterId reg, std::string_view bytes) {
  if (const ValueId known = instance_.find_value(reg, bytes); defined(known)) return known;
  // A value's `text()` is model code too.

  fiber_of(spare).heap().reset();
  start_printing(fiber_of(spare), instance_.printer(reg), bytes);
  const Call& call = give_turn(spare, Rules::watched);
  if (call.kind != Call::returned) throw Misconduct("it took a step while printing a value");
  return instance_.add_value(reg, bytes, about<std::string>(call));
}

ValueId ShimFrontEnd::stored(const Action& action, Reply reply) {
  if (action.access == Access::fetch_add)
    return id_of(action.reg, instance_.sum(action.reg, reply, action.operand));
  return succeeds(action, reply) ? action.operand : undefined;
}

void ShimFrontEnd::save(ThreadId thread, std::string& image) const {
  image.append(reinterpret_cast<const char*>(&linked_[thread]), sizeof(Linked));
  mutator_.save(thread, image);
  fiber_of(seat_of(thread)).save(image);
}

void ShimFrontEnd::restore(ThreadId thread, std::string_view image) {
  std::memcpy(static_cast<void*>(&linked_[thread]), image.data(), sizeof(Linked));
  fiber_of(seat_of(thread)).restore(mutator_.restore(thread, image.substr(sizeof(Linked))));
}

}  // namespace snapcheck

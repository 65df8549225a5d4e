#include "harness/native/executor.hpp"

#include <absl/cleanup/cleanup.h>
#include <fmt/format.h>

#include <csignal>
#include <cstring>

#include "checks/axioms/catalog.hpp"
#include "harness/input/errors.hpp"
#include "harness/isolation/memory/own_data.hpp"
#include "harness/native/processor/lines.hpp"

namespace snapcheck::native {
namespace {

constexpr std::size_t most_deeds = 250'000;
constexpr std::size_t most_bytes_at_once = Ground::megabytes_per_thread << 20;

SNAPCHECK_OWN_DATA constinit Executor* running = nullptr;

/// They last as long as the program, so that an image is good wherever it was taken.
std::array<Fiber*, builder + 1>& fibers() {
  static std::array<Fiber*, builder + 1> all{};
  return all;
}

/// Every other thread's stack is closed, so that no use of another's local goes unseen.
Fiber& seated(ThreadId thread) {
  static Fiber* open = nullptr;
  Fiber*& fiber = fibers()[thread];
  if (fiber == nullptr) fiber = new Fiber;
  if (open != nullptr && open != fiber) gate::set_access(Span::of(open->stack()), false);
  if (std::exchange(open, fiber) != fiber) gate::set_access(Span::of(fiber->stack()), true);
  return *fiber;
}

/// Makes a vector's first block the room that it is given.
class Lender final : public Interceptor {
 public:
  explicit Lender(void* room) : room_(room), previous_(intercept_with(this)) {}
  ~Lender() { intercept_with(previous_); }

  void* allocate(std::size_t /*size*/, std::size_t /*alignment*/) override { return room_; }
  void release(void* /*block*/) override {}
  std::size_t size_of(void* /*block*/) override { return 0; }
  bool owns_static(const StaticGuard* /*guard*/) const override { return false; }
  bool begin_static(const StaticGuard* /*guard*/) override { return false; }
  void end_static(const StaticGuard* /*guard*/, bool /*built*/) override {}

 private:
  void* room_;
  Interceptor* previous_;
};

/// An exception that nothing catches would end the real program.
template <class Work>
void run_to_the_end(Executor& executor, Work work) {
  gate::enter();
  try {
    work();
  } catch (const std::exception& error) {
    const char* what = error.what();
    const std::size_t length = std::strlen(what);
    executor.serve([&] {
      executor.crash(
          "throws an exception that it does not catch, '" +
          printable(executor.fetch(Span::of(address_of(what), length), executor.line())) + "',");
    });
  } catch (...) {
    executor.serve([&] { executor.crash("throws an exception that it does not catch"); });
  }
  Executor::pause();
}

}  // namespace

Executor* Executor::active() { return running; }

Executor::Executor(const ModelType& model)
    : model_(model), ground_(model, interceptor_for_real_code()) {
  task_.thread = builder;
  Fiber& fiber = seated(builder);
  fiber.reset(build);
  give_turn(fiber);
  // Looking lines up changes snapcheck's own variables, which `settle` would have taken back.
  for (const auto& [block, frames] : std::exchange(built_, {})) {
    const auto user = std::ranges::find_if(
        frames, [](Address at) { return lines::place_of(at).line != nullptr; });
    if (user != frames.end()) ground_.set_origin(block, lines::place_of(*user).line);
  }
}

void Executor::build() {
  Executor& executor = *running;
  run_to_the_end(executor, [&] {
    void* object = executor.model_.create();
    executor.serve([&] { executor.ending_.result = {static_cast<Value>(address_of(object))}; });
  });
}

void Executor::operate() {
  Executor& executor = *running;
  Notes notes{};
  executor.notes_[executor.thread()] = &notes;
  detail::ResultWords words;
  {
    const Lender lender(notes.result.data());
    words.reserve(notes.result.size());
  }
  const Method::Apply apply = executor.task_.start.method->on_object;
  const void* lambda = executor.task_.start.method->lambda;
  const detail::Arguments arguments = executor.task_.start.arguments;
  run_to_the_end(executor, [&] {
    apply(lambda, bytes_at(executor.ground_.object()), arguments, words);
    finish_loose_accesses();
    executor.serve([&] {
      const std::string bytes = executor.fetch(
          Span::of(address_of(words.data()), words.size() * sizeof(Value)), executor.line());
      executor.ending_.result.resize(words.size());
      std::ranges::copy(bytes, reinterpret_cast<char*>(executor.ending_.result.data()));
      executor.release(address_of(words.data()));
    });
  });
}

Ending Executor::run(Task task, Deeds& deeds) {
  task_ = std::move(task);
  loosens_ = !task_.loosening->empty();
  deeds_ = &deeds;
  ending_ = {};
  met_.clear();
  expect_echo();
  repeats_ = 0;
  Fiber& fiber = seated(task_.thread);
  task_.image.empty() ? fiber.reset(operate, task_.start.status) : fiber.restore(task_.image);
  give_turn(fiber);
  if (ending_.request && !fiber.paused_on_its_stack())
    throw Misconduct(
        fmt::format("at {} it runs on a stack of its own making, which snapcheck cannot follow",
                    text_of(*ending_.request->line)));
  if (ending_.request) fiber.save(ending_.image);
  ending_.status = fiber.status();
  return std::move(ending_);
}

void Executor::give_turn(Fiber& fiber) {
  const std::shared_ptr<Sandbox> sandbox = Sandbox::shared();
  const gate::Duty duty(*this, task_.thread == builder ? nullptr : &ground_.pages(),
                        {ground_.thread_pointer(task_.thread), Span::of(fiber.stack())});
  const Tripwires::Armed armed(tripwires_, task_.thread != builder);
  running = this;
  escaped_at_ = nullptr;
  if (task_.thread == builder) ground_.remember();
  const absl::Cleanup over = [&] {
    running = nullptr;
    if (task_.thread == builder) ground_.settle(ending_.result.empty() ? 0 : ending_.result[0]);
  };
  try {
    static_cast<void>(sandbox->give_turn(fiber, Sandbox::Rules::unwatched));
  } catch (const Misconduct& misconduct) {
    if (task_.thread == builder || escaped_at_ == nullptr) throw;
    // The sandbox speaks to the author of a shim model.
    std::string_view cause = misconduct.what();
    cause = cause.substr(0, std::min(cause.find(". Use "), cause.find(" without touching")));
    cause.remove_prefix(cause.starts_with("it keeps state") ? cause.find(": ") + 2 : 0);
    if (escape_ == Escape::failed_assertion)
      throw Broken{crash_free_id, fmt::format("has{}.", cause.substr(2))};
    throw Misconduct(
        fmt::format("snapcheck cannot follow it at {}: {}", text_of(*escaped_at_), cause));
  }
  if (error_) std::rethrow_exception(std::exchange(error_, nullptr));
}

void Executor::before_escape(Escape why) {
  gate::serve([&] {
    escaped_at_ = task_.thread == builder ? nullptr : line();
    escape_ = why;
    put_back();
  });
  gate::leave();
}

void Executor::catching(absl::FunctionRef<void()> work) {
  try {
    return work();
  } catch (...) {
    error_ = std::current_exception();
  }
  put_back();
  gate::leave();
  Sandbox::pause(nullptr);
}

void Executor::serve(absl::FunctionRef<void()> work) {
  gate::serve([&] { catching(work); });
}

void Executor::pause() {
  gate::leave();
  Sandbox::pause(nullptr);
  gate::enter();
}

const SourceLine* Executor::line() const {
  if (const SourceLine* found = lines::of_the_caller()) return found;
  const Method* method = task_.start.method;
  return method != nullptr ? &lines::named(method->file, method->line)
                           : &lines::named(model_.file, 1);
}

std::size_t Executor::word_at(const SourceLine& line) const {
  const auto found = task_.loosening->find(line.label);
  return found == task_.loosening->end() ? 0 : found->second;
}

void Executor::refuse(std::string_view what) const {
  if (task_.thread == builder)
    throw Misconduct(fmt::format("snapcheck cannot follow it: it {}", what));
  throw Misconduct(fmt::format("snapcheck cannot follow it at {}: it {}", text_of(*line()), what));
}

void Executor::crash(std::string_view what) const {
  if (task_.thread == builder) throw Misconduct(fmt::format("it {}", what));
  throw Broken{crash_free_id, fmt::format("{} at {}.", what, text_of(*line()))};
}

std::string Executor::perform(Deed deed) {
  if (task_.workspace == nullptr) throw NeedsMemory();
  if (deeds_->size() == most_deeds)
    refuse(
        "uses shared memory more than 250,000 times with no atomic or lock operation in between");
  repeats_ = met_.insert(deed.bytes.first).second ? 0 : repeats_ + 1;
  std::string answer = task_.workspace->perform(deed);
  deeds_->emplace_back(std::move(deed), answer);
  return answer;
}

std::string Executor::read_shared(Span bytes, const SourceLine* line, Deed::Kind kind) {
  for (const Notes::Loose* loose : {&notes().write, &notes().read}) {
    if ((loose == &notes().write ? loose->written : loose->bytes).covers(bytes))
      return {&loose->data[bytes.first - loose->bytes.first], bytes.size()};
  }
  return perform({kind, bytes, line});
}

void Executor::write_shared(Address first, std::string data, const SourceLine* line) {
  const Span bytes = Span::of(first, data.size());
  if (notes().read.bytes.overlaps(bytes)) notes().read = {};
  Notes::Loose& loose = notes().write;
  if (!loose.bytes.covers(bytes))
    return static_cast<void>(perform({Deed::write, bytes, line, std::move(data)}));
  std::ranges::copy(data, &loose.data[first - loose.bytes.first]);
  loose.written = loose.written.empty() ? bytes
                                        : Span{std::min(loose.written.first, first),
                                               std::max(loose.written.end, bytes.end)};
}

std::string Executor::fetch(Span bytes, const SourceLine* line) {
  if (bytes.size() > most_bytes_at_once)
    throw Broken{memory_safe_id, fmt::format("copies {} bytes at {}: it is out of bounds.",
                                             bytes.size(), text_of(*line))};
  std::string data;
  const auto take_own = [&](Address end) {
    data.append(bytes_at(bytes.first + data.size()), end - bytes.first - data.size());
  };
  for (const Span part :
       task_.thread == builder ? std::vector<Span>() : ground_.shared_parts(bytes)) {
    take_own(part.first);
    if (!part.empty()) data += read_shared(part, line, Deed::read);
  }
  take_own(bytes.end);
  return data;
}

void Executor::deposit(Address first, std::string_view data, const SourceLine* line) {
  Address done = first;
  const auto put_own = [&](Address end) {
    data.substr(done - first, end - done).copy(bytes_at(done), end - done);
  };
  for (const Span part : ground_.shared_parts(Span::of(first, data.size()))) {
    put_own(part.first);
    if (!part.empty())
      write_shared(part.first, std::string(data.substr(part.first - first, part.size())), line);
    done = part.end;
  }
  put_own(first + data.size());
}

std::size_t Executor::reusable(std::size_t size, std::size_t alignment) {
  return task_.thread == builder
             ? 0
             : as_number(perform({Deed::count_reusable,
                                  Span::of(std::max(alignment, alignof(std::max_align_t)), size),
                                  nullptr}));
}

Address Executor::allocate(std::size_t size, std::size_t alignment, std::size_t passed_over) {
  alignment = std::max(alignment, alignof(std::max_align_t));
  if (task_.thread != builder)
    return as_number(
        perform({Deed::allocate, Span::of(alignment, size), line(), as_bytes(passed_over)}));
  const Address block = ground_.allocate(size, alignment);
  if (block == 0)
    refuse(fmt::format("allocates more than {} MB", Ground::megabytes_for_the_builder));
  constexpr std::size_t most_named = 10'000;
  if (built_.size() < most_named) {
    std::vector<Address>& frames = built_.emplace_back(block, std::vector<Address>()).second;
    lines::find_frame([&](Address at) { return frames.emplace_back(at) == 0; });
  }
  return block;
}

void Executor::release(Address block) {
  if (task_.thread == builder) return ground_.release(block);
  if (block != address_of(notes().result.data()))
    perform({Deed::release, Span::of(block, 0), line()});
}

std::size_t Executor::measure(Address block) {
  if (task_.thread != builder)
    return as_number(perform({Deed::measure, Span::of(block, 0), line()}));
  const Block* found = ground_.block_at(block);
  return found != nullptr ? found->bytes.size() : 0;
}

bool Executor::before_instruction(mcontext_t& machine, Address fault) {
  bool is_done = false;
  catching([&] {
    const Instruction instruction(machine, gate::turn.thread_pointer);
    is_done =
        instruction.kind == Instruction::Kind::copy || instruction.kind == Instruction::Kind::fill;
    if (!is_done) return let_through(instruction, machine.gregs[REG_RIP], fault);
    const SourceLine* at = line();
    const Span target = instruction.uses[0].bytes;
    std::string data =
        instruction.kind == Instruction::Kind::copy ? fetch(instruction.uses[1].bytes, at) : "";
    while (data.size() < std::min(target.size(), most_bytes_at_once))
      data += as_bytes(machine.gregs[REG_RAX]).substr(0, instruction.width);
    deposit(target.first, data, at);
    instruction.skip(machine);
  });
  return !is_done;
}

void Executor::let_through(const Instruction& instruction, Address at, Address fault) {
  if (instruction.kind == Instruction::Kind::unknown ||
      std::ranges::none_of(instruction.uses, [&](auto& use) { return use.bytes.has(fault); }))
    refuse("uses shared memory with an instruction whose effect is not known");
  constexpr Address nearby = 64;
  const auto [echoed, call] = std::exchange(echo_, {});
  for (const Instruction::Use& use : instruction.uses) {
    gate::hold_open(use.bytes);
    if (use.reads && use.bytes == echoed && Span::of(call, nearby).has(at)) {
      displaced_.push_back({echoed, {bytes_at(echoed.first), echoed.size()}, nullptr});
      std::memset(bytes_at(echoed.first), 0, echoed.size());
      continue;
    }
    const lines::Place place = lines::place_of(at);
    // A block from before the check lies among the C library's own, with no red zone but a few
    // bytes.
    constexpr std::size_t slack = 16;
    const Block* block = ground_.block_ending_in({use.bytes.first - slack, use.bytes.end - 1});
    if (place.is_known && block != nullptr && !ground_.heap().has(use.bytes.first) &&
        ground_.shared_parts(use.bytes) != std::vector{use.bytes})
      throw Broken{
          memory_safe_id,
          fmt::format("goes at {} past the end of a block of {} bytes: it is out of bounds.",
                      text_of(*line()), block->bytes.size())};
    for (const Span part : ground_.shared_parts(use.bytes)) {
      // The C++ library counts the references to an exception so. As plain accesses, they may not
      // race.
      if (instruction.kind == Instruction::Kind::locked && place.owner != lines::Owner::cpp_library)
        refuse(
            "makes an atomic access that no compiler announced, in inline assembly or in code "
            "built without the flags of snapcheck::native");
      const SourceLine* from = place.line != nullptr ? place.line : line();
      if (task_.workspace == nullptr) throw NeedsMemory();
      const std::string bytes =
          use.reads
              ? read_shared(part, from,
                            place.owner == lines::Owner::c_library ? Deed::wide_read : Deed::read)
              : task_.workspace->peek(part);
      displaced_.push_back(
          {part, {bytes_at(part.first), part.size()}, use.writes ? from : nullptr});
      bytes.copy(bytes_at(part.first), part.size());
    }
  }
}

void Executor::after_instruction() {
  catching([&] {
    for (const Displaced& part : displaced_) {
      if (part.writer != nullptr)
        write_shared(part.bytes.first, {bytes_at(part.bytes.first), part.bytes.size()},
                     part.writer);
    }
    put_back();
  });
}

void Executor::put_back() {
  for (; !displaced_.empty(); displaced_.pop_back())
    displaced_.back().real.copy(bytes_at(displaced_.back().bytes.first), std::string::npos);
}

void Executor::on_crash(int signal, const mcontext_t& machine, Address fault) {
  catching([&] {
    if (signal == SIGABRT) crash("aborts");
    if (signal == SIGFPE) crash("makes an arithmetic error, such as a division by zero,");
    if (const std::string_view name = tripwires_.at(machine.gregs[REG_RIP]); !name.empty())
      refuse(fmt::format("comes to the instruction {}", name));
    if (signal == SIGILL || signal == SIGTRAP) crash("comes to a trap or an illegal instruction");
    const Fiber& own = *fibers()[task_.thread];
    if (own.overflows_at(bytes_at(fault))) refuse("uses more than 1 MB of stack");
    if (std::ranges::any_of(fibers(), [&](const Fiber* fiber) {
          return fiber != nullptr && Span::of(fiber->stack()).has(fault);
        }))
      refuse("uses a local variable of another thread, or of the constructor");
    if (task_.thread == builder) crash("crashed on a bad memory access");
    // A jump to nowhere leaves no instruction to decode, and no frames to name.
    const bool is_lost = fault == static_cast<Address>(machine.gregs[REG_RIP]);
    if (is_lost) throw Broken{memory_safe_id, "calls a function through a null or wild pointer."};

    throw Broken{memory_safe_id,
                 fmt::format("follows a {} pointer at {}.",
                             fault < page_bytes ? "null or wild" : "wild", text_of(*line()))};
  });
}

}  // namespace snapcheck::native

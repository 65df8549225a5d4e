// Runs one thread of real code for one step, and writes down its deeds.
//
// The state of shared memory is never in the real memory. Just before an instruction, the bytes
// that it uses are put there from a `Workspace`, and just after it they are taken out again.
#pragma once

#include <absl/container/flat_hash_set.h>

#include "harness/isolation/sandbox.hpp"
#include "harness/native/memory/request.hpp"
#include "harness/native/memory/workspace.hpp"
#include "harness/native/processor/instruction.hpp"
#include "harness/native/processor/tripwires.hpp"

namespace snapcheck::native {

/// An operation that has not begun.
struct Start {
  const Method* method = nullptr;
  detail::Arguments arguments = {};
  ThreadStatus status = {};
};

/// What a thread learns from its request.
struct Answer {
  std::string found = {};
  bool succeeded = true;
  bool spurious = false;
};

/// Where a step ends: at a request, or with the operation's result.
struct Ending {
  std::optional<Request> request = {};
  std::string image = {};
  Cells result = {};
  ThreadStatus status = {};
};

/// Each deed of a step, with its answer.
using Deeds = std::vector<std::pair<Deed, std::string>>;

/// By the label of a line whose plain accesses are atomic: the most bytes in each.
using Loosening = std::map<std::string, std::size_t, std::less<>>;

/// Thrown by a run with no workspace, at its first deed.
struct NeedsMemory {};

/// What the hooks keep for an operation. It lies at the base of the thread's stack, and so in its
/// image.
struct Notes {
  /// A loosened access that the compiler has announced, and that an instruction is about to make.
  /// A read has been made already, by steps. A write is kept here until steps can make it.
  struct Loose {
    Span bytes;
    /// Of a write: the part that has been written.
    Span written;
    std::size_t word;
    const SourceLine* line;
    std::array<char, 1024> data;
  };
  Loose read;
  Loose write;

  /// What the next look at the clock shows.
  std::int64_t seconds;
  /// The first words of the result, which would otherwise be on the shared heap.
  std::array<Value, 256> result;
};

/// It has pages of its own, so that a service need not open one to reach it.
class alignas(page_bytes) Executor final : gate::Keeper {
 public:
  /// Builds the object. Throws `Misconduct`.
  explicit Executor(const ModelType& model);

  [[nodiscard]] Ground& ground() { return ground_; }

  struct Task {
    ThreadId thread;
    Start start;
    /// If it is empty, the operation begins.
    std::string_view image;
    Answer answer;
    const Loosening* loosening;
    Workspace* workspace;
  };
  /// Throws `Broken`, `Misconduct` and `NeedsMemory`.
  [[nodiscard]] Ending run(Task task, Deeds& deeds);

  // The rest is for the hooks, which run on the thread's own stack.

  /// Null unless some turn, or a constructor, is under way.
  [[nodiscard]] static Executor* active();
  [[nodiscard]] ThreadId thread() const { return task_.thread; }
  [[nodiscard]] Notes& notes() const { return *notes_[task_.thread]; }
  [[nodiscard]] bool loosens() const { return loosens_; }
  /// Whether the step has gone over the same bytes so often that it seems to wait for another
  /// thread.
  [[nodiscard]] bool seems_to_poll() const { return repeats_ >= 64; }

  /// Clang announces an atomic load and then makes it too, just after `call`, for a result that it
  /// drops. That instruction is no access. No `bytes` means that none is expected.
  void expect_echo(Span bytes = {}, const void* call = nullptr) {
    echo_ = {bytes, address_of(call)};
  }

  /// Runs `work` as a service. What it throws ends the turn, and comes out of `run`.
  void serve(absl::FunctionRef<void()> work);
  /// Ends the step at the request that a service has just given to `ask`.
  static void pause();

  // These are for services.
  void ask(Request request) { ending_.request = std::move(request); }
  [[nodiscard]] const Answer& answer() const { return task_.answer; }
  [[nodiscard]] const SourceLine* line() const;
  [[nodiscard]] Numbering<Address>& subjects() { return subjects_; }
  /// 0 if the plain accesses of `line` are not loosened.
  [[nodiscard]] std::size_t word_at(const SourceLine& line) const;
  /// For any memory, shared or not.
  [[nodiscard]] std::string fetch(Span bytes, const SourceLine* line);
  void deposit(Address first, std::string_view data, const SourceLine* line);
  /// How many freed blocks it may be given, and how many of those it is not given.
  [[nodiscard]] std::size_t reusable(std::size_t size, std::size_t alignment);
  [[nodiscard]] Address allocate(std::size_t size, std::size_t alignment, std::size_t passed_over);
  void release(Address block);
  [[nodiscard]] std::size_t measure(Address block);
  /// `what` is a clause.
  [[noreturn]] void refuse(std::string_view what) const;
  [[noreturn]] void crash(std::string_view what) const;
  /// The sandbox is about to end the turn.
  void before_escape(Escape why);

 private:
  /// The real bytes that an instruction's own have displaced.
  struct Displaced {
    Span bytes;
    std::string real;
    /// Null if the instruction only reads them.
    const SourceLine* writer;
  };

  static void build();
  static void operate();
  bool before_instruction(mcontext_t& machine, Address fault) override;
  void after_instruction() override;
  void on_crash(int signal, const mcontext_t& machine, Address fault) override;
  void let_through(const Instruction& instruction, Address at, Address fault);

  void give_turn(Fiber& fiber);
  void catching(absl::FunctionRef<void()> work);
  void put_back();
  std::string perform(Deed deed);
  std::string read_shared(Span bytes, const SourceLine* line, Deed::Kind kind);
  void write_shared(Address first, std::string data, const SourceLine* line);

  const ModelType& model_;
  Ground ground_;
  Tripwires tripwires_;
  Task task_{};
  bool loosens_ = false;
  Deeds* deeds_ = nullptr;
  Ending ending_;
  std::exception_ptr error_;
  std::array<Notes*, max_threads> notes_{};
  std::vector<Displaced> displaced_;
  absl::flat_hash_set<Address> met_;
  int repeats_ = 0;
  Numbering<Address> subjects_;
  std::pair<Span, Address> echo_;
  /// Set once the sandbox is about to end the turn.
  const SourceLine* escaped_at_ = nullptr;
  Escape escape_ = Escape::other;
  /// The constructor's blocks, each with the frames that allocated it.
  std::vector<std::pair<Address, std::vector<Address>>> built_;
};

// The hooks define these three.

/// Whether a thread that the program has started is still running.
[[nodiscard]] bool program_has_threads();
/// Sends a thread's allocations, and its first uses of a `static`, to the active `Executor`.
[[nodiscard]] Interceptor& interceptor_for_real_code();
/// Before a call returns, and before any hook: makes the loosened write that is waiting, if there
/// is one.
void finish_loose_accesses();

}  // namespace snapcheck::native

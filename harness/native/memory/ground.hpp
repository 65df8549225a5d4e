// Where the shared memory of real code lies, and what it holds once the constructor has returned.
//
// It is the program's variables, the blocks that it allocated beforehand, each thread's
// `thread_local` variables, and a heap. The heap has a part for each thread, so the order in which
// threads allocate makes no difference to the addresses that they get.
#pragma once

#include <map>

#include "harness/isolation/hooks.hpp"
#include "harness/isolation/memory/program_data.hpp"
#include "harness/native/processor/gate.hpp"
#include "harness/shim/registry.hpp"

namespace snapcheck::native {

/// The constructor runs as one more thread.
inline constexpr ThreadId builder = max_threads;

/// The gap after each block, so that an access past its end is in no block.
inline constexpr std::size_t red_zone = 256;

struct Block {
  Span bytes;
  /// Null for one that is older than the object.
  const SourceLine* origin = nullptr;
  bool is_freed = false;
  /// Its thread has written to shared memory since it was allocated, and so may have given its
  /// address away.
  bool is_published = true;

  bool operator==(const Block&) const = default;

  template <class Hash>
  friend Hash AbslHashValue(Hash hash, const Block& b) {
    return Hash::combine(std::move(hash), b.bytes, b.origin, b.is_freed, b.is_published);
  }
};

class Ground {
 public:
  /// What libstdc++'s variable for `std::atomic::wait` is called.
  static constexpr std::string_view waiter_pool = "the library's count of waiters";
  static constexpr std::size_t megabytes_per_thread = 256;
  static constexpr std::size_t megabytes_for_the_builder = 2048;

  /// Each thread's allocations will go to `interceptor`.
  Ground(const ModelType& model, Interceptor& interceptor);
  Ground(const Ground&) = delete;
  Ground& operator=(const Ground&) = delete;
  ~Ground();

  /// Just before the constructor runs. From here to `settle`, no variable of snapcheck's may
  /// change.
  void remember();
  /// The constructor's heap. 0 if there is no room.
  [[nodiscard]] Address allocate(std::size_t size, std::size_t alignment);
  void release(Address block);
  void set_origin(Address block, const SourceLine* line);
  /// Once the constructor is over: keeps what it made, and takes back what it changed. `object` is
  /// 0 if it failed.
  void settle(Address object);

  [[nodiscard]] Address object() const { return object_; }
  [[nodiscard]] const gate::Pages& pages() const { return pages_; }
  [[nodiscard]] Address thread_pointer(ThreadId thread) const;
  [[nodiscard]] Span heap() const { return heap_; }
  [[nodiscard]] Span heap_of(ThreadId thread) const;
  /// The `thread_local` variables of the thread that snapcheck runs on, which cannot be closed.
  [[nodiscard]] Span real_thread_locals() const { return real_thread_locals_; }

  /// The parts of `bytes` that are shared memory, in order.
  [[nodiscard]] std::vector<Span> shared_parts(Span bytes) const;
  /// Writes what `bytes` hold at the start to `out`.
  void copy(Span bytes, char* out) const;
  /// Null if no block had this address at the start.
  [[nodiscard]] const Block* block_at(Address address) const;
  /// The block whose end is the last that is no later than the end of `ends`, if it is within them.
  [[nodiscard]] const Block* block_ending_in(Span ends) const;
  /// "count", "slots[1].key" or "heap(mine.cpp:12)+8". `block` is the one that has the address, if
  /// any.
  [[nodiscard]] const std::string& name_of(Address address, const Block* block);

 private:
  struct Part {
    Span bytes;
    /// Zeros follow.
    std::string contents;
  };

  void lay_out_thread_locals(Interceptor& interceptor);
  [[nodiscard]] Span thread_locals_of(ThreadId thread) const;
  [[nodiscard]] std::string variable_name(Address address);

  const ModelType& model_;
  Span mapping_;
  Span heap_;
  Span real_thread_locals_;
  Address real_pointer_ = gate::thread_pointer();
  /// The pages below a thread pointer, which hold the thread's variables.
  std::size_t below_pointer_ = 0;
  Address heap_end_ = 0;
  Address object_ = 0;
  /// By the end of each.
  std::map<Address, Part> parts_;
  std::map<Address, Block> blocks_;
  gate::Pages pages_;
  std::map<std::tuple<Address, Address, const SourceLine*>, std::string> names_;
  std::map<Address, Variable> variables_;
};

}  // namespace snapcheck::native

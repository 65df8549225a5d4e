// Shared memory while one thread takes one step on it.
//
// All that the step does to it is a row of *deeds*, each of which gets an answer. The workspace
// gives the answers, holds each deed to the rules of the heap, and notes what was touched.
#pragma once

#include "harness/native/memory/contents.hpp"
#include "harness/native/memory/request.hpp"

namespace snapcheck::native {

struct Deed {
  enum Kind : std::uint8_t {
    read,
    /// By the C library, which may read past the ends of a block and ignore what it finds there.
    wide_read,
    write,
    /// For these two, `bytes` starts at the alignment. The answer is how many freed blocks would
    /// do.
    count_reusable,
    /// `data` is how many of those it passes over. The answer is the address.
    allocate,
    release,
    /// The answer is the size of a block.
    measure,
  };

  Kind kind;
  Span bytes;
  const SourceLine* line;
  std::string data = {};

  bool operator==(const Deed&) const = default;
};

/// Real code has broken a property. `clause` goes after the name of the operation.
struct Broken {
  std::string_view property;
  std::string clause;
};

/// "mine.cpp:12", with the whole path.
[[nodiscard]] std::string text_of(const SourceLine& line);

/// An answer that is a number, and back.
[[nodiscard]] std::string as_bytes(Address number);
[[nodiscard]] Address as_number(std::string_view bytes);

/// Its functions throw `Broken`, and `Misconduct` for what cannot be followed.
class Workspace {
 public:
  Workspace(Contents& contents, ContentsId start, ThreadId thread, bool reuses_blocks);

  /// Gives the deed's answer.
  std::string perform(const Deed& deed);
  /// The step's atomic access. If it is `overtaken`, what it stores does not stay in memory.
  void access_atomically(const Request& request, const std::optional<std::string>& stored,
                         bool overtaken);

  /// It is no access, and so the step must not depend on what it gives.
  [[nodiscard]] std::string peek(Span bytes) const { return contents_.read(now_, bytes, changes_); }

  [[nodiscard]] ContentsId contents();
  /// Without repeats. `Exposed` leaves out the atomic one, and those on a block that has come and
  /// gone unseen.
  enum class Which : bool { all, exposed };
  [[nodiscard]] std::vector<Touch> touches(Which which) const;
  /// Whether it allocated while it could have got back a shared block that had been freed.
  [[nodiscard]] bool could_reuse() const { return could_reuse_; }

 private:
  struct Noted {
    Touch touch;
    std::optional<Block> block;
  };

  void touch(Span bytes, Touch::Kind kind, const SourceLine* line,
             Touch::Manner manner = Touch::plain);
  void put(Span bytes, std::string_view data);
  void publish_by(Span written);
  [[nodiscard]] std::vector<Block*> reusable(Span wanted);
  [[nodiscard]] Block* listed(Address address);
  std::string read(const Deed& deed);
  Address allocate(const Deed& deed);
  void release(Address address, const SourceLine* line);
  [[nodiscard]] Block block_starting_at(Address address, const SourceLine* line) const;

  Contents& contents_;
  ContentsId now_;
  ThreadId thread_;
  bool reuses_blocks_;
  Contents::Chunks changes_;
  Blocks blocks_;
  std::vector<Noted> noted_;
  bool could_reuse_ = false;
};

}  // namespace snapcheck::native

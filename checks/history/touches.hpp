// The bytes that one step of real C++ touches.
//
// Such a step is one atomic or lock operation, and then the plain accesses up to the next:
//
//   m.lock();  total += k;  ++count;  m.unlock();
//   └────────── step 1 ───────────┘  └─ step 2 ─
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace snapcheck {

/// A line of the user's own code.
struct SourceLine {
  std::string file;
  int number = 0;
  /// "seqlock.hpp:31"
  std::string label;
};

using Address = std::uintptr_t;

struct Touch {
  enum Kind : std::uint8_t { read, write, allocation, release };
  /// How far it is atomic. A *loosened* access is a plain one that is taken to be atomic.
  enum Manner : std::uint8_t { plain, loosened, atomic };

  Address address = 0;
  std::size_t size = 0;
  Kind kind = read;
  Manner manner = plain;
  const SourceLine* line = nullptr;
  /// What the memory is called.
  const std::string* name = nullptr;

  [[nodiscard]] bool overlaps(const Touch& other) const {
    return address < other.address + other.size && other.address < address + size;
  }
  bool operator==(const Touch&) const = default;

  template <class Hash>
  friend Hash AbslHashValue(Hash hash, const Touch& t) {
    return Hash::combine(std::move(hash), t.address, t.size, t.kind, t.manner, t.line, t.name);
  }
};

/// Two touches that are a data race, unless one happens before the other.
struct Clash {
  const Touch* earlier;
  const Touch* later;
};

class Touches {
 public:
  /// Of an earlier step, the touches that may still be in a race.
  enum class Part : std::uint8_t { all, plain };

  explicit Touches(std::vector<Touch> touches);

  /// In order, so the atomic one is first.
  [[nodiscard]] const std::vector<Touch>& all() const { return touches_; }
  [[nodiscard]] bool has_plain() const {
    return !touches_.empty() && touches_.back().manner == Touch::plain;
  }
  [[nodiscard]] std::optional<Clash> clash_with(const Touches& later, Part part) const {
    if (((written_ & later.used_) | (used_ & later.written_)) == 0) return std::nullopt;
    return first_clash(later, part);
  }
  [[nodiscard]] bool allocates(const Touch& bytes) const;

 private:
  [[nodiscard]] std::optional<Clash> first_clash(const Touches& later, Part part) const;

  std::vector<Touch> touches_;
  /// A bit for each word, counting round. Most pairs of steps have none in common.
  std::uint64_t used_ = 0;
  std::uint64_t written_ = 0;
};

}  // namespace snapcheck

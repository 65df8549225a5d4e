// A summary is what of the past the axioms can still see. Two runs with equal summaries, and equal
// threads and registers, are searched as one.
//
//   run 1   w0 stores   w1 stores   w0 returns   w1 returns
//   run 2   w1 stores   w0 stores   w1 returns   w0 returns
//
// The writes overlap in both, and are to different cells, so no axiom will ask which came first.
// But had w0 returned before w1 began, a later scan must respect that, so the summary would differ.
//
// A summary must decide its properties, and with the next step it must decide the next summary.
// Then runs with equal summaries get equal verdicts however they go on.
#pragma once

#include <functional>
#include <string>

#include "checks/axioms/catalog.hpp"

namespace snapcheck {

/// The bytes of a summary.
class Key {
 public:
  /// Small numbers take one byte, and no number's bytes are the start of another's.
  [[gnu::always_inline]] Key& operator<<(std::int64_t number) {
    const auto code = static_cast<std::uint64_t>(number) + 2;
    if (code < more && size_ < room_.size()) {
      room_[size_++] = static_cast<char8_t>(code);
    } else {
      add_slowly(code);
    }
    return *this;
  }
  /// Adds `count` bits, each of which can only make it easier to break a property. They come last.
  void add_grounds(std::uint64_t bits, int count) {
    for (; count > 0; count -= 8, bits >>= 8, ++grounds_) {
      if (size_ == room_.size()) room_.resize(2 * size_ + 64);
      room_[size_++] = static_cast<char8_t>(bits);
    }
  }
  void clear() { size_ = grounds_ = 0; }
  /// How many of the last bytes are grounds.
  [[nodiscard]] std::size_t grounds() const { return grounds_; }
  [[nodiscard]] std::string_view bytes() const {
    return {reinterpret_cast<const char*>(room_.data()), size_};
  }

 private:
  /// Marks a byte that is not its number's last.
  static constexpr std::uint64_t more = 0x80;

  [[gnu::noinline]] void add_slowly(std::uint64_t code) {
    constexpr std::size_t longest_number = 10;
    if (size_ + longest_number > room_.size()) room_.resize(2 * size_ + 64);
    for (; code >= more; code /= more) room_[size_++] = static_cast<char8_t>(code | more);
    room_[size_++] = static_cast<char8_t>(code);
  }

  /// Not of `char`: after storing one, the compiler must load all its variables again.
  std::u8string room_;
  std::size_t size_ = 0;
  std::size_t grounds_ = 0;
};

/// Whether two keys are equal but for their last `grounds` bytes, in which `key` has every bit that
/// `other` has.
[[nodiscard]] bool has_all_grounds_of(std::string_view key, std::string_view other,
                                      std::size_t grounds);

struct Summary {
  /// Whether a step can change the summary other than by beginning or ending an operation.
  std::function<bool(const RegisterInfo&, const Step&)> depends_on;
  /// `abandoned` are the threads whose drafts can no longer be handed on, and so are left out.
  std::function<void(const Subject&, ThreadSet abandoned, Key&)> write;
  /// As for `lean_order_summary`.
  bool is_lean = false;
};

/// Decides the given properties of `Scope::order`.
[[nodiscard]] Summary order_summary(const Witness& witness, const Properties& properties);
/// Tells whether some run breaks each property, but not which. It forgets how a finished scan came
/// by its values, so each step at which a scan returns must be judged. And whatever steps break a
/// property after one summary break it after any other that `has_all_grounds_of` that one.
[[nodiscard]] Summary lean_order_summary(const Witness& witness, const Properties& properties);
/// Whether the last step can have changed a verdict of `Scope::order`. Those properties see
/// a virtual scan only once it has read B, or in a relay once it is published. So most steps make
/// no difference to them.
[[nodiscard]] bool can_change_order_verdicts(const Subject& subject);
/// Decides the given properties of `Scope::structure`.
[[nodiscard]] Summary structure_summary(const Witness& witness, const Properties& properties);

/// Decides the properties of `Scope::phases`.
[[nodiscard]] Summary phases_summary(const Witness& witness);

/// The scopes that have a summary.
inline constexpr std::array summarized_scopes{Scope::order, Scope::structure, Scope::phases};

/// Decides those of `properties` that are of `scope`, which must be in `summarized_scopes`.
[[nodiscard]] inline Summary summary_for(Scope scope, const Witness& witness,
                                         const Properties& properties) {
  if (scope == Scope::phases) return phases_summary(witness);
  return (scope == Scope::order ? order_summary : structure_summary)(witness,
                                                                     within(properties, scope));
}

}  // namespace snapcheck

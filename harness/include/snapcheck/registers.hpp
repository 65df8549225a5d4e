// The shared memory of a model. Each access is one step, at which another thread may take over.
//
// Every access takes a memory order last, as those of `std::atomic` do. It is seq_cst if left out.
#pragma once

#include <atomic>
#include <concepts>
#include <cstring>
#include <new>
#include <string>
#include <string_view>
#include <vector>

#include "snapcheck/access.hpp"
#include "snapcheck/values.hpp"

namespace snapcheck {

/// The name of a step, such as the paper's "wa". It picks up its own source line.
struct Label {
  // NOLINTNEXTLINE(google-explicit-constructor): a label is written as a string literal
  Label(const char* name, const char* in_file = __builtin_FILE(), int at_line = __builtin_LINE())
      : text(name), file(in_file), line(at_line) {}

  const char* text;
  const char* file;
  int line;
};

namespace detail {

struct Declaration {
  std::string name;
  RegisterKind kind;
  std::string_view initial;
  bool optional;
  std::string (*text)(std::string_view bytes);
};

struct Request {
  RegisterId reg;
  Access access;
  Label label;
  std::memory_order order;
  /// For an SC or a CAS that fails.
  std::memory_order on_failure;
  std::string_view operand = {};
  std::string_view expected = {};
  /// For fetch-add: the bytes of a sum.
  std::string (*add)(std::string_view, std::string_view) = nullptr;
};

struct Response {
  /// It lies outside the thread, is aligned for any type, and lasts until the thread's next step.
  std::string_view value;
  bool succeeded;
};

inline constexpr std::memory_order by_default = std::memory_order_seq_cst;

/// What is left of an order if the step stores nothing.
[[gnu::always_inline]] constexpr std::memory_order without_release(std::memory_order order) {
  if (order == std::memory_order_acq_rel) return std::memory_order_acquire;
  return order == std::memory_order_release ? std::memory_order_relaxed : order;
}

RegisterId declare(const Declaration& declaration);
Response perform(const Request& request);

/// The value that a step found, decoded where it lies.
///
/// A call that returns a struct leaves a copy in its caller's frame, and such dead copies keep
/// equal states apart. So the methods that give a value are inlined, and copy it from here straight
/// to the model's variable.
template <class T>
const T& found_in(const Response& response) {
  const T value = Bytes<T>::decode(response.value);
  void* place = const_cast<char*>(response.value.data());
  return *std::launder(static_cast<const T*>(std::memcpy(place, &value, sizeof(T))));
}

template <class T>
class BasicRegister {
 public:
  [[nodiscard, gnu::always_inline]] T read(Label label,
                                           std::memory_order order = detail::by_default) const {
    return fetch(Access::read, label, order);
  }
  void write(const T& value, Label label, std::memory_order order = detail::by_default) {
    perform({id_, Access::write, label, order, order, Bytes<T>(value).view()});
  }

 protected:
  BasicRegister(std::string name, RegisterKind kind, const T& initial)
      : id_(declare({std::move(name), kind, Bytes<T>(initial).view(), is_optional<T>,
                     [](std::string_view bytes) { return to_text(Bytes<T>::decode(bytes)); }})) {}

  /// GCC drops its own dead copy only if the value passes through two inlined calls.
  [[nodiscard, gnu::always_inline]] T fetch(Access access, const Label& label,
                                            std::memory_order order) const {
    return look(access, label, order);
  }
  [[nodiscard]] const T& look(Access access, const Label& label, std::memory_order order) const {
    return found_in<T>(perform({id_, access, label, order, order}));
  }

  RegisterId id_;
};

template <class T>
class UpdateRegister : public BasicRegister<T> {
 public:
  /// Stores a value, and returns the one from before, in one step.
  [[gnu::always_inline]] T exchange(const T& value, Label label,
                                    std::memory_order order = detail::by_default) {
    return replace(value, label, order);
  }

  /// Compare-and-swap. It compares values, and so is open to ABA.
  bool cas(const T& expected, const T& desired, Label label,
           std::memory_order order = detail::by_default) {
    return cas(expected, desired, label, order, without_release(order));
  }
  bool cas(const T& expected, const T& desired, Label label, std::memory_order order,
           std::memory_order on_failure) {
    return compare_and_swap(expected, desired, label, order, on_failure).succeeded;
  }
  /// The same, and it sets `found` to the value that was there, whether or not it succeeds.
  bool cas(const T& expected, const T& desired, T& found, Label label,
           std::memory_order order = detail::by_default) {
    return cas(expected, desired, found, label, order, without_release(order));
  }
  bool cas(const T& expected, const T& desired, T& found, Label label, std::memory_order order,
           std::memory_order on_failure) {
    const Response response = compare_and_swap(expected, desired, label, order, on_failure);
    found = Bytes<T>::decode(response.value);
    return response.succeeded;
  }

  /// Wraps round, and returns the value from before.
  T fetch_add(T amount, Label label,
              std::memory_order order = detail::by_default) requires std::integral<T> {
    const auto add = [](std::string_view x, std::string_view y) {
      T sum{};
      __builtin_add_overflow(Bytes<T>::decode(x), Bytes<T>::decode(y), &sum);
      return std::string(Bytes<T>(sum).view());
    };
    return Bytes<T>::decode(
        perform(
            {this->id_, Access::fetch_add, label, order, order, Bytes<T>(amount).view(), {}, add})
            .value);
  }

 protected:
  UpdateRegister(std::string name, const T& initial)
      : BasicRegister<T>(std::move(name), RegisterKind::read_modify_write, initial) {}

 private:
  const T& replace(const T& value, const Label& label, std::memory_order order) {
    return found_in<T>(
        perform({this->id_, Access::exchange, label, order, order, Bytes<T>(value).view()}));
  }
  [[gnu::always_inline]] Response compare_and_swap(const T& expected, const T& desired, Label label,
                                                   std::memory_order order,
                                                   std::memory_order on_failure) {
    const Bytes<T, true> from(expected);
    const Bytes<T> to(desired);
    return perform(
        {this->id_, Access::compare_and_swap, label, order, on_failure, to.view(), from.view()});
  }
};

}  // namespace detail

/// An atomic register, with `read` and `write`.
template <class T>
class Register : public detail::BasicRegister<T> {
 public:
  explicit Register(std::string name, const T& initial = T{})
      : detail::BasicRegister<T>(std::move(name), RegisterKind::atomic, initial) {}
};

/// Adds LL, SC and VL. Any write breaks every link, even a write of the same value, and nothing
/// fails spuriously. A link lasts until its operation returns.
template <class T>
class LLSCRegister : public detail::BasicRegister<T> {
 public:
  explicit LLSCRegister(std::string name, const T& initial = T{})
      : detail::BasicRegister<T>(std::move(name), RegisterKind::llsc, initial) {}

  [[gnu::always_inline]] T ll(Label label, std::memory_order order = detail::by_default) {
    return this->fetch(Access::load_link, label, order);
  }
  bool sc(const T& value, Label label, std::memory_order order = detail::by_default) {
    const detail::Bytes<T> bytes(value);
    return detail::perform({this->id_, Access::store_conditional, label, order,
                            detail::without_release(order), bytes.view()})
        .succeeded;
  }
  [[nodiscard]] bool vl(Label label, std::memory_order order = detail::by_default) const {
    return detail::perform({this->id_, Access::validate, label, order, order}).succeeded;
  }
};

/// Adds `exchange` and `cas`, and for a whole number `fetch_add`.
template <class T>
class CASRegister : public detail::UpdateRegister<T> {
 public:
  explicit CASRegister(std::string name, const T& initial = T{})
      : detail::UpdateRegister<T>(std::move(name), initial) {}
};

/// The same, for a counter.
template <std::integral T>
class FetchAddRegister : public detail::UpdateRegister<T> {
 public:
  explicit FetchAddRegister(std::string name, T initial = 0)
      : detail::UpdateRegister<T>(std::move(name), initial) {}
};

/// Ordinary data, which is not atomic. Two accesses that nothing orders, one of them a write, are a
/// data race, and break `race-free`.
template <class T>
class Plain : private detail::BasicRegister<T> {
 public:
  explicit Plain(std::string name, const T& initial = T{})
      : detail::BasicRegister<T>(std::move(name), RegisterKind::plain, initial) {}

  [[nodiscard, gnu::always_inline]] T read(Label label) const {
    return detail::BasicRegister<T>::read(label);
  }
  void write(const T& value, Label label) { detail::BasicRegister<T>::write(value, label); }
};

/// As `std::atomic_thread_fence`. It is a step.
inline void fence(std::memory_order order, Label label) {
  detail::perform({0, Access::fence, label, order, order});
}

/// An array of registers, or of arrays. The arguments after the size go to each element.
template <class Element>
class Array {
 public:
  template <class... Arguments>
  Array(const std::string& name, int size, const Arguments&... arguments)
      : what_("the index into " + name) {
    for (int k = 0; k < size; ++k) {
      elements_.emplace_back(name + '[' + std::to_string(k) + ']', arguments...);
    }
  }

  Element& operator[](std::int64_t index) {
    detail::check_index(what_, index, static_cast<std::int64_t>(elements_.size()));
    return elements_[static_cast<std::size_t>(index)];
  }

 private:
  std::string what_;
  std::vector<Element> elements_;
};

}  // namespace snapcheck

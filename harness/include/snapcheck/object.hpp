// The header for any object that is not an array of cells. It takes the algorithm, an ordinary
// class as its specification, and a lambda for each call, which is applied to both:
//
//   const auto counter = Object<Striped, PlainCounter>({.name = "counter"})
//       .call("add", [](auto& c, Value k) { c.add(k); })
//       .call("total", [](auto& c) { return c.total(); });
#pragma once

#include "snapcheck/model.hpp"
#include "snapcheck/results.hpp"

namespace snapcheck {

/// A concurrent algorithm. As in a `Model`, its members are registers and constants.
class Algorithm {
 public:
  Algorithm();
  Algorithm(const Algorithm&) = delete;
  Algorithm& operator=(const Algorithm&) = delete;
  virtual ~Algorithm() = default;

  /// The index of the calling thread.
  [[nodiscard]] static ThreadId pid();

  const int processes;  ///< the number of threads
};

struct ObjectInfo {
  std::string name;
  std::string summary = {};
  /// What `check` runs when it is given no scenario. If left out, two threads make each call.
  std::string scenario = {};
  /// If left out, the threads are only held to finish.
  std::optional<Progress> progress = {};
};

struct CallContract {
  /// One thread makes all the calls of this name.
  bool one_thread = false;
};

namespace detail {

/// Returns the model as the registry keeps it, to which calls can be added.
ModelType& enrol_object(ObjectInfo info, ModelType type);
void add_method(ModelType& type, Method method);
/// It is in the library snapcheck::native.
void take_as_real_code(ModelType& type);

template <std::size_t>
using Argument = Value;

/// A lambda, applied to a `T` and so many arguments.
template <class Lambda, class T, class Indices>
struct Application;

template <class Lambda, class T, std::size_t... k>
struct Application<Lambda, T, std::index_sequence<k...>> {
  static constexpr bool compiles =
      requires(const Lambda& lambda, T& object, Argument<k>... values) {
    lambda(object, values...);
  };

  template <class Same = Lambda>
  using Result =
      decltype(std::declval<const Same&>()(std::declval<T&>(), std::declval<Argument<k>&>()...));

  static void apply(const void* lambda, void* object, const Arguments& given, ResultWords& words) {
    [[maybe_unused]] Arguments arguments = given;
    const Lambda& call = *static_cast<const Lambda*>(lambda);
    if constexpr (std::is_void_v<Result<>>) {
      call(*static_cast<T*>(object), arguments[k]...);
    } else {
      auto&& result = call(*static_cast<T*>(object), arguments[k]...);
      add_result<Result<>>(words, result);
    }
  }
};

template <class Lambda, class T, std::size_t arity>
using Applied = Application<Lambda, T, std::make_index_sequence<arity>>;

/// More than `max_arguments` if no number of arguments will do.
template <class Lambda, class T, std::size_t arity = 0>
constexpr std::size_t arity_of() {
  if constexpr (arity <= max_arguments) {
    if constexpr (!Applied<Lambda, T, arity>::compiles) return arity_of<Lambda, T, arity + 1>();
  }
  return arity;
}

template <class Result, class Lambda, class First, class... Rest>
std::negation<std::is_reference<First>> copies_its_first(Result (Lambda::*)(First, Rest...) const);

/// Such a lambda would change a copy, and so make a specification that never changes.
template <class Lambda, class T>
concept TakesACopy = decltype(copies_its_first(&Lambda::template operator()<T>))::value;

}  // namespace detail

/// Makes an object known by its name. Define one at namespace scope. With no `Specification`, the
/// object is its own, one call at a time.
template <class T, class Specification = T>
class Object {
  static_assert(
      std::is_default_constructible_v<T> && std::is_default_constructible_v<Specification>,
      "the object and its specification each need a public constructor with no arguments");

 public:
  explicit Object(ObjectInfo info, const char* file = __builtin_FILE()) {
    if constexpr (std::is_default_constructible_v<T> &&
                  std::is_default_constructible_v<Specification>) {
      detail::ModelType type = detail::type_of<T>(file);
      type.create_specification = []() -> void* { return new Specification(); };
      type.is_own_specification = std::is_same_v<T, Specification>;
      type_ = &detail::enrol_object(std::move(info), std::move(type));
    }
  }

  /// Declares a call. `lambda` takes `auto&` and up to three integers.
  template <class Lambda>
  // NOLINTNEXTLINE(modernize-use-nodiscard): the last of a chain may be dropped
  Object call(const std::string& name, Lambda lambda, CallContract contract = {},
              const char* file = __builtin_FILE(), int line = __builtin_LINE()) const {
    constexpr std::size_t arity = detail::arity_of<Lambda, T>();
    using OnObject = detail::Applied<Lambda, T, arity>;
    using OnSpecification = detail::Applied<Lambda, Specification, arity>;
    if constexpr (arity > detail::max_arguments || detail::TakesACopy<Lambda, Specification>) {
      static_assert(
          !sizeof(Lambda*),
          "a call is a lambda, not mutable, that takes auto& and up to three integers, as in "
          "[](auto& c, Value k) { c.add(k); }. Both classes need the members that it uses");
    } else if constexpr (!OnSpecification::compiles) {
      static_assert(!sizeof(Lambda*),
                    "a call's lambda is applied to the specification too: it must take auto&, and "
                    "both classes need the members that it uses");
    } else {
      using Result = typename OnObject::template Result<>;
      using Shape = detail::ResultShape<Result>;
      constexpr bool alike =
          std::is_same_v<Shape, detail::ResultShape<typename OnSpecification::template Result<>>>;
      static_assert(Shape::valid,
                    "a call returns nothing, a number, a bool or an enum, or an optional, pair, "
                    "tuple or range of such things. For a struct s, return std::tuple(s.x, s.y)");
      static_assert(alike || !Shape::valid,
                    "a call must return the same kind of result from the object and from its "
                    "specification: two numbers, two bools, two ranges of numbers, and so on");
      if constexpr (Shape::valid && alike) {
        detail::add_method(*type_, {name, static_cast<int>(arity), contract.one_thread,
                                    !std::is_void_v<Result>, new Lambda(std::move(lambda)),
                                    OnObject::apply, OnSpecification::apply, file, line});
      }
    }
    return *this;
  }

 protected:
  detail::ModelType* type_ = nullptr;
};

}  // namespace snapcheck

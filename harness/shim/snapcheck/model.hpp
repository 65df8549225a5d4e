// The one header that a model includes.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "snapcheck/registers.hpp"
#include "snapcheck/witness.hpp"

namespace snapcheck {

/// The values of some local variables: trivially copyable ones, or containers of such.
class Locals {
 public:
  template <class... Values>
  // NOLINTNEXTLINE(google-explicit-constructor): locals are written as a list in braces
  Locals(const Values&... values) {
    (add(values), ...);
  }

  std::string bytes;

 private:
  template <class T>
  void add(const T& value) {
    if constexpr (std::is_trivially_copyable_v<T>) {
      bytes += detail::Bytes<T>(value).view();
    } else {
      add(value.size());
      for (const typename T::value_type& element : value) add(element);
    }
  }
};

/// A snapshot algorithm. Its members are registers and constants: one object serves every thread
/// and every run, so all that changes must be in a register or a local variable.
class Model {
 public:
  Model();
  Model(const Model&) = delete;
  Model& operator=(const Model&) = delete;
  virtual ~Model() = default;

  virtual void write(Cell i, Value v) = 0;
  virtual Snapshot scan() = 0;

 protected:
  /// The index of the calling thread.
  [[nodiscard]] static ThreadId pid();

  /// An optional hint, and no step: from here on this procedure uses only these of its locals.
  /// Runs that differ only in the others are then searched once. Callers must have given hints of
  /// their own before the call. An operation's arguments and `pid()` need not be named.
  static void live(const Locals& locals = {}, const char* procedure = __builtin_FUNCTION(),
                   const char* file = __builtin_FILE(), int line = __builtin_LINE());

  const int n;          ///< the number of cells
  const int processes;  ///< the number of threads
};

/// The scenarios for which an algorithm is meant.
struct Contract {
  bool single_writer = false;   ///< each cell is written by one thread
  bool single_scanner = false;  ///< one thread does all the scans
};

struct ModelInfo {
  std::string name;
  std::string summary = {};
  /// What `check` runs when it is given no scenario.
  std::string scenario = "w0=1 w1=2 | scan";
  Contract contract = {};
  /// For n cells and so many threads.
  StepBounds (*bounds)(int n, int processes) = nullptr;
  /// With one, the paper's axioms are checked too.
  std::optional<Witness> witness = {};
};

/// A model that departs from `parent` in one way, and keeps its contract, bounds and witness.
[[nodiscard]] ModelInfo variant_of(ModelInfo parent, const std::string& name, std::string summary,
                                   std::string scenario);

namespace detail {

struct ModelType {
  ModelInfo info;
  std::unique_ptr<Model> (*create)();
  std::size_t size;
  const char* file;
};

void enrol(ModelType type);

}  // namespace detail

/// Makes a model known by its name. Define one at namespace scope.
template <class M>
struct Registration {
  explicit Registration(ModelInfo info, const char* file = __builtin_FILE()) {
    detail::enrol({std::move(info),
                   []() -> std::unique_ptr<Model> { return std::make_unique<M>(); }, sizeof(M),
                   file});
  }
};

}  // namespace snapcheck

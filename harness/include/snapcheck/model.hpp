// The one header that a model includes.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "snapcheck/per_thread.hpp"
#include "snapcheck/registers.hpp"
#include "snapcheck/witness.hpp"

namespace snapcheck {

/// The argument of `Model::live`, which does nothing.
struct Locals {
  template <class... Values>
  // NOLINTNEXTLINE(google-explicit-constructor): locals are written as a list in braces
  Locals(const Values&... /*values*/) {}
};

/// A snapshot algorithm. Its members are registers and constants: one object serves every thread
/// and every run, so all that changes must be in a register, a `PerThread` or a local variable.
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

  /// Does nothing. It is here so that models which call it still compile.
  static void live(const Locals& /*locals*/ = {}, const char* /*procedure*/ = nullptr,
                   const char* /*file*/ = nullptr, int /*line*/ = 0) {}

  const int n;          ///< the number of cells
  const int processes;  ///< the number of threads
};

struct ModelInfo {
  std::string name;
  std::string summary = {};
  /// What `check` runs when it is given no scenario.
  std::string scenario = "w0=1 w1=2 | scan";
  Contract contract = {};
  /// The step bounds, given the numbers of cells and of threads.
  StepBounds (*bounds)(int n, int processes) = nullptr;
  /// With a witness, the paper's axioms are checked too.
  std::optional<Witness> witness = {};
  /// The progress condition that `check` asks of the model. Wait-freedom if left out.
  std::optional<Progress> progress = {};
};

/// A model that differs from `parent` in one way, with its contract, bounds, witness and progress.
[[nodiscard]] ModelInfo variant_of(ModelInfo parent, const std::string& name, std::string summary,
                                   std::string scenario);

class Instance;
class RealCode;

namespace detail {

struct Method;

struct ModelType {
  ModelInfo info;
  void* (*create)();
  void (*destroy)(void*);
  std::size_t size;
  const char* file;
  /// The compiler's name for its `type_of`, which contains the name of the model's class.
  const char* registration = "";
  /// The address of its `marker_of`.
  const void* marker = nullptr;
  /// For a snapshot of an array. Null for an `Object`, which has the rest instead.
  Model* (*as_model)(void*) = nullptr;
  void* (*create_specification)() = nullptr;
  bool is_own_specification = false;
  std::vector<const Method*> methods = {};
  /// For a `Native` object: makes the front end that runs it.
  std::unique_ptr<RealCode> (*run_as_real_code)(Instance&) = nullptr;

  [[nodiscard]] bool is_real_code() const { return run_as_real_code != nullptr; }
  [[nodiscard]] bool is_object() const { return as_model == nullptr; }
};

/// Leads to a model's class in the debugging information, where its members have names.
template <class M>
M* marker_of = nullptr;

template <class M>
ModelType type_of(const char* file) {
  return {{},
          []() -> void* { return new M(); },
          [](void* model) { std::default_delete<M>()(static_cast<M*>(model)); },
          sizeof(M),
          file,
          __PRETTY_FUNCTION__,
          &marker_of<M>};
}

template <class M>
ModelType snapshot_type(const ModelInfo& info, const char* file) {
  ModelType type = type_of<M>(file);
  type.info = info;
  type.as_model = [](void* model) -> Model* { return static_cast<M*>(model); };
  return type;
}

ModelType& enrol(const ModelType& type);
/// Tells the watch on the program's memory that no model will touch this block of the heap.
void leave_unwatched(const void* block);

}  // namespace detail

/// Makes a model known by its name. Define one at namespace scope.
template <class M>
struct Registration {
  explicit Registration(const ModelInfo& info, const char* file = __builtin_FILE()) {
    detail::enrol(detail::snapshot_type<M>(info, file));
  }
};

}  // namespace snapcheck

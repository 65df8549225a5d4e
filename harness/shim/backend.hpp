// What the shim's calls go to while model code runs.
#pragma once

#include <string>

#include "snapcheck/model.hpp"

namespace snapcheck {

struct Hint {
  const Locals& locals;
  const char* procedure;
  const char* file;
  int line;
};

class Backend {
 public:
  /// Set only while a model is being built or run.
  static inline Backend* active = nullptr;

  virtual RegisterId declare(const detail::Declaration& declaration) = 0;
  virtual detail::Response perform(const detail::Request& request) = 0;
  virtual void hint(const Hint& hint) = 0;
  /// Does not return.
  virtual void fail(std::string cause) = 0;
  [[nodiscard]] virtual ThreadId thread() const = 0;
  [[nodiscard]] virtual int cells() const = 0;
  [[nodiscard]] virtual int threads() const = 0;

 protected:
  ~Backend() = default;
};

}  // namespace snapcheck

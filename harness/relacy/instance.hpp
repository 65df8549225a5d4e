// A model built for one scenario: the object, its registers, and the values met in them.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <deque>
#include <memory>

#include "harness/input/problem.hpp"
#include "harness/shim/backend.hpp"

namespace snapcheck {

class Instance {
 public:
  explicit Instance(Problem problem) : problem_(std::move(problem)) {}

  [[nodiscard]] const Problem& problem() const { return problem_; }
  [[nodiscard]] std::shared_ptr<const Layout> layout() const { return layout_; }
  [[nodiscard]] int register_count() const { return static_cast<int>(tables_.size()); }
  [[nodiscard]] const RegisterInfo& info(RegisterId reg) const { return layout_->registers[reg]; }
  /// A history in which nothing has begun.
  [[nodiscard]] History blank_history() const;

  RegisterId declare(const detail::Declaration& declaration);
  ValueId id_of(RegisterId reg, std::string_view bytes);
  [[nodiscard]] std::string_view bytes_of(RegisterId reg, ValueId value) const {
    return tables_[reg].values[value];
  }
  const Site* site_of(const Label& label);
  /// Why a step cannot play the role that the witness gives its label. Empty if it can.
  [[nodiscard]] std::string miscast(const Site& site, RegisterId reg) const;

 private:
  struct Table {
    bool optional;
    std::string (*text)(std::string_view);
    std::deque<std::string> values = {};
    absl::flat_hash_map<std::string, ValueId> ids = {};
  };

  Problem problem_;
  std::shared_ptr<Layout> layout_ = std::make_shared<Layout>();
  std::deque<Table> tables_;
  absl::flat_hash_map<std::tuple<std::string_view, const char*, int>, const Site*> sites_;
};

}  // namespace snapcheck

// What is known of a model in one scenario: its registers, and the values and lines met so far.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <deque>
#include <memory>

#include "checks/consistency/specification.hpp"
#include "harness/runtime/action.hpp"
#include "harness/runtime/problem.hpp"
#include "harness/shim/calls.hpp"

namespace snapcheck {

class Instance {
 public:
  using Printer = std::string (*)(std::string_view);
  using Adder = std::string (*)(std::string_view, std::string_view);

  explicit Instance(Problem problem);

  [[nodiscard]] const Problem& problem() const { return problem_; }
  [[nodiscard]] std::shared_ptr<const Layout> layout() const { return layout_; }
  [[nodiscard]] Specification& specification() const { return *specification_; }
  [[nodiscard]] int threads() const { return problem_.scenario.threads(); }
  [[nodiscard]] int register_count() const { return static_cast<int>(tables_.size()); }
  [[nodiscard]] const RegisterInfo& info(RegisterId reg) const { return layout_->registers[reg]; }
  /// A history in which nothing has begun.
  [[nodiscard]] History blank_history() const;

  /// The first value that `add_value` gives the new register is its initial value.
  RegisterId declare(const detail::Declaration& declaration);
  /// `undefined` if `add_value` has not been given these bytes.
  [[nodiscard]] ValueId find_value(RegisterId reg, std::string_view bytes) const;
  ValueId add_value(RegisterId reg, std::string_view bytes, std::string text);
  /// By register.
  using ValueCounts = std::vector<std::size_t>;
  [[nodiscard]] ValueCounts value_counts() const;
  /// Forgets the values added since `counts` was taken. Nothing may refer to them any more.
  void forget_values_beyond(const ValueCounts& counts);
  [[nodiscard]] Printer printer(RegisterId reg) const { return tables_[reg].text; }
  void set_adder(RegisterId reg, Adder add) { tables_[reg].add = add; }
  [[nodiscard]] std::string sum(RegisterId reg, ValueId x, ValueId y) const {
    return tables_[reg].add(bytes_of(reg, x), bytes_of(reg, y));
  }
  [[nodiscard]] std::string_view bytes_of(RegisterId reg, ValueId value) const {
    return tables_[reg].values[value];
  }
  /// While this is false, RC11 allows just the interleavings: the first weak step of any execution
  /// comes after only seq_cst ones, and so some interleaving meets it.
  [[nodiscard]] bool met_weak_order() const { return !layout_->weak_step.empty(); }
  void set_weak_step(std::string words) { layout_->weak_step = std::move(words); }

  Site* site_of(const Label& label);

  /// For the front end of real code, which keeps its own list of sites.
  Site* add_site(Site site) {
    return layout_->sites.emplace_back(std::make_unique<Site>(std::move(site))).get();
  }
  /// Marks the layout as that of real code, if it is not yet.
  Layout::Real& real() {
    return layout_->real ? *layout_->real : layout_->real.emplace(Layout::Real{});
  }
  void specify_by(std::shared_ptr<Specification> specification) {
    specification_ = std::move(specification);
  }
  /// Applies `--memory` to a step that has the orders which the code writes, and notes a weak one.
  void settle_orders(Action& action, Site& site);
  /// Why a step cannot play the role that the witness gives its label. Empty if it can.
  [[nodiscard]] std::string miscast(const Site& site, RegisterId reg) const;

  /// "mine is faulty, in T1's scan: `cause`". If `op` is `undefined`, it blames the constructor.
  [[nodiscard]] std::string fault_in(OpId op, std::string_view cause) const;

 private:
  struct Table {
    bool optional;
    Printer text;
    Adder add = nullptr;
    std::deque<std::string> values = {};
    absl::flat_hash_map<std::string, ValueId> ids = {};
  };

  /// With each address in it replaced by "&variable", or else by "ptr1", "ptr2" in order of
  /// meeting.
  [[nodiscard]] std::string with_pointers_named(std::string text);

  Problem problem_;
  std::shared_ptr<Specification> specification_;
  absl::flat_hash_map<std::uintptr_t, std::string> pointer_names_;
  int nameless_pointers_ = 0;
  std::shared_ptr<Layout> layout_ = std::make_shared<Layout>();
  std::deque<Table> tables_;
  absl::flat_hash_map<std::pair<const char*, int>, std::vector<Site*>> sites_;
};

}  // namespace snapcheck

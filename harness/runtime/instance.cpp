#include "harness/runtime/instance.hpp"

#include <fmt/format.h>

#include <charconv>

#include "checks/consistency/array_specification.hpp"
#include "checks/history/events.hpp"
#include "harness/isolation/memory/program_data.hpp"
#include "harness/runtime/class_specification.hpp"

namespace snapcheck {

Instance::Instance(Problem problem) : problem_(std::move(problem)) {
  if (problem_.model->is_object()) {
    specification_ = std::make_shared<ClassSpecification>(problem_);
  } else {
    specification_ = std::make_shared<ArraySpecification>(problem_.scenario.cells);
  }
}

History Instance::blank_history() const {
  History history{layout_, problem_.scenario.cells, problem_.scenario.ops, {}, {}, {}};
  history.under_rc11 = problem_.memory.weak();
  history.specification = specification_;
  history.rewind();
  return history;
}

RegisterId Instance::declare(const detail::Declaration& declaration) {
  const std::string& name = declaration.name;
  const std::size_t subscript = name.rfind('[');
  const auto cell =
      subscript == std::string::npos ? 0 : std::strtoul(&name[subscript + 1], nullptr, 10);
  layout_->registers.push_back(
      {name, name.substr(0, name.find('[')), static_cast<Cell>(cell & 0xffff), declaration.kind});
  tables_.push_back({declaration.optional, declaration.text});
  return register_count() - 1;
}

ValueId Instance::find_value(RegisterId reg, std::string_view bytes) const {
  const auto& ids = tables_[reg].ids;
  const auto known = ids.find(absl::string_view(bytes.data(), bytes.size()));
  return known == ids.end() ? undefined : known->second;
}

ValueId Instance::add_value(RegisterId reg, std::string_view bytes, std::string text) {
  Table& table = tables_[reg];
  layout_->registers[reg].values.push_back(
      {with_pointers_named(std::move(text)), table.optional && bytes.back() == 0});
  const auto id = static_cast<ValueId>(table.values.size());
  table.ids.emplace(table.values.emplace_back(bytes), id);
  return id;
}

std::string Instance::with_pointers_named(std::string text) {
  for (auto at = text.find(address_mark); at != std::string::npos;
       at = text.find(address_mark, at + 1)) {
    std::uintptr_t address = 0;
    const char* end =
        std::from_chars(&text[at + address_mark.size()], text.data() + text.size(), address, 16)
            .ptr;
    std::string& name = pointer_names_[address];
    if (name.empty()) {
      auto* byte = reinterpret_cast<std::byte*>(address);  // NOLINT(performance-no-int-to-ptr)
      const Variable variable = variable_at(byte);
      const std::ptrdiff_t offset = variable.bytes.empty() ? 0 : byte - variable.bytes.data();
      name = variable.bytes.empty()
                 ? fmt::format("ptr{}", ++nameless_pointers_)
                 : '&' + variable.name + (offset == 0 ? "" : fmt::format("+{}", offset));
    }
    text.replace(at, end - &text[at], name);
  }
  return text;
}

Instance::ValueCounts Instance::value_counts() const {
  ValueCounts counts;
  for (const Table& table : tables_) counts.push_back(table.values.size());
  return counts;
}

void Instance::forget_values_beyond(const ValueCounts& counts) {
  for (RegisterId reg = 0; reg < register_count(); ++reg) {
    Table& table = tables_[reg];
    for (; table.values.size() > counts[reg]; table.values.pop_back())
      table.ids.erase(table.values.back());
    layout_->registers[reg].values.resize(counts[reg]);
  }
}

Site* Instance::site_of(const Label& label) {
  std::vector<Site*>& on_line = sites_[{label.file, label.line}];
  for (Site* known : on_line) {
    if (known->label == label.text) return known;
  }
  Site& site = *add_site({label.text, label.file, label.line});
  if (const Witness* witness = problem_.witness()) {
    const auto role = witness->roles.find(site.label);
    if (role != witness->roles.end()) site.role = role->second;
  }
  return on_line.emplace_back(&site);
}

void Instance::settle_orders(Action& action, Site& site) {
  const bool loads = action.access != Access::fence && action.access != Access::write;
  const bool stores = defined(action.operand);
  const bool can_fail =
      stores && (action.access == Access::compare_and_swap || uses_link(action.access));
  site.accesses.set(static_cast<std::size_t>(action.access));
  site.written = action.order;

  const MemoryOrders& memory = problem_.memory;
  const bool is_cas = action.access == Access::compare_and_swap;
  if (is_cas) site.written_on_failure = action.on_failure;
  if (const auto given = memory.override_of(site.label, action.order)) {
    action.order = fitted(*given, loads, stores);
    action.on_failure = can_fail ? fitted(*given, true, false) : action.order;
  }
  if (is_cas && !memory.by_label.empty()) {
    if (const auto given = memory.by_label.find(failure_label(site.label));
        given != memory.by_label.end())
      action.on_failure = fitted(given->second, true, false);
  }
  if (const MemoryOrder weakest = std::min(action.order, action.on_failure);
      weakest != MemoryOrder::seq_cst && !memory.weak() && !met_weak_order()) {
    set_weak_step(
        fmt::format("'{}' at {}:{} is {}", site.label, site.file, site.line, name_of(weakest)));
  }
}

std::string Instance::fault_in(OpId op, std::string_view cause) const {
  return fmt::format("{} is faulty, in {}: {}", problem_.info().name,
                     defined(op) ? name_of(problem_.scenario.ops, op) : "its constructor", cause);
}

std::string Instance::miscast(const Site& site, RegisterId reg) const {
  if (site.role == Role::none) return {};
  const Witness& witness = *problem_.witness();
  const std::string& place = place_of(witness, site.role);
  const bool single = &place == &witness.flag || &place == &witness.result;
  if (single ? info(reg).name == place
             : info(reg).array == place && info(reg).cell < problem_.scenario.cells) {
    return {};
  }
  return fmt::format("its witness gives '{}' a role on {}{}, but the step is on {}", site.label,
                     single ? "" : "a cell of ", place, info(reg).name);
}

}  // namespace snapcheck

#include "harness/relacy/instance.hpp"

#include <fmt/format.h>

#include "checks/events.hpp"

namespace snapcheck {

History Instance::blank_history() const {
  History history{layout_, problem_.scenario.cells, problem_.scenario.ops, {}, {}, {}};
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
  id_of(register_count() - 1, declaration.initial);
  return register_count() - 1;
}

ValueId Instance::id_of(RegisterId reg, std::string_view bytes) {
  Table& table = tables_[reg];
  const auto known = table.ids.find(absl::string_view(bytes.data(), bytes.size()));
  if (known != table.ids.end()) return known->second;
  // `text` may be the model's own code, so it goes first: a fault in it leaves the tables whole.
  layout_->registers[reg].values.push_back(
      {table.text(bytes), table.optional && bytes.back() == 0});
  const auto id = static_cast<ValueId>(table.values.size());
  table.ids.emplace(table.values.emplace_back(bytes), id);
  return id;
}

const Site* Instance::site_of(const Label& label) {
  const auto known = sites_.find(std::tuple{std::string_view(label.text), label.file, label.line});
  if (known != sites_.end()) return known->second;
  Site& site = *layout_->sites.emplace_back(
      std::make_unique<Site>(Site{label.text, label.file, label.line}));
  if (const Witness* witness = problem_.witness()) {
    const auto role = witness->roles.find(site.label);
    if (role != witness->roles.end()) site.role = role->second;
  }
  sites_.emplace(std::tuple{std::string_view(site.label), label.file, label.line}, &site);
  return &site;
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

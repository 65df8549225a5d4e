#include "harness/shim/registry.hpp"

#include <absl/strings/ascii.h>
#include <fmt/format.h>

#include <climits>
#include <list>
#include <map>

#include "harness/input/errors.hpp"
#include "harness/isolation/memory/program_heap.hpp"
#include "snapcheck/object.hpp"

namespace snapcheck {
namespace {

std::multimap<std::string, ModelType>& registry() {
  static std::multimap<std::string, ModelType> models;
  return models;
}

struct Mutated {
  ModelType type;
  Mutation mutation;
};

std::list<Mutated>& mutated_models() {
  static std::list<Mutated> models;
  return models;
}

/// Parses MODEL+LABEL=CHANGE. MODEL and LABEL may contain plus signs of their own.
const ModelType* mutant_named(std::string_view name) {
  const std::size_t equals = name.rfind('=');
  if (std::ranges::count(name, '=') > 2) return nullptr;
  for (const Change change : all_changes) {
    if (equals == std::string::npos || name.substr(equals + 1) != name_of(change)) continue;
    for (std::size_t plus = name.rfind('+', equals); plus != std::string::npos && plus > 0;
         plus = name.rfind('+', plus - 1)) {
      const ModelType* model = model_named(name.substr(0, plus));
      if (model != nullptr && mutation_of(*model) == nullptr)
        return &mutant_of(*model, {std::string(name.substr(plus + 1, equals - plus - 1)), change});
    }
  }
  return nullptr;
}

}  // namespace

const ModelType& mutant_of(const ModelType& model, const Mutation& mutation) {
  const program_heap::AllocatingFor ourselves(program_heap::Owner::snapcheck);
  if (model.is_real_code())
    throw BadInput("only a model that is written against the shim can be mutated");
  ModelType type = model;
  type.info.name += fmt::format("+{}={}", mutation.label, name_of(mutation.change));
  for (const Mutated& known : mutated_models()) {
    if (known.type.info.name == type.info.name) return known.type;
  }
  return mutated_models().emplace_back(Mutated{type, mutation}).type;
}

const Mutation* mutation_of(const ModelType& model) {
  for (const Mutated& known : mutated_models()) {
    if (&known.type == &model) return &known.mutation;
  }
  return nullptr;
}

ModelType& detail::enrol(const ModelType& type) {
  const program_heap::AllocatingFor ourselves(program_heap::Owner::snapcheck);
  return registry().emplace(absl::AsciiStrToLower(type.info.name), type)->second;
}

ModelType& detail::enrol_object(ObjectInfo info, ModelType type) {
  type.info = {.name = std::move(info.name),
               .summary = std::move(info.summary),
               .scenario = std::move(info.scenario),
               // An object declares no bounds, so a wait-free one is held to the highest.
               .bounds =
                   [](int, int) {
                     return StepBounds{INT_MAX, INT_MAX};
                   },
               .progress = info.progress.value_or(Progress::blocking)};
  return enrol(type);
}

void detail::add_method(ModelType& type, Method method) {
  static std::list<Method> methods;
  const program_heap::AllocatingFor ourselves(program_heap::Owner::snapcheck);
  type.methods.push_back(&methods.emplace_back(std::move(method)));
}

Interface interface_of(const ModelType& model) {
  const auto refuse = [&](const std::string& cause) {
    throw Fault(fmt::format("{} is faulty: {}", printable(model.info.name), cause));
  };
  if (model.is_object() && model.methods.empty())
    refuse("it has no calls. Add each with .call(NAME, LAMBDA)");
  for (const Method* method : model.methods) {
    if (!is_call_name(method->name)) {
      refuse(
          fmt::format("a scenario could not name its call '{}'. Start with a letter, and use "
                      "letters, digits, '_' and '-'",
                      printable(method->name)));
    }
    if (std::ranges::count(model.methods, method->name, &Method::name) > 1)
      refuse(fmt::format("two of its calls are named '{}'", method->name));
  }
  return {model.info.contract, model.methods};
}

Scenario scenario_for(const ModelType& model, std::string_view text, std::optional<int> cells) {
  return parse_scenario(text, cells, interface_of(model).methods);
}

Scenario own_scenario(const ModelType& model, std::optional<int> cells) {
  if (!model.is_object() || !model.info.scenario.empty())
    return scenario_for(model, model.info.scenario, cells);
  Scenario scenario{{}, 0};
  for (const ThreadId thread : {0, 1}) {
    // The calls that are for one thread are dealt out in turn, as to a producer and a consumer.
    int dealt = 0;
    for (const Method* method : interface_of(model).methods) {
      if (method->one_thread && dealt++ % 2 != thread) continue;
      Operation& op = scenario.ops.emplace_back(
          Operation{.thread = thread, .kind = OpKind::call, .method = method});
      std::fill_n(op.arguments.begin(), method->arity, 1);
    }
  }
  // The parser knows the limits.
  return scenario_for(model, scenario.text(), cells);
}

ModelInfo variant_of(ModelInfo parent, const std::string& name, std::string summary,
                     std::string scenario) {
  parent.name += '/' + name;
  parent.summary = std::move(summary);
  parent.scenario = std::move(scenario);
  return parent;
}

std::vector<const ModelType*> all_models() {
  std::vector<const ModelType*> models;
  for (const auto& entry : registry()) models.push_back(&entry.second);
  return models;
}

const ModelType* model_named(std::string_view name) {
  const std::string key = absl::AsciiStrToLower(std::string(name));
  if (registry().count(key) > 1) {
    throw Fault(fmt::format("two models are registered as '{}'", printable(name)));
  }
  const auto found = registry().find(key);
  return found == registry().end() ? mutant_named(name) : &found->second;
}

const ModelType& find_model(std::string_view name) {
  if (const ModelType* found = model_named(name)) return *found;
  if (registry().empty()) throw BadInput("this program has no models: none has a Registration");
  std::vector<std::string> names;
  for (const ModelType* model : all_models()) names.push_back(model->info.name);
  throw BadInput(fmt::format("unknown model '{}'. Did you mean '{}'? `list` shows them all.",
                             printable(name), nearest(name, names)));
}

}  // namespace snapcheck

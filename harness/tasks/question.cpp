#include "harness/tasks/question.hpp"

#include <absl/strings/ascii.h>
#include <fmt/format.h>

#include <set>

#include "checks/weak/diagnosis.hpp"
#include "harness/relacy/choosers.hpp"
#include "harness/runtime/coverage.hpp"

namespace snapcheck {
namespace {

/// The properties of `possible` that `names` stand for. `refusal` gives the message for a name that
/// stands for a property outside `possible`.
Properties among(Properties possible, const ModelType& model, std::vector<std::string> names,
                 const std::function<std::string(const std::string&)>& refusal) {
  if (names.empty()) names = {"all"};
  std::set<const Property*> wanted;
  if (model.is_real_code())
    std::ranges::copy_if(possible, std::inserter(wanted, wanted.end()), ends_a_run);
  for (const std::string& name : names) {
    if (absl::AsciiStrToLower(name) == "all") {
      for (const Property* property : possible) {
        if (is_checked_unasked(*property, model.info)) wanted.insert(property);
      }
      continue;
    }
    const Properties meant = named(name);
    if (meant.empty()) throw BadInput(unknown_property(name));
    if (!std::ranges::includes(possible, meant)) throw BadInput(refusal(printable(name)));
    wanted.insert(meant.begin(), meant.end());
  }
  return {wanted.begin(), wanted.end()};
}

}  // namespace

Properties properties_to_check(const Instance& instance, const std::vector<std::string>& names) {
  const ModelInfo& model = instance.problem().info();
  return among(applicable(model.witness ? &*model.witness : nullptr, *instance.layout()),
               *instance.problem().model, names, [&](const std::string& name) {
                 if (ends_a_run(named(name)[0]))
                   return fmt::format(
                       "'{}' is for real code. In a model, what would break it is a fault", name);
                 return fmt::format("'{}' does not apply to {}: {}", name, model.name,
                                    model.witness
                                        ? "its witness calls for others"
                                        : "it has no witness, so none of the paper's axioms does");
               });
}

Properties properties_to_prove(const ModelType& model, const std::vector<std::string>& names) {
  Properties provable;
  for (const Property& property : catalog()) {
    if (property.id == linearizable_id || progress_of(property) ||
        (model.is_real_code() && ends_a_run(&property)))
      provable.push_back(&property);
  }
  return among(provable, model, names, [](const std::string& name) {
    return fmt::format(
        "prove decides linearizability and the progress conditions; '{}' is for check", name);
  });
}

bool is_checked_unasked(const Property& property, const ModelInfo& model) {
  if (property.id == sequentially_consistent_id) return false;
  if (property.is_lemma()) return model.witness && model.witness->lemmas;
  const Progress claimed = model.progress.value_or(Progress::wait_free);
  return progress_of(property).value_or(claimed) == claimed;
}

std::string unknown_property(std::string_view name) {
  std::vector<std::string> ids;
  for (const Property& property : catalog()) ids.emplace_back(property.id);
  return fmt::format("unknown property '{}'. Did you mean '{}'?", printable(name),
                     nearest(name, ids));
}

void require_answerable(const MemoryOrders& memory, const std::vector<std::string>& names) {
  for (const std::string& name : names) {
    if (!memory.weak() || within(named(name), Scope::black_box) == named(name)) continue;
    throw BadInput(fmt::format(
        "'{}' does not apply under weak memory: the paper's axioms speak only of interleavings. To "
        "take every access as atomic and seq_cst, give --memory all-seq-cst",
        printable(name)));
  }
}

Problem at_seq_cst(Problem problem) {
  const MemoryOrders given = std::exchange(problem.memory, {.standard = MemoryOrder::seq_cst});
  // The plain accesses of real code are no steps, and stay as they are unless they were loosened.
  problem.memory.plain_too = given.plain_too || !problem.model->is_real_code();
  problem.memory.allows_races = given.allows_races;
  problem.memory.reuses_blocks = given.reuses_blocks;
  for (const auto& entry : given.by_label) {
    if (problem.model->is_real_code() && PlainLabel::in(entry.first))
      problem.memory.by_label[entry.first] = MemoryOrder::seq_cst;
  }
  return problem;
}

std::optional<MemoryOrders> allowing_the_race(MemoryOrders memory,
                                              std::span<const Execution> runs) {
  if (!memory.allows_races && !memory.plain_too) return std::nullopt;
  const std::size_t known = memory.by_label.size();
  const auto loosen = [&](const Touch& touch, const Touch& other) {
    PlainLabel label{touch.line->label};
    // Two atomics must have one size, so the wider access is cut down to the other.
    if (other.manner != Touch::plain && other.size < touch.size)
      label.word = std::min(std::bit_floor(other.size), label.word);
    if (touch.manner == Touch::plain ||
        (touch.manner == Touch::loosened && label.word < touch.size))
      memory.by_label.try_emplace(label.text(), memory.standard.value_or(MemoryOrder::relaxed));
  };
  for (const Execution& run : runs) {
    const std::optional<Race> race = run.history.layout->real ? race_in(run.history) : std::nullopt;
    if (!race) continue;
    const auto [first, second] = race->clash;
    if (first->kind == Touch::release || second->kind == Touch::release) continue;
    loosen(*first, *second);
    loosen(*second, *first);
  }
  return memory.by_label.size() > known ? std::optional(memory) : std::nullopt;
}

std::optional<MemoryOrders> reusing_blocks(const Problem& problem, const Layout* met) {
  if (met == nullptr || !met->real || !met->real->could_reuse || problem.memory.reuses_blocks)
    return std::nullopt;
  MemoryOrders memory = at_seq_cst(problem).memory;
  memory.reuses_blocks = true;
  return memory;
}

Problem under_rc11(Problem problem) {
  if (!problem.memory.weak()) problem.memory.as_written = true;
  return problem;
}

Problem fit_for(Problem problem, const std::vector<std::string>& names) {
  const auto needs_rc11 = [](const std::string& name) {
    return std::ranges::count(named(name), Trait::weak_memory, &Property::applies_to) != 0;
  };
  return std::ranges::any_of(names, needs_rc11) ? under_rc11(std::move(problem)) : problem;
}

Problem fit_for_runs(Problem problem, const std::function<void(Runner&)>& probe) {
  if (problem.memory.weak()) return problem;
  std::optional<Runner> runner;
  try {
    probe(runner.emplace(problem));
  } catch (const Fault&) {
    // The caller's own runs will meet the fault again, and say more.
  }
  return runner && runner->instance().met_weak_order() ? under_rc11(std::move(problem)) : problem;
}

Problem fit_for_script(Problem problem, const Script& script) {
  // A probe would read other values than the script does, and so might go another way.
  if (problem.memory.stated() && !script.in_order()) return under_rc11(std::move(problem));
  return fit_for_runs(std::move(problem),
                      [&](Runner& runner) { runner.run(until_misfit(script.schedule)); });
}

/// A search that stopped early may not have met every label, so random runs look for the rest.
void require_known_labels(Runner& runner) {
  const Instance& instance = runner.instance();
  std::vector<std::string> labels;
  const auto is_known = [&](const std::string& label) {
    labels.clear();
    for (const auto& site : instance.layout()->sites) {
      labels.push_back(site->label);
      if (site->has(Access::compare_and_swap)) labels.push_back(failure_label(site->label));
    }
    return std::ranges::count(labels, label) != 0;
  };
  for (const auto& entry : instance.problem().memory.by_label) {
    // A plain label is there only in case, and a finer one may have taken its place.
    if (is_known(entry.first) || (instance.layout()->real && PlainLabel::in(entry.first))) continue;
    constexpr unsigned tries = 1000;
    static_cast<void>(random_runs(runner, tries));
    if (is_known(entry.first)) continue;
    throw BadInput(
        fmt::format("--memory names '{}', but no step had that label. Did you mean '{}'?",
                    printable(entry.first), nearest(entry.first, labels)));
  }
}

void require_interleavings(const Instance& instance) {
  if (instance.met_weak_order()) throw BadInput(gap_in_interleavings(instance, nullptr));
}

}  // namespace snapcheck

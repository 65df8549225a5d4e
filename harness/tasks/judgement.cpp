#include "harness/tasks/judgement.hpp"

#include <algorithm>

namespace snapcheck {

std::string_view name_of(Verdict verdict) {
  constexpr std::array names{"holds", "violated", "incomplete"};
  return names[static_cast<std::size_t>(verdict)];
}

std::string_view name_of(Search search) {
  constexpr std::array names{"states", "full", "bound",  "random",
                             "pct",    "rc11", "relacy", "replay"};
  return names[static_cast<std::size_t>(search)];
}

bool Execution::breaks(const Property* property) const {
  return std::ranges::count(broken, property, &Broken::property) != 0;
}

Execution judge_run(const Problem& problem, const History& history, const Properties& properties,
                    const Property* headline) {
  Execution execution{problem, history};
  const Subject subject = execution.subject();
  auto& broken = execution.broken;
  for (const Property* property : properties) {
    Finding finding = judge(*property, subject, Finding::Detail::with_violation);
    if (finding.violated) broken.push_back({property, std::move(finding.violation)});
  }
  // A race explains the rest. After `headline`, what a caller would notice comes before what only
  // the proof would.
  const auto first = std::ranges::min_element(broken, {}, [&](const Execution::Broken& entry) {
    return std::tuple{entry.property->id != race_free_id, entry.property != headline,
                      entry.property->scope};
  });
  if (first != broken.end()) std::rotate(broken.begin(), first, first + 1);
  return execution;
}

Verdict Judgement::verdict(const PropertyResult& result) const {
  if (result.violated) return Verdict::violated;
  return result.covered || search == Search::replay ? Verdict::holds : Verdict::incomplete;
}

Verdict Judgement::verdict() const {
  if (!violated().empty()) return Verdict::violated;
  const auto holds = [&](const PropertyResult& result) {
    return verdict(result) == Verdict::holds;
  };
  return shortfall.empty() && std::ranges::all_of(properties, holds) ? Verdict::holds
                                                                     : Verdict::incomplete;
}

PropertyResult* Judgement::find(std::string_view id) {
  const auto found =
      std::ranges::find(properties, id, [](auto& result) { return result.property->id; });
  return found == properties.end() ? nullptr : &*found;
}

Properties Judgement::checked() const {
  Properties list;
  for (const PropertyResult& result : properties) list.push_back(result.property);
  return list;
}

Properties Judgement::violated() const {
  Properties list;
  for (const PropertyResult& result : properties) {
    if (result.violated) list.push_back(result.property);
  }
  return list;
}

void Judgement::take_in(const Subject& subject, std::optional<Scope> only) {
  for (PropertyResult& result : properties) {
    if (result.violated || (only && result.property->scope != only)) continue;
    const Finding finding = judge(*result.property, subject);
    result.exercised |= finding.exercised;
    result.violated = finding.violated;
  }
}

void Judgement::take_in_run(const History& history, std::optional<Scope> only) {
  const std::size_t known = violated().size();
  take_in({history, problem.witness(), problem.bounds()}, only);
  if (violated().size() > known) executions.push_back(judge_run(problem, history, checked()));
}

void Judgement::show(Execution execution) {
  for (PropertyResult& result : properties) {
    if (execution.breaks(result.property)) result.violated = result.exercised = true;
  }
  executions.push_back(std::move(execution));
}

void Judgement::measure(const History& history) {
  if (std::ranges::all_of(history.ops, &Operation::returned)) outcomes.insert(outcome_of(history));
  for (OpId op = 0; op < history.op_count(); ++op) {
    int& most = history.ops[op].is_write() ? longest.write : longest.scan;
    most = std::max(most, history.length_of(op));
  }
}

}  // namespace snapcheck

// The summary behind L3. Those lemmas speak only of X and of publishing, so searching for them
// apart from the rest costs a sum of two state spaces, and not their product.
#include <algorithm>

#include "checks/lemmas/relay_lemmas.hpp"
#include "checks/summaries/summary.hpp"

namespace snapcheck {

Summary phases_summary(const Witness& witness) {
  const auto depends_on = [&witness](const RegisterInfo& reg, const Step& step) {
    return reg.array == witness.flag || step.role() == Role::publish || step.role() == Role::fetch;
  };
  return {depends_on, [](const Subject& s, ThreadSet, Key& key) {
            std::array<Finding, 4> found;
            axioms::Phases::Findings findings{};
            std::ranges::transform(found, findings.begin(), [](Finding& f) { return &f; });
            for (const Operation& op : s.h.ops) key << op.span.begun() << op.span.terminated();
            for (const std::int64_t number : axioms::Phases(s, findings).state()) key << number;
            for (const Finding& finding : found) key << finding.violated;
          }};
}

}  // namespace snapcheck

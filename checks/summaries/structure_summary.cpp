// The summary behind ES, F.3, F.4b, F+ and most of the lemmas.
//
// Each instance of those properties concerns one write or one virtual scan, and is settled before
// that write or scan ends. So the summary is the verdicts so far and what is under way.
#include <algorithm>

#include "checks/axioms/forwarding.hpp"
#include "checks/summaries/lemma_summary.hpp"

namespace snapcheck {
namespace {

bool part_of_a_write(Role role) { return role >= Role::wa && role <= Role::f_store; }

class StructureSummary {
 public:
  StructureSummary(const Subject& s, ThreadSet abandoned, Key& key)
      : s_(s), h_(s.h), e_(s.events), ends_(s, abandoned), key_(key) {}

  void write(bool lemmas) {
    ThreadSet suspects;
    // Under A, a virtual scan is whole from the moment that it exists.
    for (VirtualId id = 0; id < e_.scan_count() && !collects(); ++id) {
      const VirtualScan& scan = e_.scans[id];
      for (const StepId step : scan.steps(h_.cells)) {
        if (scan.exists && defined(step)) published_[step] = 1;
      }
      // F+.3d still applies to a virtual scan with an `on` and no `off`, even if it has ended.
      if (ends_.reachable(id) || ends_.still_stands(scan.on) ||
          (defined(scan.on) && !defined(scan.off))) {
        open_.push_back(&scan);
      }
      for (const auto stray : axioms::stray_resets(s_, scan, scan.reach(h_))) {
        const bool known = defined(scan.forwarding_register(h_, h_.register_of(stray.step).cell));
        if (known && defined(stray.draft_of)) suspects.set(stray.draft_of);
      }
    }
    key_ << static_cast<int>(suspects.to_ulong()) << static_cast<int>(open_.size());
    for (ThreadId t = 0; t < h_.threads(); ++t) {
      const Draft* draft = ends_.draft(t);
      key_ << (draft != nullptr);
      if (draft == nullptr) continue;
      key_ << position(draft->origin) << e_.extends_origin(*draft);
      ends_.write_changes(*draft, key_);
      open_.push_back(&draft->scan);
    }
    for (const VirtualScan* scan : open_) virtual_scan(*scan);
    for (OpId id = 0; id < h_.op_count(); ++id) operation(id);
    registers();
    if (lemmas) write_for_lemmas(s_, ends_, open_, key_);
  }

 private:
  using Numbers = absl::InlinedVector<int, 64>;

  void operation(OpId id) {
    const Operation& op = h_.ops[id];
    key_ << op.span.begun() << op.span.terminated();
    if (!op.span.begun() || op.span.terminated()) return;
    if (op.is_scan() && !e_.relay) key_ << position(e_.scan_of[id]);
    if (op.is_scan()) return;
    const Write& w = e_.write(event_of(h_, id));
    const VirtualScan* scan = e_.addressee(h_, id);
    for (StepId k = op.span.start; k < h_.size(); ++k) {
      const Step& step = h_.steps[k];
      if (step.op != id) continue;
      const bool links_b = step.access == Access::load_link &&
                           h_.register_of(k).array == s_.witness->forwarding_array;
      const Role role = e_.roles[k];
      if (!part_of_a_write(role) && !links_b) continue;
      key_ << step.reg << static_cast<int>(role) << links_b;
      if (role == Role::f_validate) {
        key_ << step.succeeded << (scan != nullptr && h_.observes(scan->on, k));
      }
    }
    key_ << undefined << defined(w.a) << (scan != nullptr);
    if (scan == nullptr) return;
    const RegisterId target = scan->forwarding_register(h_, w.cell);
    key_ << ends_.still_true(w.x) << target;
    if (!defined(target)) key_ << position(scan);
  }

  void virtual_scan(const VirtualScan& scan) {
    key_ << scan.exists << scan.span.terminated() << ends_.still_stands(scan.on);
    const StepList steps = scan.steps(h_.cells);
    for (const StepId step : steps) {
      key_ << (defined(step) ? h_.steps[step].reg : undefined);
      if (!defined(step)) continue;
      // ES.2 asks which steps `scan` shares with other virtual scans.
      if (!defined(holder_[step])) holder_[step] = static_cast<int>(position(&scan));
      key_ << holder_[step] << published_[step] << h_.writes_bottom(step)
           << std::ranges::count_if(steps, [&](StepId other) { return h_.before(other, step); });
    }
    if (defined(scan.on) && !defined(scan.off)) {
      key_ << std::ranges::any_of(h_.reads_from, [&](ReadsFrom edge) {
        return edge.read > scan.on && edge.write != scan.on &&
               h_.steps[edge.read].reg == h_.steps[scan.on].reg;
      });
    }
    std::vector<std::pair<RegisterId, int>> loose_ends;
    // A draft can still grow, and joining a virtual scan makes a draft that reaches to the join.
    const bool grows =
        e_.relay && (!scan.exists || ends_.still_stands(scan.on) || ends_.still_stands(scan.off));
    for (const auto stray : axioms::stray_resets(s_, scan, grows ? never : scan.span.end)) {
      const bool after_its_end = h_.time_of(stray.step) > scan.span.end;
      loose_ends.emplace_back(2 * h_.steps[stray.step].reg + (after_its_end ? 1 : 0),
                              stray.draft_of);
    }
    // Forwards made before the scan chose its B must turn out to have gone to the right place.
    for (const Forward& forward : e_.forwards) {
      if (e_.addressee(h_, forward.op) != &scan) continue;
      const Cell i = h_.ops[forward.op].cell;
      for (const StepId step : {forward.link, forward.store}) {
        if (defined(step) && !defined(scan.forwarding_register(h_, i))) {
          loose_ends.emplace_back(h_.steps[step].reg, max_threads + i);
        }
      }
    }
    std::ranges::sort(loose_ends);
    loose_ends.erase(std::unique(loose_ends.begin(), loose_ends.end()), loose_ends.end());
    for (const auto& [reg, owner] : loose_ends) key_ << reg << owner;
    key_ << undefined;
  }

  /// F+.3c pairs any write to a register with any virtual scan that uses it, earlier or later.
  void registers() {
    const auto count = static_cast<RegisterId>(h_.layout->registers.size());
    Numbers flags(count);
    if (s_.witness->signature == Signature::multi_writer_forwarding) {
      for (StepId id = 0; id < h_.size(); ++id) {
        const Step& step = h_.steps[id];
        const bool forwards = e_.roles[id] == Role::f_store && h_.ops[step.op].is_write();
        if (step.writes() && h_.writes_bottom(id) == forwards &&
            h_.register_of(id).array == s_.witness->forwarding_array) {
          flags[step.reg] |= 1;
        }
      }
      for (const VirtualScan& scan : e_.scans) {
        for (Cell i = 0; i < h_.cells; ++i) {
          const RegisterId reg = scan.forwarding_register(h_, i);
          if (defined(reg)) flags[reg] |= 2;
        }
      }
    }
    for (RegisterId reg = 0; reg < count && !collects(); ++reg) {
      const VirtualId carried = ends_.carried_by(reg);
      key_ << flags[reg] << position(carried);
      if (defined(carried)) key_ << static_cast<int>(h_.steps[ends_.last_write(reg)].role());
    }
  }

  [[nodiscard]] bool collects() const { return s_.witness->signature == Signature::double_collect; }

  [[nodiscard]] std::int64_t position(const VirtualScan* scan) const {
    return std::ranges::find(open_, scan) - open_.begin();
  }
  [[nodiscard]] std::int64_t position(VirtualId id) const {
    return defined(id) ? position(&e_.scans[id]) : undefined;
  }

  const Subject& s_;
  const History& h_;
  const Events& e_;
  OpenEnds ends_;
  Key& key_;
  OpenScans open_;
  /// By step: the first index in `open_` that has the step, and whether a scan that `exists` does.
  Numbers holder_ = Numbers(h_.size(), undefined);
  Numbers published_ = Numbers(h_.size());
};

}  // namespace

Summary structure_summary(const Witness& witness, const Properties& properties) {
  const auto depends_on = [&witness](const RegisterInfo& reg, const Step& step) {
    return step.role() != Role::none || reg.array == witness.flag ||
           (witnessed(witness, reg) && (step.writes() || step.access == Access::load_link));
  };
  return {depends_on, [properties](const Subject& s, ThreadSet abandoned, Key& key) {
            for (const Property* property : properties) key << judge(*property, s).violated;
            StructureSummary(s, abandoned, key)
                .write(std::ranges::any_of(properties, &Property::is_lemma));
          }};
}

}  // namespace snapcheck

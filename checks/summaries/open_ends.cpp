#include "checks/summaries/open_ends.hpp"

namespace snapcheck {

OpenEnds::OpenEnds(const Subject& subject, ThreadSet abandoned)
    : s_(subject),
      abandoned_(abandoned),
      last_write_(subject.h.layout->registers.size(), initially),
      reachable_(subject.events.scans.size()) {
  const auto reach = [&](VirtualId id) {
    if (defined(id)) reachable_[id] = true;
  };
  for (StepId id = 0; id < s_.h.size(); ++id) {
    if (s_.h.steps[id].writes()) last_write_[s_.h.steps[id].reg] = id;
  }
  for (RegisterId reg = 0; reg < static_cast<RegisterId>(last_write_.size()); ++reg) {
    reach(carried_by(reg));
  }
  for (ThreadId t = 0; t < s_.h.threads(); ++t) {
    const Draft* live = draft(t);
    if (live == nullptr) continue;
    reach(live->origin);
    for (Cell i = 0; i < s_.h.cells; ++i) {
      const StepId source = s_.h.source_of(live->scan.b[i]);
      if (source >= 0) reach(s_.events.carries[source]);
    }
  }
  for (VirtualId id = 0; id < s_.events.scan_count(); ++id) {
    const VirtualScan& scan = s_.events.scans[id];
    if (scan.exists && !scan.span.terminated()) reach(id);
  }
}

bool OpenEnds::still_stands(StepId write) const {
  return write >= 0 && last_write_[s_.h.steps[write].reg] == write;
}

bool OpenEnds::still_true(StepId read) const {
  return read >= 0 && last_write_[s_.h.steps[read].reg] == s_.h.source_of(read);
}

VirtualId OpenEnds::carried_by(RegisterId reg) const {
  return last_write_[reg] == initially ? undefined : s_.events.carries[last_write_[reg]];
}

const Draft* OpenEnds::draft(ThreadId thread) const {
  const Draft& draft = s_.events.drafts[thread];
  return abandoned_[thread] || !draft.scan.span.begun() ? nullptr : &draft;
}

void OpenEnds::write_changes(const Draft& draft, Key& key) const {
  if (s_.witness->signature != Signature::double_collect) return;
  for (Cell i = 0; i < s_.h.cells; ++i) {
    const StepId a = draft.scan.a[i];
    const StepId b = draft.scan.b[i];
    key << draft.changes[i]
        << (defined(b) ? s_.h.source_of(a) == s_.h.source_of(b) : still_true(a));
    if (defined(b) && !defined(a)) key << still_true(b);
  }
}

bool witnessed(const Witness& witness, const RegisterInfo& reg) {
  return reg.array == witness.main_array || reg.array == witness.forwarding_array ||
         reg.array == witness.flag || reg.array == witness.result;
}

}  // namespace snapcheck

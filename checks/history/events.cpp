#include "checks/history/events.hpp"

#include <algorithm>

namespace snapcheck {
namespace {

Role role_played(const Step& step, const Operation& op, const Layout& layout) {
  const auto own_cell = [&] { return op.is_write() && layout.registers[step.reg].cell == op.cell; };
  const auto played_if = [&](bool fits) { return fits ? step.role() : Role::none; };
  switch (step.role()) {
    case Role::none: break;
    case Role::wa:
    case Role::wb: return played_if(step.writes() && own_cell());
    case Role::f_read: return played_if(returns_value(step.access) && own_cell());
    // F+ itself checks the register of `f_link` and `f_store`, and that they are an LL and its SC.
    case Role::f_link: return played_if(returns_value(step.access));
    case Role::f_store: return played_if(step.writes() || !step.succeeded);
    case Role::f_validate: return played_if(step.reads());
    case Role::r:
    case Role::on:
    case Role::off:
    case Role::publish: return played_if(step.writes());
    case Role::wx:
    case Role::a:
    case Role::b:
    case Role::join:
    case Role::fetch: return played_if(returns_value(step.access));
  }
  return Role::none;
}

/// Reads a history step by step, as a verifier would with a pencil.
class Deriver {
 public:
  Deriver(const History& history, const Witness& witness, Events& events)
      : h_(history), witness_(witness), e_(events) {}

  void run() {
    start();
    for (StepId id = 0; id < h_.size(); ++id) {
      const Step& step = h_.steps[id];
      const Operation& op = h_.ops[step.op];
      Draft& draft = e_.drafts[op.thread];
      e_.roles[id] = role_played(step, op, *h_.layout);
      if (op.is_write()) in_write(id);
      if (witness_.signature == Signature::double_collect) {
        in_double_collect(id, draft);
      } else if (e_.relay) {
        in_relay(id, draft);
      } else if (op.is_scan()) {
        in_own_scan(id);
      }
      if (step.time == op.span.end) draft = {};
    }
    if (witness_.signature != Signature::double_collect) find_forwarded();
  }

 private:
  void start() {
    e_.writes.clear();
    e_.forwards.clear();
    e_.scans.clear();
    e_.forwarded.clear();
    std::fill_n(e_.drafts.begin(), h_.threads(), Draft{});
    e_.roles.resize(h_.steps.size());
    e_.scan_of.assign(h_.ops.size(), undefined);
    e_.carries.assign(h_.steps.size(), undefined);
    e_.delivers.assign(h_.steps.size(), undefined);
    for (Cell i = 0; i < h_.cells; ++i)
      e_.writes.push_back({.event = i, .cell = i, .a = initially});
    for (OpId id = 0; id < h_.op_count(); ++id) {
      const Operation& op = h_.ops[id];
      if (op.is_write() && op.span.begun()) {
        e_.writes.push_back({event_of(h_, id), id, op.cell, op.value, op.span});
      }
    }
  }

  void in_write(StepId id) {
    const Step& step = h_.steps[id];
    Write& write = *std::ranges::find(e_.writes, step.op, &Write::op);
    switch (e_.roles[id]) {
      case Role::wa:
        if (defined(write.a)) break;
        write.a = id;
        e_.delivers[id] = write.event;
        break;
      case Role::wx:
        if (!defined(write.x)) write.x = id;
        break;
      case Role::wb:
        write.b = id;
        e_.delivers[id] = write.event;
        break;
      case Role::f_link: in_forward(id, &Forward::link); break;
      case Role::f_read:
        in_forward(id, &Forward::read);
        write.latest_read = id;
        break;
      case Role::f_validate: in_forward(id, &Forward::validate); break;
      case Role::f_store:
        in_forward(id, &Forward::store);
        if (step.writes()) e_.delivers[id] = write_read_by(h_, e_, write.latest_read);
        break;
      default: break;
    }
  }

  /// A forward ends with its store, or where one of its steps comes round again.
  void in_forward(StepId id, StepId Forward::*field) {
    const OpId op = h_.steps[id].op;
    const auto latest = std::find_if(e_.forwards.rbegin(), e_.forwards.rend(),
                                     [&](const Forward& f) { return f.op == op; });
    const bool fresh =
        latest == e_.forwards.rend() || defined((*latest).*field) || defined(latest->store);
    Forward& forward = fresh ? e_.forwards.emplace_back(Forward{op, id}) : *latest;
    forward.*field = forward.last = id;
  }

  /// Algorithms 1 and 2: each scan is its own virtual scan.
  void in_own_scan(StepId id) {
    const Step& step = h_.steps[id];
    VirtualId& own = e_.scan_of[step.op];
    if (!defined(own)) own = add({});
    VirtualScan& scan = e_.scans[own];
    note(id, scan);
    scan.on_seen = scan.on;
    scan.off_seen = scan.off;
    scan.span = h_.ops[step.op].span;
    scan.exists = true;
  }

  /// Algorithm 3: each phase is done by whichever thread hands its draft on first.
  void in_relay(StepId id, Draft& draft) {
    const Step& step = h_.steps[id];
    const Role role = e_.roles[id];
    if (role == Role::join) {
      join(id, draft);
    } else if (role == Role::fetch) {
      const VirtualId found = carried_to(id);
      const bool published = defined(found) && e_.scans[found].published == h_.source_of(id);
      e_.scan_of[step.op] = published ? found : undefined;
    } else if (role == Role::publish) {
      draft.scan.published = id;
      draft.scan.exists = true;
      if (!draft.scan.span.begun()) draft.scan.span.start = step.time;
      if (!draft.scan.span.terminated()) draft.scan.span.end = step.time;
      hand_on(id, draft);
    } else if (note(id, draft.scan)) {
      stretch(id, draft.scan);
      if (role == Role::on || role == Role::off) hand_on(id, draft);
    }
  }

  void join(StepId id, Draft& draft) {
    draft = {};
    draft.origin = carried_to(id);
    if (!defined(draft.origin)) return;
    // Copy only the phases that were done by the time of the `on` or `off` that step `id` read.
    const VirtualScan& found = e_.scans[draft.origin];
    VirtualScan& scan = draft.scan;
    scan.span.start = found.span.start;
    scan.r = found.r;
    scan.on = found.on;
    scan.on_seen = id;
    if (h_.source_of(id) == found.on) return;
    scan.on_seen = found.on_seen;
    scan.a = found.a;
    scan.off = found.off;
    scan.off_seen = id;
  }

  /// A phase that is handed on twice forks the virtual scan, and the axioms then object.
  void hand_on(StepId id, Draft& draft) {
    const bool extends = e_.extends_origin(draft);
    if (extends) e_.scans[draft.origin] = draft.scan;
    e_.carries[id] = extends ? draft.origin : add(draft.scan);
    draft = {};
  }

  /// Afek et al.: a scan's last two collects, unless it borrowed the view that came with a write.
  void in_double_collect(StepId id, Draft& draft) {
    const Step& step = h_.steps[id];
    if (e_.roles[id] == Role::a && defined(draft.scan.a[h_.register_of(id).cell])) {
      for (Cell i = 0; i < h_.cells; ++i) {
        if (changed(draft.scan, i)) {
          draft.changes[i] = std::min(draft.changes[i] + 1, witness_.borrows_after);
        }
      }
      draft.scan = {};
    }
    if (note(id, draft.scan)) stretch(id, draft.scan);
    const Operation& op = h_.ops[step.op];
    if (op.is_scan() ? step.time == op.span.end : e_.delivers[id] == event_of(h_, step.op)) {
      e_.scan_of[step.op] = conclude(id, draft);
      if (op.is_write()) e_.carries[id] = e_.scan_of[step.op];
      draft = {};
    }
  }

  VirtualId conclude(StepId id, Draft& draft) {
    for (Cell i = 0; i < h_.cells; ++i) {
      if (changed(draft.scan, i) && draft.changes[i] + 1 >= witness_.borrows_after) {
        return carried_to(draft.scan.b[i]);
      }
    }
    if (!draft.scan.span.begun()) return undefined;
    if (!draft.scan.span.terminated()) draft.scan.span.end = h_.steps[id].time;
    draft.scan.exists = true;
    return add(draft.scan);
  }

  [[nodiscard]] bool changed(const VirtualScan& scan, Cell i) const {
    return defined(scan.b[i]) && h_.source_of(scan.a[i]) != h_.source_of(scan.b[i]);
  }

  /// Records step `id` in `scan` under its role. False if it has none, or an earlier step had it.
  bool note(StepId id, VirtualScan& scan) const {
    const Cell i = h_.register_of(id).cell;
    const auto enter = [&](StepId& field) {
      if (defined(field)) return false;
      field = id;
      return true;
    };
    switch (e_.roles[id]) {
      case Role::r: return enter(scan.r[i]);
      case Role::a: return enter(scan.a[i]);
      case Role::b: return enter(scan.b[i]);
      case Role::on: return enter(scan.on);
      case Role::off: return enter(scan.off);
      default: return false;
    }
  }

  /// The smallest interval around a virtual scan's steps. It closes with the last b.
  void stretch(StepId id, VirtualScan& scan) const {
    if (!scan.span.begun()) scan.span.start = h_.steps[id].time;
    if (std::all_of(scan.b.begin(), scan.b.begin() + h_.cells, defined)) {
      scan.span.end = h_.steps[id].time;
    }
  }

  void find_forwarded() {
    for (VirtualId id = 0; id < e_.scan_count(); ++id) {
      for (Cell i = 0; i < h_.cells && e_.scans[id].exists; ++i) {
        const StepId source = h_.source_of(e_.scans[id].b[i]);
        if (source < 0) continue;
        const EventId write = e_.delivers[source];
        if (defined(write) && e_.write(write).cell == i) e_.forwarded.push_back({write, id});
      }
    }
  }

  [[nodiscard]] VirtualId carried_to(StepId read) const {
    const StepId source = h_.source_of(read);
    return source < 0 ? undefined : e_.carries[source];
  }

  VirtualId add(const VirtualScan& scan) {
    e_.scans.push_back(scan);
    return e_.scan_count() - 1;
  }

  const History& h_;
  const Witness& witness_;
  Events& e_;
};

}  // namespace

StepList VirtualScan::steps(int cells) const {
  StepList all(3 * cells + 4);
  StepId* next = all.data();
  for (Cell i = 0; i < cells; ++i) *next++ = r[i];
  for (const StepId step : {on, on_seen}) *next++ = step;
  for (Cell i = 0; i < cells; ++i) *next++ = a[i];
  for (const StepId step : {off, off_seen}) *next++ = step;
  for (Cell i = 0; i < cells; ++i) *next++ = b[i];
  return all;
}

RegisterId VirtualScan::forwarding_register(const History& history, Cell i) const {
  const StepId step = defined(r[i]) ? r[i] : b[i];
  return defined(step) ? history.steps[step].reg : undefined;
}

const Write& Events::write(EventId event) const {
  return *std::ranges::find(writes, event, &Write::event);
}

bool Events::extends_origin(const Draft& draft) const {
  if (!defined(draft.origin)) return false;
  const VirtualScan& origin = scans[draft.origin];
  const VirtualScan& scan = draft.scan;
  const auto kept = [](StepId old, StepId now) { return !defined(old) || old == now; };
  return !origin.exists && kept(origin.on, scan.on) && kept(origin.off, scan.off) &&
         kept(origin.on_seen, scan.on_seen) && kept(origin.off_seen, scan.off_seen) &&
         std::ranges::equal(origin.r, scan.r, kept) && std::ranges::equal(origin.a, scan.a, kept) &&
         std::ranges::equal(origin.b, scan.b, kept);
}

const VirtualScan* Events::addressee(const History& history, OpId op) const {
  const StepId x = write(event_of(history, op)).x;
  const auto found = std::ranges::find_if(
      scans, [&](const VirtualScan& scan) { return history.observes(scan.on, x); });
  return found == scans.end() ? nullptr : &*found;
}

bool is_relay(const Witness& witness) {
  return std::ranges::any_of(witness.roles,
                             [](const auto& entry) { return entry.second == Role::join; });
}

const std::string& place_of(const Witness& witness, Role role) {
  switch (role) {
    case Role::wa:
    case Role::f_read:
    case Role::a: return witness.main_array;
    case Role::b:
      return witness.signature == Signature::double_collect ? witness.main_array
                                                            : witness.forwarding_array;
    case Role::wb:
    case Role::f_link:
    case Role::f_store:
    case Role::r: return witness.forwarding_array;
    case Role::publish:
    case Role::fetch: return witness.result;
    default: return witness.flag;
  }
}

EventId write_read_by(const History& history, const Events& events, StepId read) {
  const StepId source = history.source_of(read);
  if (!defined(source)) return undefined;
  return source == initially ? EventId(history.register_of(read).cell) : events.delivers[source];
}

void derive(const History& history, const Witness& witness, Events& events) {
  Deriver(history, witness, events).run();
}

}  // namespace snapcheck

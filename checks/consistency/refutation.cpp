#include "checks/consistency/refutation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "checks/consistency/key_groups.hpp"
#include "checks/consistency/key_shortcuts.hpp"

namespace snapcheck {
namespace {

class Reasons {
 public:
  Reasons(Operations ops, const Cells& initial, OpId scan)
      : ops_(ops), initial_(initial), id_(scan), scan_(ops[scan]) {}

  [[nodiscard]] Refutation plainest() const {
    const auto cells = static_cast<Cell>(initial_.size());
    for (Cell i = 0; i < cells; ++i) {
      if (auto reason = out_of_date(i)) return *reason;
    }
    // Each pair of cells takes a pass over the history, so a huge one gets the general reason.
    const bool affordable = ops_.size() * cells * cells < 200'000'000;
    for (Cell i = 0; i < cells && affordable; ++i) {
      for (Cell j = 0; j < cells; ++j) {
        if (auto reason = skipped_write(i, j)) return *reason;
      }
    }
    if (auto reason = disagreement()) return *reason;
    const bool others =
        std::ranges::any_of(ops_, [&](const Operation& op) { return is_earlier_scan(op); });
    return because(
        fmt::format("but the array cannot have held that at any instant of the scan, in any order "
                    "of the overlapping writes{}",
                    others ? " that gives the earlier scans their results" : ""),
        {});
  }

 private:
  [[nodiscard]] std::optional<Refutation> out_of_date(Cell i) const {
    if (defined(first_source(i, scan_.span.start))) return std::nullopt;
    if (!defined(first_source(i, initially))) {
      return because(fmt::format("but nothing had written {} to cell {} by then",
                                 value_text(scan_.result[i]), i),
                     {});
    }
    const OpId newer = latest_write(i, scan_.span.start);
    return because(fmt::format("but {} had replaced the {} in cell {} before the scan began",
                               name_of(ops_, newer), value_text(scan_.result[i]), i),
                   {newer});
  }

  [[nodiscard]] std::optional<Refutation> skipped_write(Cell i, Cell j) const {
    const OpId seen = first_source(j, scan_.span.start);
    if (seen == initially || defined(first_source(i, ops_[seen].span.start))) return std::nullopt;
    const OpId missed = latest_write(i, ops_[seen].span.start);
    return because(fmt::format("so it saw {0} and missed {1}; but {1} returned before {0} began",
                               name_of(ops_, seen), name_of(ops_, missed)),
                   {seen, missed});
  }

  [[nodiscard]] bool is_earlier_scan(const Operation& op) const {
    return op.is_scan() && op.returned() && op.span.end < scan_.span.end;
  }

  /// Finds one earlier scan whose result rules out that of `scan_`, provided `scan_` alone fits.
  [[nodiscard]] std::optional<Refutation> disagreement() const try {
    // Each `fits_with` is a whole search, so a long or wide history gets the general reason.
    constexpr std::size_t short_history = 200;
    const Poll poll = rationed(100);
    if (ops_.size() > short_history || !fits_with(id_, poll)) return std::nullopt;
    for (OpId other = static_cast<OpId>(ops_.size()) - 1; other >= 0; --other) {
      if (!is_earlier_scan(ops_[other]) || fits_with(other, poll)) continue;
      return because(
          fmt::format("and {} returned {}; no one order of the writes gives both results "
                      "at times when the two scans ran",
                      name_of(ops_, other), to_text(ops_[other].result)),
          {other});
    }
    return std::nullopt;
  } catch (const NotWorthIt&) {
    return std::nullopt;
  }

  [[nodiscard]] bool fits_with(OpId other, const Poll& poll) const {
    std::vector<Operation> kept;
    for (OpId id = 0; id < static_cast<OpId>(ops_.size()); ++id) {
      if (ops_[id].is_write() || id == id_ || id == other) kept.push_back(ops_[id]);
    }
    return linearize(kept, initial_, poll).exists();
  }

  /// Of the writes to cell i that returned before `time`, the last to begin.
  [[nodiscard]] OpId latest_write(Cell i, Time time) const {
    OpId latest = undefined;
    for (OpId id = 0; id < static_cast<OpId>(ops_.size()); ++id) {
      const Operation& op = ops_[id];
      if (!op.is_write() || op.cell != i || op.failed || op.span.end >= time) continue;
      if (!defined(latest) || op.span.start > ops_[latest].span.start) latest = id;
    }
    return latest;
  }

  /// The first write that can have given the scan its value for cell i, if the scan comes after
  /// `time`: `initially` for the initial value, `undefined` if all were surely overwritten.
  [[nodiscard]] OpId first_source(Cell i, Time time) const {
    const OpId latest = latest_write(i, time);
    if (!defined(latest) && initial_[i] == scan_.result[i]) return initially;
    OpId first = undefined;
    for (OpId id = 0; id < static_cast<OpId>(ops_.size()); ++id) {
      const Operation& op = ops_[id];
      if (!op.is_write() || op.cell != i || op.value != scan_.result[i] ||
          op.span.start > scan_.span.end || (op.failed && op.span.end < scan_.span.end) ||
          (defined(latest) && op.span.returns_before(ops_[latest].span))) {
        continue;
      }
      if (!defined(first) || op.span.start < ops_[first].span.start) first = id;
    }
    return first;
  }

  [[nodiscard]] Refutation because(const std::string& reason, std::vector<OpId> ops) const {
    ops.push_back(id_);
    return {fmt::format("{} returned {}, {}.", name_of(ops_, id_), to_text(scan_.result), reason),
            std::move(ops)};
  }

  Operations ops_;
  const Cells& initial_;
  OpId id_;
  const Operation& scan_;
};

/// The results with which the last operation of a prefix to return would have fitted. Nothing if
/// they are too many, or too costly to find.
std::optional<std::vector<Cells>> results_that_fit(
    std::vector<Operation> prefix, OpId last, Specification& specification,
    const std::function<Shortcuts(Operations)>& shortcuts) try {
  constexpr std::size_t most_named = 8;
  const Poll poll = rationed(1000);
  std::vector<Cells> fitting;
  for (const Cells& result : results_tried(prefix, last, specification, shortcuts(prefix), poll)) {
    poll();
    prefix[last].result = result;
    if (linearize(prefix, specification, shortcuts(prefix), poll).exists())
      fitting.push_back(result);
    if (fitting.size() > most_named) return std::nullopt;
  }
  return fitting;
} catch (const NotWorthIt&) {
  return std::nullopt;
}

}  // namespace

Refutation refute(Operations ops, const Cells& initial, OpId stuck_at) {
  if (ops[stuck_at].failed) {
    return {fmt::format("{} failed, but the scans before that need it to have taken effect.",
                        name_of(ops, stuck_at)),
            {stuck_at}};
  }
  return Reasons(ops, initial, stuck_at).plainest();
}

Refutation refute(Operations whole, const Excerpt& part, OpId stuck_at,
                  Specification& specification,
                  const std::function<Shortcuts(Operations)>& shortcuts) {
  const Operation& op = whole[stuck_at];
  const std::string name = name_of(whole, stuck_at);
  if (op.failed)
    return {name + " failed, but the results before that need it to have taken effect.",
            {stuck_at}};
  Excerpt prefix = prefix_of(part.ops, op.span.end + 1);
  const auto last = static_cast<int>(
      std::ranges::find(prefix.ops, op.span.end, [](auto& o) { return o.span.end; }) -
      prefix.ops.begin());
  std::vector<std::string> instead;
  for (const Cells& result : results_that_fit(std::move(prefix.ops), last, specification, shortcuts)
                                 .value_or(std::vector<Cells>()))
    instead.push_back(result_text(op, result));
  if (instead.size() > 1) {
    instead.end()[-2] += " or " + instead.back();
    instead.pop_back();
  }
  const std::string reason =
      instead.empty() ? "no order of the operations until then gives them all their results"
                      : fmt::format("after the results before it, it could only have returned {}",
                                    fmt::join(instead, ", "));
  return {fmt::format("{} returned{}, but {}.", name, op.has_result() ? ' ' + result_text(op) : "",
                      reason),
          {stuck_at}};
}

Refutation refute_keys(Operations ops, int keys, Value initial, OpId stuck_at) {
  const auto groups = key_groups(ops, keys);
  const Excerpt group = group_of(ops, *std::ranges::find_if(groups, [&](auto& ids) {
                                   return std::ranges::binary_search(ids, stuck_at);
                                 }));
  KeySpecification specification(keys, initial);
  Refutation refutation = refute(ops, group, stuck_at, specification, [&](Operations some) {
    return shortcuts_for(some, specification);
  });
  refutation.group = group.ids;
  std::set<KeyId> read;
  for (const KeyAccess& access : accesses_of(ops[stuck_at])) {
    if (access.kind != KeyAccess::Kind::write && !ops[stuck_at].failed) read.insert(access.key);
  }
  for (const OpId id : std::vector(group.ids.rbegin(), group.ids.rend())) {
    const Operation& op = ops[id];
    if (op.failed || !op.span.returns_before(ops[stuck_at].span) || !may_write(op)) continue;
    std::size_t replaced = 0;
    for (const KeyAccess& access : accesses_of(op))
      replaced += access.kind == KeyAccess::Kind::read ? 0 : read.erase(access.key);
    if (replaced > 0) refutation.ops.insert(refutation.ops.begin(), id);
  }
  return refutation;
}

}  // namespace snapcheck

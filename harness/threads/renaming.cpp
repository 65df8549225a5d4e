#include "harness/threads/renaming.hpp"

#include <algorithm>

namespace snapcheck {
namespace {

/// Each `match` notes that two things correspond, and is false if that contradicts what is known.
class SideBySide {
 public:
  SideBySide(const Seats& threads, const ThreadTables& tables, const Monitor& monitor)
      : tables_(tables), monitor_(monitor) {
    found_.threads = threads;
    for (ThreadId t = 0; t < max_threads; ++t) found_.sorting.set(t, threads[t]);
    found_.events.assign(monitor.event_count(), undefined);
    found_.nodes.assign(tables.nodes.size(), undefined);
    found_.registers.assign(tables.value_counts.size(), undefined);
    for (const int count : tables.value_counts) found_.values.emplace_back(count, undefined);
  }

  std::optional<Renaming> walk() {
    for (ThreadId t = 0; t < std::ssize(tables_.starts); ++t) {
      if (!match_nodes(tables_.starts[t], tables_.starts[found_.threads[t]])) return std::nullopt;
    }
    // A read can be compared only under the values that are matched so far, so the walk repeats.
    while (std::exchange(grew_, false)) {
      // NOLINTNEXTLINE(modernize-loop-convert): the list grows as it is read
      for (std::size_t k = 0; k < matched_.size(); ++k) {
        const Node& node = tables_.nodes[matched_[k]];
        const Node& image = tables_.nodes[found_.nodes[matched_[k]]];
        if (!match_moves(node, image) || !match_breaks(node, image)) return std::nullopt;
      }
    }
    return std::move(found_);
  }

 private:
  template <class Name>
  bool match(Name one, Name& image_of_one, Name other, Name& image_of_other) {
    if (defined(image_of_one) || defined(image_of_other))
      return image_of_one == other && image_of_other == one;
    image_of_one = other;
    image_of_other = one;
    grew_ = true;
    return true;
  }

  bool match_nodes(NodeId one, NodeId other) {
    const Node& node = tables_.nodes[one];
    const Node& image = tables_.nodes[other];
    if (!defined(found_.nodes[one])) {
      matched_.push_back(one);
      if (other != one) matched_.push_back(other);
    }
    return image.thread == found_.threads[node.thread] && image.kind == node.kind &&
           image.op == node.op && image.options == node.options &&
           match(one, found_.nodes[one], other, found_.nodes[other]);
  }

  bool match_events(Monitor::EventKind one, Monitor::EventKind other) {
    return monitor_.are_exchanged(one, other, found_.threads) &&
           (!defined(one) || match(one, found_.events[one], other, found_.events[other]));
  }

  bool match_values(RegisterId reg, ValueId one, ValueId other) {
    return match(one, found_.values[reg][one], other, found_.values[found_.registers[reg]][other]);
  }

  /// Their initial values must correspond too.
  bool match_registers(RegisterId one, RegisterId other) {
    return match(one, found_.registers[one], other, found_.registers[other]) &&
           match_values(one, 0, 0);
  }

  bool match_moves(const Node& node, const Node& image) {
    const bool reads = node.kind == Node::Kind::by_value;
    if (reads && !match_registers(node.reg, image.reg)) return false;
    for (ValueId k = 0; k < node.move_count; ++k) {
      const ValueId image_of_k = reads ? found_.values[node.reg][k] : k;
      if (!defined(image_of_k)) continue;
      const Move& one = tables_.moves_of(node)[k];
      const Move& other = tables_.moves_of(image)[image_of_k];
      if (one.ends != other.ends || defined(one.written) != defined(other.written) ||
          !match_events(one.event, other.event) || !match_nodes(one.to, other.to))
        return false;
      if ((defined(one.written) || monitor_.sees_register(one.event)) &&
          !match_registers(node.reg, image.reg))
        return false;
      if (defined(one.written) && !match_values(node.reg, one.written, other.written)) return false;
    }
    return true;
  }

  bool match_breaks(const Node& node, const Node& image) {
    const std::span<const Break> others = tables_.breaks_of(image);
    return std::ranges::all_of(tables_.breaks_of(node), [&](const Break& one) {
      // No step that is matched so far writes such a register.
      if (!defined(found_.registers[one.reg])) return true;
      const auto other = std::ranges::find(others, found_.registers[one.reg], &Break::reg);
      return other != others.end() && match_events(one.event, other->event) &&
             match_nodes(one.to, other->to);
    });
  }

  const ThreadTables& tables_;
  const Monitor& monitor_;
  Renaming found_;
  std::vector<NodeId> matched_;
  bool grew_ = false;
};

}  // namespace

std::optional<Renaming> renaming_of(ThreadId one, ThreadId other, const ThreadTables& tables,
                                    const Monitor& monitor) {
  Seats threads = own_seats;
  std::swap(threads[one], threads[other]);
  return SideBySide(threads, tables, monitor).walk();
}

}  // namespace snapcheck

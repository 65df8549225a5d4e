#include "harness/input/history/exchanges.hpp"

#include <absl/strings/numbers.h>
#include <fmt/format.h>

#include <numeric>
#include <set>

#include "harness/input/errors.hpp"
#include "harness/input/history/clock.hpp"
#include "harness/input/history/edn.hpp"

namespace snapcheck {
namespace {

class Assembler {
 public:
  Assembler(std::vector<Entry>& entries, RecordedHistory& history)
      : entries_(entries),
        history_(history),
        clock_(clock_for(entries, history.name, history.unit)),
        op_of_(entries_.size(), undefined) {
    history_.warnings.insert(history_.warnings.end(), clock_.warnings.begin(),
                             clock_.warnings.end());
  }

  std::vector<Exchange> assemble() {
    std::vector<std::size_t> order(entries_.size());
    std::iota(order.begin(), order.end(), 0);
    // Where the clock cannot tell, a process's own lines are still in its own order.
    const auto turn = [&](std::size_t k) {
      return std::pair{stamp(k), std::string_view(entries_[k].process)};
    };
    std::ranges::stable_sort(order, {}, turn);
    for (auto first = order.begin(), last = first; first != order.end(); first = last) {
      last =
          std::find_if(first, order.end(), [&](std::size_t k) { return turn(k) != turn(*first); });
      // One call and one reply fit in only one order, whichever the file has them in.
      if (last - first == 2 && !is_awaited(first[0]) && is_awaited(first[1]))
        std::swap(first[0], first[1]);
      std::for_each(first, last, [&](std::size_t k) { pair_up(k); });
    }
    // Calls go before replies of the same time, so that the two overlap.
    std::ranges::stable_sort(order, {}, [&](std::size_t k) {
      return std::pair{stamp(k), entries_[k].type != Entry::Type::invoke};
    });
    for (const std::size_t k : order) give_time(k);
    number_processes();
    return std::move(exchanges_);
  }

 private:
  [[nodiscard]] Stamp stamp(std::size_t k) const {
    return clock_.field == nullptr ? static_cast<Stamp>(k)
                                   : (entries_[k].*clock_.field).value_or(0);
  }

  /// Whether an entry is of the kind that its process must have next.
  [[nodiscard]] bool is_awaited(std::size_t k) const {
    return defined(op_of_[k]) ||
           (entries_[k].type == Entry::Type::invoke) != open_.contains(entries_[k].process);
  }

  /// Until `give_time` numbers the operations, each is named by the index of its call's entry.
  void pair_up(std::size_t k) {
    const Entry& entry = entries_[k];
    if (defined(op_of_[k])) return;
    if (entry.type != Entry::Type::invoke) return pair_reply(k);
    op_of_[k] = static_cast<int>(k);
    if (const auto last = latest_reply_.find(entry.process);
        last != latest_reply_.end() && stamp(last->second) == stamp(k))
      tied_calls_.emplace_back(op_of_[last->second], k);
    if (entry.reply_follows) {
      op_of_[k + 1] = op_of_[k];
      if (entries_[k + 1].type == Entry::Type::ok) latest_reply_[entry.process] = k + 1;
    } else if (const auto [open, fresh] = open_.try_emplace(entry.process, k); !fresh) {
      history_.fail(
          entry.line,
          fmt::format("process {} has had no reply to its invocation at {} {}",
                      printable(entry.process), history_.unit, entries_[open->second].line));
    }
  }

  void pair_reply(std::size_t k) {
    const Entry& reply = entries_[k];
    const auto open = open_.extract(reply.process);
    if (!open) {
      history_.fail(
          reply.line,
          fmt::format("a reply for process {}, which has invoked nothing{}",
                      printable(reply.process),
                      clock_.field == nullptr ? "" : " by then, going by the time or index"));
    }
    op_of_[k] = static_cast<int>(open.mapped());
    if (reply.type == Entry::Type::ok) latest_reply_[reply.process] = k;
  }

  void give_time(std::size_t k) {
    const Entry& entry = entries_[k];
    const auto time = static_cast<Time>(history_.lines.size());
    history_.lines.push_back(entry.line);
    if (entry.type == Entry::Type::invoke) {
      ids_[k] = static_cast<int>(history_.ops.size());
      history_.ops.emplace_back().span.start = time;
      exchanges_.push_back({&history_, &entry});
      return;
    }
    exchanges_[ids_[op_of_[k]]].reply = &entry;
    take_output_as_value(entries_[op_of_[k]], entries_[k]);
    if (entry.type != Entry::Type::info) {
      Operation& op = history_.ops[ids_[op_of_[k]]];
      op.span.end = time;
      op.failed = entry.type == Entry::Type::fail;
    }
  }

  /// A process whose name is a number keeps that number. The others get the lowest free numbers.
  void number_processes() {
    std::map<std::string, ThreadId> numbers;
    std::set<ThreadId> taken;
    for (const Entry& entry : entries_) {
      ThreadId number = 0;
      if (!absl::SimpleAtoi(entry.process, &number) || std::to_string(number) != entry.process)
        continue;
      taken.insert(numbers[entry.process] = number);
    }
    ThreadId next = 0;
    for (std::size_t k = 0; k < entries_.size(); ++k) {
      const std::string& process = entries_[k].process;
      if (!numbers.contains(process)) {
        while (taken.contains(next)) ++next;
        history_.names[numbers[process] = next++] = printable(process);
      }
      history_.ops[ids_[op_of_[k]]].thread = numbers[process];
    }
    for (const auto& [first, second] : tied_calls_)
      history_.ties.emplace_back(ids_[first], ids_[second]);
  }

  std::vector<Entry>& entries_;
  RecordedHistory& history_;
  HistoryClock clock_;
  /// By entry: the index of its call's entry, and for a call, its index in `history_.ops`.
  std::vector<int> op_of_;
  std::vector<int> ids_ = std::vector<int>(entries_.size());
  /// By process: the entry of its unanswered call, and that of its latest "ok" reply.
  std::map<std::string, std::size_t> open_;
  std::map<std::string, std::size_t> latest_reply_;
  std::vector<std::pair<std::size_t, std::size_t>> tied_calls_;
  std::vector<Exchange> exchanges_;
};

}  // namespace

std::vector<Exchange> put_in_order(std::vector<Entry>& entries, RecordedHistory& history) {
  return Assembler(entries, history).assemble();
}

void Exchange::fail(const Entry& entry, std::string_view cause) const {
  history->fail(entry.line, cause);
}

void Exchange::fail_to_match() const {
  fail(*reply,
       fmt::format("this reply does not match its invocation at {} {}", history->unit, call->line));
}

Value Exchange::whole(const Entry& entry, const Json& json, std::string_view what) const {
  if (const std::optional<Value> number = whole_number_in(json)) return *number;
  fail(entry, fmt::format("{} must be a whole number of at most 64 bits, not {}", what,
                          printable(dump(json))));
}

void Exchange::require_order() const {
  for (const Entry* entry : {call, answer()}) {
    if (entry != nullptr && has_a_set(entry->value))
      fail(*entry, "the value has a set, #{...}, which has no order. Record a vector, [...]");
  }
}

}  // namespace snapcheck

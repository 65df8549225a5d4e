#include "harness/input/history/history_file.hpp"

#include <absl/strings/numbers.h>
#include <fmt/format.h>

#include <cmath>
#include <numeric>
#include <set>

#include "harness/input/errors.hpp"
#include "harness/input/history/entries.hpp"

namespace snapcheck {
namespace {

class Assembler {
 public:
  Assembler(std::vector<Entry> entries, const std::string& name, std::string_view unit)
      : entries_(std::move(entries)), name_(name), op_of_(entries_.size(), undefined) {
    history_.unit = unit;
  }

  RecordedHistory assemble(Value initial) {
    choose_clock();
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
    fill_cells(initial);
    return std::move(history_);
  }

 private:
  using Clock = std::optional<Stamp> Entry::*;

  [[noreturn]] void fail(int line, std::string_view cause) const {
    throw BadInput(fmt::format("{}, {} {}: {}", name_, history_.unit, line, cause));
  }

  /// The time decides between events that have the same index.
  [[nodiscard]] std::pair<Stamp, Stamp> stamp(std::size_t k) const {
    if (clock_ == nullptr) return {k, 0};
    return {(entries_[k].*clock_).value_or(0), all_timed_ ? entries_[k].time.value_or(0) : 0};
  }

  /// Whether an entry is of the kind that its process must have next.
  [[nodiscard]] bool is_awaited(std::size_t k) const {
    return defined(op_of_[k]) ||
           (entries_[k].type == Entry::Type::invoke) != open_.contains(entries_[k].process);
  }

  void choose_clock() {
    const auto lacking = [&](Clock clock) {
      return std::ranges::find_if(
          entries_, [&](const Entry& e) { return std::isnan((e.*clock).value_or(NAN)); });
    };
    const auto whole = std::ranges::count(entries_, true, &Entry::reply_follows);
    if (whole != 0 && lacking(&Entry::time) != entries_.end())
      fail(lacking(&Entry::time)->line,
           R"(this has no "time", and other records have "call" and "return" times)");
    all_timed_ = lacking(&Entry::time) == entries_.end();
    if (all_timed_) clock_ = &Entry::time;
    if (lacking(&Entry::index) == entries_.end()) clock_ = &Entry::index;
    const char* used = clock_ == nullptr ? "as they stand in the file"
                                         : (clock_ == &Entry::time ? "by time" : "by index");
    for (const auto& [clock, field] :
         {std::pair{&Entry::time, "time"}, std::pair{&Entry::index, "index"}}) {
      const auto has_it = [clock = clock](const Entry& entry) {
        return (entry.*clock).has_value();
      };
      if (lacking(clock) == entries_.end() || std::ranges::none_of(entries_, has_it)) continue;
      const std::string place = fmt::format("{} {}", history_.unit, lacking(clock)->line);
      const std::string cause =
          has_it(*lacking(clock))
              ? fmt::format(R"(The "{}" at {} cannot be read: it must be {})", field, place,
                            stamp_forms)
              : fmt::format(R"(Only some records have a "{}": {} has none)", field, place);
      history_.warnings.push_back(fmt::format("{}. The events were ordered {}.", cause, used));
    }
    if (clock_ == &Entry::index) examine_indices();
  }

  void examine_indices() {
    std::vector<std::size_t> order(entries_.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](std::size_t k) { return stamp(k); });
    const auto twin =
        std::ranges::adjacent_find(order, {}, [&](std::size_t k) { return stamp(k).first; });
    if (twin != order.end()) {
      history_.warnings.push_back(fmt::format(
          R"(The same "index" is at {0} {1} and {0} {2}. Such events {3}. If each process counts for itself, leave the index out.)",
          history_.unit, entries_[twin[0]].line, entries_[twin[1]].line,
          all_timed_ ? "were ordered by time" : "count as overlapping"));
    }
    const auto early =
        std::ranges::is_sorted_until(order, {}, [&](std::size_t k) { return stamp(k).second; });
    if (early == order.end()) return;
    history_.warnings.push_back(fmt::format(
        R"("time" and "index" disagree: {0} {1} has a higher index than {0} {2}, and an earlier time. The events were ordered by index.)",
        history_.unit, entries_[early[0]].line, entries_[early[-1]].line));
  }

  /// For now, an operation is named by the entry of its call.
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
      fail(entry.line,
           fmt::format("process {} has had no reply to its invocation at {} {}",
                       printable(entry.process), history_.unit, entries_[open->second].line));
    }
  }

  void pair_reply(std::size_t k) {
    const Entry& reply = entries_[k];
    const auto open = open_.extract(reply.process);
    if (!open) {
      fail(reply.line,
           fmt::format("a reply for process {}, which has invoked nothing{}",
                       printable(reply.process),
                       clock_ == nullptr ? "" : " by then, going by the time or index"));
    }
    const Entry& call = entries_[open.mapped()];
    if (reply.op.kind != call.op.kind || (reply.states_write && !reply.op.is_like(call.op))) {
      fail(reply.line, fmt::format("this reply does not match {}, invoked at {} {}",
                                   to_text(call.op), history_.unit, call.line));
    }
    op_of_[k] = static_cast<int>(open.mapped());
    if (reply.type == Entry::Type::ok) latest_reply_[reply.process] = k;
  }

  void give_time(std::size_t k) {
    Entry& entry = entries_[k];
    const auto time = static_cast<Time>(history_.lines.size());
    history_.lines.push_back(entry.line);
    if (entry.type == Entry::Type::invoke) {
      ids_[k] = static_cast<int>(history_.ops.size());
      history_.ops.emplace_back(entry.op).span.start = time;
    } else if (entry.type != Entry::Type::info) {
      Operation& op = history_.ops[ids_[op_of_[k]]];
      op.span.end = time;
      op.failed = entry.type == Entry::Type::fail;
      op.result = std::move(entry.op.result);
    }
  }

  /// A process that is a number keeps it. The others get the lowest that are free.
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

  void fill_cells(Value initial) {
    std::vector<Operation>& ops = history_.ops;
    std::size_t cells = 0;
    for (const Operation& op : ops) {
      if (cells == 0) cells = op.result.size();
      if (op.result.empty() || op.result.size() == cells) continue;
      fail(
          history_.lines[op.span.end],
          fmt::format("this scan has {} cells, and earlier ones have {}", op.result.size(), cells));
    }
    const Operation& highest = *std::ranges::max_element(ops, {}, &Operation::cell);
    if (cells == 0) cells = highest.cell + 1;
    if (highest.cell >= static_cast<Cell>(cells)) {
      fail(history_.lines[highest.span.start],
           fmt::format("cell {} is out of range: the scans have {} cells", highest.cell, cells));
    }
    history_.initial.assign(cells, initial);
    read_nils(initial);
  }

  /// Nil is the initial value. But once that has been written to a cell, a scan that finds nil
  /// there has missed the write, so in such a cell the two must be told apart.
  void read_nils(Value initial) {
    const auto cells_given = [&](Value value) {
      std::vector<bool> given(history_.cells());
      for (const Operation& op : history_.ops) {
        if (op.is_write() && !op.failed && op.value == value) given[op.cell] = true;
      }
      return given;
    };
    const std::vector<bool> rewritten = cells_given(initial);
    const std::vector<bool> clashes = cells_given(unwritten);
    for (std::size_t k = 0; k < entries_.size(); ++k) {
      for (const Cell i : entries_[k].nils) {
        if (rewritten[i] && clashes[i])
          fail(entries_[k].line,
               fmt::format("nil cannot be told from {}, which cell {} is given", unwritten, i));
        if (rewritten[i]) history_.initial[i] = unwritten;
        history_.ops[ids_[op_of_[k]]].result[i] = history_.initial[i];
      }
    }
  }

  std::vector<Entry> entries_;
  const std::string& name_;
  /// Null for the order of the file.
  Clock clock_ = nullptr;
  bool all_timed_ = false;
  /// By entry: that of its call, and for a call its place among the operations.
  std::vector<int> op_of_;
  std::vector<int> ids_ = std::vector<int>(entries_.size());
  /// By process.
  std::map<std::string, std::size_t> open_;
  std::map<std::string, std::size_t> latest_reply_;
  std::vector<std::pair<std::size_t, std::size_t>> tied_calls_;
  RecordedHistory history_;
};

}  // namespace

RecordedHistory parse_history(std::string_view text, const std::string& name, Value initial,
                              const Poll& poll) {
  std::vector<Entry> entries;
  std::string_view unit;
  for_each_record(text, name, [&](const Record& record, Source source) {
    unit = source.unit;
    add_entries(record, source.number, entries);
    if (poll) poll();
  });
  if (entries.empty()) throw BadInput(name + ": there are no operations in it");
  return Assembler(std::move(entries), name, unit).assemble(initial);
}

}  // namespace snapcheck

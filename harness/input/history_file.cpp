#include "harness/input/history_file.hpp"

#include <absl/strings/ascii.h>
#include <fmt/format.h>

#include "harness/input/errors.hpp"
#include "harness/input/json.hpp"

namespace snapcheck {
namespace {

constexpr int most_cells = 4096;

class Reader {
 public:
  explicit Reader(std::string name) : name_(std::move(name)) {}

  RecordedHistory read(std::string_view text) {
    const std::size_t first = text.find_first_not_of(" \t\r\n");
    if (first != std::string_view::npos && text[first] == '[') {
      history_.unit = "entry";
      read_array(text, first);
    } else {
      history_.unit = "line";
      for_each_line(text, [&](std::string_view line, Time time) {
        take(Record::parse(line, place(time)), time);
      });
    }
    if (history_.ops.empty()) throw BadInput(name_ + ": there are no operations in it");
    fit_writes();
    return std::move(history_);
  }

 private:
  /// Cuts an array at its own commas, so that a long one is never held as a tree.
  void read_array(std::string_view text, std::size_t open) {
    Time time = 0;
    int depth = 0;
    bool quoted = false;
    std::size_t start = open + 1;
    for (std::size_t at = start; at < text.size(); ++at) {
      const char c = text[at];
      if (quoted && c == '\\') ++at;
      if (c == '"') quoted = !quoted;
      if (quoted) continue;
      if (depth > 0 || (c != ',' && c != ']')) {
        depth += static_cast<int>(c == '[' || c == '{') - static_cast<int>(c == ']' || c == '}');
        continue;
      }
      const std::string_view entry = text.substr(start, at - start);
      if (c == ',' || entry.find_first_not_of(" \t\r\n") != std::string_view::npos) {
        ++time;
        take(Record::parse(entry, place(time)), time);
      }
      start = at + 1;
      if (c == ',') continue;
      if (text.find_first_not_of(" \t\r\n\x1a", start) == std::string_view::npos) return;
      throw BadInput(name_ + ": line 1 starts a JSON array, and there is more text after its end");
    }
    throw BadInput(place(time + 1) + ": the JSON is truncated: the array is never closed");
  }

  [[nodiscard]] std::string place(Time time) const {
    return fmt::format("{}, {} {}", name_, history_.unit, time);
  }

  /// Jepsen's keywords may keep their colon.
  static std::string keyword(const Record& record, const char* key) {
    const std::string word = absl::AsciiStrToLower(absl::StripAsciiWhitespace(record.text(key)));
    return word.starts_with(':') ? word.substr(1) : word;
  }

  void take(const Record& record, Time time) {
    if (record.field("process").is_string() && keyword(record, "process") == "nemesis") return;
    const ThreadId process = record.number("process");
    const std::string type = keyword(record, "type");
    const std::string f = keyword(record, "f");
    if (f != "write" && f != "scan") {
      record.fail(fmt::format(R"("f" must be "write" or "scan", not "{}")", printable(f)));
    }
    Operation op{process, f == "write" ? OpKind::write : OpKind::scan};
    if (type == "invoke") {
      op.span.start = time;
      invoke(record, op);
    } else if (type == "ok" || type == "fail" || type == "info") {
      reply(record, op, type, time);
    } else {
      record.fail(fmt::format(R"("type" must be "invoke", "ok", "fail" or "info", not "{}")",
                              printable(type)));
    }
  }

  void invoke(const Record& record, Operation op) {
    if (const auto open = open_.find(op.thread); open != open_.end()) {
      record.fail(fmt::format("process {} has had no reply to its invocation at {} {}", op.thread,
                              history_.unit, history_.ops[open->second].span.start));
    }
    if (op.is_write()) read_write(record, op);
    open_[op.thread] = static_cast<OpId>(history_.ops.size());
    history_.ops.push_back(std::move(op));
  }

  void reply(const Record& record, Operation echo, const std::string& type, Time time) {
    const auto open = open_.extract(echo.thread);
    if (!open)
      record.fail(fmt::format("a reply for process {}, which has invoked nothing", echo.thread));
    Operation& op = history_.ops[open.mapped()];
    const bool echoes =
        type == "ok" && echo.is_write() && record.has("value") && record.field("value").is_array();
    if (echoes) read_write(record, echo);
    if (echo.kind != op.kind || (echoes && (echo.cell != op.cell || echo.value != op.value))) {
      record.fail(fmt::format("this reply does not match {}, invoked at {} {}", to_text(op),
                              history_.unit, op.span.start));
    }
    if (type == "info") return;
    op.span.end = time;
    op.failed = type == "fail";
    if (op.is_scan() && !op.failed) read_result(record, op);
  }

  static void read_write(const Record& record, Operation& op) {
    const Json& value = record.field("value");
    if (!value.is_array() || value.size() != 2)
      record.fail(R"(a write's "value" must be [cell, value])");
    const std::int64_t cell = record.whole(value[0], "the cell");
    if (cell < 0 || cell >= most_cells) {
      record.fail(fmt::format("cell {} is out of range: the limit is {} cells", cell, most_cells));
    }
    op.cell = static_cast<Cell>(cell);
    op.value = record.whole(value[1], "the value");
  }

  void read_result(const Record& record, Operation& op) {
    const Json& value = record.field("value");
    if (!value.is_array() || value.empty() || value.size() > most_cells) {
      record.fail(
          fmt::format(R"(a scan's "value" must be an array of 1 to {} numbers)", most_cells));
    }
    const auto cells = static_cast<int>(value.size());
    if (history_.cells != 0 && cells != history_.cells) {
      record.fail(
          fmt::format("this scan has {} cells, and earlier ones have {}", cells, history_.cells));
    }
    history_.cells = cells;
    for (const Json& element : value)
      op.result.push_back(record.whole(element, "each value of a scan"));
  }

  void fit_writes() {
    const Operation& highest = *std::ranges::max_element(history_.ops, {}, &Operation::cell);
    if (history_.cells == 0) history_.cells = highest.cell + 1;
    if (highest.cell < history_.cells) return;
    throw BadInput(fmt::format("{}: cell {} is out of range: the scans have {} cells",
                               place(highest.span.start), highest.cell, history_.cells));
  }

  std::string name_;
  RecordedHistory history_;
  std::map<ThreadId, OpId> open_;
};

}  // namespace

RecordedHistory parse_history(std::string_view text, const std::string& name) {
  return Reader(name).read(text);
}

}  // namespace snapcheck

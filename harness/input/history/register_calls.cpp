#include "harness/input/history/register_calls.hpp"

#include <fmt/format.h>

#include "harness/input/errors.hpp"

namespace snapcheck {
namespace {

class RegisterCalls {
 public:
  RegisterCalls(const std::vector<Exchange>& exchanges, RecordedHistory& history)
      : exchanges_(exchanges), history_(history), ops_(history.ops) {
    requests_.reserve(exchanges.size());
    for (const Exchange& exchange : exchanges) requests_.push_back(request_in(exchange, keys_));
  }

  void read(std::optional<Value> initial) {
    take_bare_numbers_as_scans();
    require_keys_on_all_or_none();
    const std::size_t width = width_of_scans();
    const bool has_cells = std::ranges::all_of(requests_, [&](const Request& request) {
      return request.form == Form::write
                 ? cell_of(request.accesses[0].key).has_value()
                 : request.form != Form::keyed && request.form != Form::bare;
    });
    if (keys_.ignored.size() > 1) {
      const std::string doubt =
          R"(The field "key" stands beside a scan, or a value that has a key of its own. If it tells several objects apart, check each in a file of its own.)";
      if (!has_cells)
        throw BadInput(fmt::format("{}: {} If not, leave it out", history_.name, doubt));
      history_.warnings.push_back(doubt + " It was ignored.");
    }
    has_cells ? make_array(width, initial.value_or(0)) : make_transactions(width, initial);
  }

 private:
  using Form = Request::Form;

  [[nodiscard]] std::optional<Cell> cell_of(KeyId key) const {
    const std::string& name = keys_.names[key];
    const Value number = whole_number_in(name).value_or(-1);
    return number >= 0 && number < most_recorded_cells && std::to_string(number) == name
               ? std::optional(static_cast<Cell>(number))
               : std::nullopt;
  }

  /// The first operation of one of these forms, or `undefined`.
  [[nodiscard]] OpId first(std::initializer_list<Form> forms) const {
    const auto found = std::ranges::find_first_of(requests_, forms, {}, &Request::form);
    return found == requests_.end() ? OpId(undefined)
                                    : OpId(static_cast<int>(found - requests_.begin()));
  }

  /// In a sheet, where all else is on cell 0 of an array, "read 7" is the scan [7].
  void take_bare_numbers_as_scans() {
    if (!defined(first({Form::write, Form::scan})) || defined(first({Form::keyed}))) return;
    for (int key = 0; key < keys_.names.size(); ++key) {
      if (!keys_.names[key].empty() && keys_.names[key] != "0") return;
    }
    for (OpId id = 0; id < std::ssize(ops_); ++id) {
      Request& request = requests_[id];
      if (request.form == Form::bare && !request.found.empty() && request.found[0] &&
          exchanges_[id].reply->in_a_sheet)
        request = {.form = Form::scan, .found = request.found};
    }
  }

  void require_keys_on_all_or_none() const {
    const OpId bare = first({Form::bare});
    const OpId other = first({Form::write, Form::keyed, Form::scan});
    if (!defined(bare) || !defined(other)) return;
    const Entry& call = *exchanges_[bare].call;
    history_.fail(
        call.line,
        fmt::format(
            "this {} has no key, as if there were one register, but the {} at {} {} is on {}",
            call.f, exchanges_[other].call->f, history_.unit, exchanges_[other].call->line,
            requests_[other].form == Form::scan ? "an array" : "a key"));
  }

  /// 0 if no scan returned. Otherwise every key must be a cell.
  [[nodiscard]] std::size_t width_of_scans() const {
    std::size_t cells = 0;
    for (OpId id = 0; id < std::ssize(ops_); ++id) {
      const std::size_t own = requests_[id].form == Form::scan ? requests_[id].found.size() : 0;
      if (cells == 0) cells = own;
      if (own != 0 && own != cells)
        history_.fail(exchanges_[id].reply->line,
                      fmt::format("this scan has {} cells, and earlier ones have {}", own, cells));
    }
    for (OpId id = 0; id < std::ssize(ops_) && cells > 0; ++id) {
      for (const KeyAccess& access : requests_[id].accesses) {
        if (std::cmp_less(cell_of(access.key).value_or(most_recorded_cells), cells)) continue;
        history_.fail(exchanges_[id].call->line,
                      fmt::format("cell {} is out of range: the scans have {} cells",
                                  printable(keys_.names[access.key]), cells));
      }
    }
    return cells;
  }

  void make_array(std::size_t cells, Value initial) {
    for (OpId id = 0; id < std::ssize(ops_); ++id) {
      if (requests_[id].form != Form::write) continue;
      const KeyAccess& write = requests_[id].accesses[0];
      ops_[id].kind = OpKind::write;
      ops_[id].cell = cell_of(write.key).value_or(0);
      ops_[id].value = write.value;
    }
    history_.initial.assign(
        std::max<std::size_t>(cells, std::ranges::max(ops_, {}, &Operation::cell).cell + 1),
        initial);
    read_scans(initial);
  }

  /// Nil means `initial`. But once `initial` has been written to a cell, a scan that finds nil
  /// there has missed the write, so such a cell starts as `unwritten` instead.
  void read_scans(Value initial) {
    const auto cells_given = [&](Value value) {
      std::vector<bool> given(history_.cells());
      for (const Operation& op : ops_) {
        if (op.is_write() && !op.failed && op.value == value) given[op.cell] = true;
      }
      return given;
    };
    const std::vector<bool> rewritten = cells_given(initial);
    const std::vector<bool> clashes = cells_given(unwritten);
    for (OpId id = 0; id < std::ssize(ops_); ++id) {
      ops_[id].result.reserve(requests_[id].found.size());
      for (const std::optional<Value>& found : std::exchange(requests_[id].found, {})) {
        const std::size_t i = ops_[id].result.size();
        if (!found && rewritten[i] && clashes[i])
          history_.fail(
              exchanges_[id].reply->line,
              fmt::format("nil cannot be told from {}, which cell {} is given", unwritten, i));
        if (!found && rewritten[i]) history_.initial[i] = unwritten;
        ops_[id].result.push_back(found.value_or(history_.initial[i]));
      }
    }
  }

  /// Unless the user says otherwise, one register starts as nil. So do keys, if nil is ever read.
  void make_transactions(std::size_t cells, std::optional<Value> initial) {
    const bool bare = defined(first({Form::bare}));
    history_.of = bare ? RecordedHistory::Of::one_register : RecordedHistory::Of::keys;
    std::vector<KeyAccess> whole_array;
    for (std::size_t i = 0; i < cells; ++i)
      whole_array.push_back({KeyAccess::Kind::read, keys_.names.number_of(std::to_string(i))});
    bool has_nil = bare;
    for (OpId id = 0; id < std::ssize(ops_); ++id) {
      const Request& request = requests_[id];
      const bool is_cas =
          !request.accesses.empty() && request.accesses[0].kind == KeyAccess::Kind::cas;
      if (std::ranges::count(request.found, unwritten) +
              std::ranges::count(request.accesses, unwritten, &KeyAccess::value) >
          0)
        history_.fail(exchanges_[id].call->line,
                      fmt::format("nil cannot be told from {}", unwritten));
      Operation& op = ops_[id];
      op.kind = OpKind::call;
      op.method = request.form == Form::scan         ? transaction(whole_array, "scan")
                  : request.form == Form::unanswered ? transaction({}, "read")
                                                     : transaction(request.accesses);
      if (!op.returned()) continue;
      Cells values;
      for (const std::optional<Value>& found : request.found)
        values.push_back(found.value_or(unwritten));
      op.result = is_cas ? result_of_cas(request.cas_wrote) : result_of_reads(values);
      has_nil = has_nil || std::ranges::count(values, unwritten) > 0 ||
                (is_cas && request.cas_wrote && request.accesses[0].expected == unwritten);
    }
    history_.initial.assign(std::max(1, keys_.names.size()),
                            initial.value_or(has_nil ? unwritten : 0));
  }

  /// "read(x)", "write(x,2)" or "cas(x,1,2)". With no key: "read", "write(2)" or "cas(1,2)".
  [[nodiscard]] std::string text_of(const KeyAccess& access) const {
    constexpr std::array words{"read", "write", "cas"};
    std::vector<std::string> given;
    if (!keys_.names[access.key].empty()) given.push_back(printable(keys_.names[access.key]));
    if (access.kind == KeyAccess::Kind::cas) given.push_back(value_text(access.expected));
    if (access.kind != KeyAccess::Kind::read) given.push_back(value_text(access.value));
    return words.at(static_cast<int>(access.kind)) +
           (given.empty() ? "" : fmt::format("({})", fmt::join(given, ",")));
  }

  /// Operations that do the same get the same one. It is named for its accesses, unless `name` is
  /// given.
  const Transaction* transaction(const std::vector<KeyAccess>& accesses, std::string name = {}) {
    const Transaction*& known = known_[{name, accesses}];
    if (known != nullptr) return known;
    if (name.empty()) {
      std::vector<std::string> steps(accesses.size());
      std::ranges::transform(accesses, steps.begin(),
                             [&](const KeyAccess& access) { return text_of(access); });
      name = steps.size() == 1 ? steps[0] : fmt::format("txn[{}]", fmt::join(steps, " "));
    }
    const bool returns = std::ranges::count(accesses, KeyAccess::Kind::write, &KeyAccess::kind) <
                         std::ssize(accesses);
    return known = history_.transactions
                       .emplace_back(std::make_unique<Transaction>(
                           Transaction{{.name = name, .returns = returns}, accesses}))
                       .get();
  }

  const std::vector<Exchange>& exchanges_;
  RecordedHistory& history_;
  std::vector<Operation>& ops_;
  KeyNames keys_;
  /// By operation.
  std::vector<Request> requests_;
  std::map<std::pair<std::string, std::vector<KeyAccess>>, const Transaction*> known_;
};

}  // namespace

void read_register_calls(const std::vector<Exchange>& exchanges, std::optional<Value> initial,
                         RecordedHistory& history) {
  RegisterCalls(exchanges, history).read(initial);
}

}  // namespace snapcheck

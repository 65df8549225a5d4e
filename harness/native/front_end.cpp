// The front end for real C++: the `Machine`, in the terms of one problem.
//
// It turns requests into actions on registers, which it declares as it meets them. In an
// interleaving it also finds the races. For that, a `Shared` keeps the plain accesses of each
// thread's latest step. The thread has told nobody of them yet, so a step of another thread that
// clashes with them is a race.
#include <fmt/format.h>

#include <cstring>

#include "checks/axioms/catalog.hpp"
#include "harness/machine/budget.hpp"
#include "harness/native/own_specification.hpp"
#include "harness/runtime/real_code.hpp"
#include "snapcheck/object.hpp"

namespace snapcheck::native {
namespace {

Loosening loosening_in(const MemoryOrders& memory) {
  Loosening loosening;
  for (const auto& entry : memory.by_label) {
    const std::optional<PlainLabel> label = PlainLabel::in(entry.first);
    if (!label) continue;
    std::size_t& word = loosening.try_emplace(label->line, label->word).first->second;
    word = std::min(word, label->word);
  }
  return loosening;
}

class NativeFrontEnd final : public RealCode {
 public:
  explicit NativeFrontEnd(Instance& instance) : instance_(instance) {
    instance.real().owner = machine_;
    if (problem_.model->is_own_specification)
      instance.specify_by(std::make_shared<OwnSpecification>(*problem_.model));
    // A fence names this register, and the states search keeps all of shared memory in it.
    declare("memory", {});
    traces_.number_of({});
    shareds_.number_of({});
  }

  Pause begin(OpId op, const Legacy& legacy, Rules /*rules*/) override {
    const Operation& what = problem_.scenario.ops[op];
    at_[what.thread] = machine_->begin(what, legacy.value_or(ThreadStatus{}));
    return {action_for(machine_->request_at(at_[what.thread]), 0)};
  }

  Pause resume(OpId op, const Action& action, Reply reply, Rules /*rules*/) override {
    const ThreadId thread = problem_.scenario.ops[op].thread;
    const Situation situation = situation_of(reply);
    Shared before = shareds_[situation.shared];
    const Known& known = stride_for(at_[thread], action, before.contents, situation);
    const Machine::Stride& stride = known.stride;
    if (problem_.memory.reuses_blocks) forget_reused(before, *stride.touches);
    const bool is_still = std::exchange(at_[thread], stride.next) == stride.next &&
                          stride.contents == before.contents && !stride.touches->has_plain();
    const Shared after = problem_.memory.weak() ? Shared{stride.contents}
                         : is_still             ? before
                                                : shared_after(before, thread, known);
    Pause pause{.next = known.next,
                .result = stride.result,
                .status = stride.status,
                .aftermath = {shareds_.number_of(after), stride.touches, stride.changes_memory}};
    const auto end_with = [&](std::string_view property, std::string sentence) {
      return Pause{.fault = std::move(sentence), .aftermath = pause.aftermath, .breaks = property};
    };
    if (stride.broken)
      return end_with(stride.broken->property,
                      name_of(problem_.scenario.ops, op) + ' ' + stride.broken->clause);
    if (races(before, thread, action, *stride.touches))
      return end_with(race_free_id, instance_.fault_in(op, "it has a data race"));
    return stride.fault.empty() ? pause : end_with({}, instance_.fault_in(op, stride.fault));
  }

  Step step_of(OpId op, const Action& action, Reply reply) override {
    const Situation& situation = situation_of(reply);
    const auto [entry, fresh] =
        effects_.try_emplace({action.request, action.reg, situation.found, situation.spurious});
    if (fresh) {
      const Effect effect = effect_of(machine_->request(action.request),
                                      found_by(action, situation), situation.spurious);
      entry->second = {effect.succeeded,
                       effect.stored ? id_of(action.reg, *effect.stored) : ValueId(undefined)};
    }
    const auto [succeeded, written] = entry->second;
    return {.op = op,
            .access = action.access,
            .reg = action.reg,
            .site = action.site,
            .read = returns_value(action.access) ? situation.found : ValueId(undefined),
            .written = written,
            .succeeded = succeeded,
            .order = succeeded ? action.order : action.on_failure,
            .shared = situation.shared,
            .spurious = situation.spurious};
  }

  void save(ThreadId thread, std::string& image) const override { image += as_bytes(at_[thread]); }
  void restore(ThreadId thread, std::string_view image) override {
    at_[thread] = static_cast<int>(as_number(image));
  }

 private:
  /// What a thread's latest step has left for the others to know.
  struct Trace {
    /// Null if there are none.
    const Touches* exposed = nullptr;
    /// No freed block that one of these points to may be handed out again.
    Pointers pointers = {};

    bool operator==(const Trace&) const = default;
    template <class Hash>
    friend Hash AbslHashValue(Hash hash, const Trace& trace) {
      return Hash::combine(std::move(hash), trace.exposed, trace.pointers);
    }
  };

  struct Shared {
    ContentsId contents = 0;
    /// By thread. Under weak memory they stay 0: the graph finds the races, and no shared block is
    /// handed out again.
    std::array<int, max_threads> traces = {};

    bool operator==(const Shared&) const = default;
    template <class Hash>
    friend Hash AbslHashValue(Hash hash, const Shared& shared) {
      return Hash::combine(std::move(hash), shared.contents, shared.traces);
    }
  };

  struct Known {
    Machine::Stride stride;
    std::optional<Action> next;
    int trace;
  };

  ValueId held(RegisterId reg, SharedId shared) override {
    const auto [entry, fresh] = held_.try_emplace({reg, shareds_[shared].contents});
    if (fresh)
      entry->second = id_of(reg, machine_->contents().read(entry->first.second, places_[reg]));
    return entry->second;
  }

  [[nodiscard]] std::string_view found_by(const Action& action, const Situation& situation) const {
    return returns_value(action.access) ? instance_.bytes_of(action.reg, situation.found) : "";
  }

  const Known& stride_for(StateId state, const Action& action, ContentsId contents,
                          const Situation& situation) {
    const std::tuple key{state,           contents,           action.reg,
                         situation.found, situation.spurious, situation.overtaken};
    if (const auto known = strides_.find(key); known != strides_.end()) return known->second;
    Known known{machine_->step(state, contents,
                               {found_by(action, situation), situation.spurious,
                                situation.overtaken, problem_.memory.reuses_blocks}),
                {},
                0};
    const Machine::Stride& stride = known.stride;
    instance_.real().could_reuse |= stride.could_reuse;
    Trace trace{stride.exposed->all().empty() ? nullptr : stride.exposed};
    if (defined(stride.next)) {
      known.next = action_for(machine_->request_at(stride.next), stride.contents);
      if (collects_) trace.pointers = machine_->pointers_at(stride.next);
    }
    if (problem_.memory.reuses_blocks) {
      // ABA needs a pointer that another thread has kept. Each block that stays multiplies the
      // states.
      for (const Touch& touch : stride.touches->all()) {
        if (touch.kind == Touch::release)
          std::erase_if(trace.pointers, [&](Address at) {
            return Span::of(touch.address, touch.size + 1).has(at);
          });
      }
    } else if (collects_) {
      for (const Touch& touch : stride.exposed->all()) trace.pointers.push_back(touch.address);
    }
    std::ranges::sort(trace.pointers);
    known.trace = traces_.number_of(trace);
    return strides_.emplace(key, std::move(known)).first->second;
  }

  Shared shared_after(Shared shared, ThreadId thread, const Known& known) {
    shared.traces[thread] = known.trace;
    shared.contents =
        machine_->contents().collected(known.stride.contents, [&](const Block& block) {
          return collects_ && std::ranges::none_of(shared.traces, [&](int trace) {
                   return points_to(traces_[trace].pointers, block);
                 });
        });
    return shared;
  }

  /// The allocator orders what was done to a block before what is done to it once it is handed out
  /// again.
  void forget_reused(Shared& shared, const Touches& step) {
    for (int& number : shared.traces) {
      Trace trace = traces_[number];
      if (trace.exposed == nullptr) continue;
      std::vector<Touch> left = trace.exposed->all();
      if (std::erase_if(left, [&](const Touch& touch) { return step.allocates(touch); }) == 0)
        continue;
      trace.exposed = machine_->interned(std::move(left));
      number = traces_.number_of(trace);
    }
  }

  bool races(const Shared& shared, ThreadId thread, const Action& action, const Touches& touches) {
    for (ThreadId other = 0; other < instance_.threads(); ++other) {
      const Touches* exposed = traces_[shared.traces[other]].exposed;
      if (other == thread || exposed == nullptr) continue;
      if (exposed->clash_with(touches, Touches::Part::plain)) return true;
      // Where this CAS succeeds it may race with that read, though no interleaving has the two side
      // by side.
      const auto overlaps_it = [&](const Touch& touch) { return touch.overlaps(touches.all()[0]); };
      if (action.access == Access::compare_and_swap && !instance_.met_weak_order() &&
          std::ranges::any_of(exposed->all(), overlaps_it))
        instance_.set_weak_step(
            fmt::format("the CAS at {}:{} is on data that is also read as plain", action.site->file,
                        action.site->line));
    }
    return false;
  }

  Action action_for(RequestId id, ContentsId contents) {
    const Request& request = machine_->request(id);
    Site& site = site_for(request);
    Action action = no_step(0, site, problem_.memory.weak());
    action.request = id;
    action.is_fickle = traits_of(request.role).is_fickle;
    if (site.stands_in) return action;
    action.access = request.access();
    if (request.op != Op::nothing) action.reg = register_for(request, contents);
    if (request.access() != Access::read && request.op != Op::nothing)
      action.operand = id_of(action.reg, request.operand);
    if (request.op == Op::compare_exchange) action.expected = id_of(action.reg, request.expected);

    // Locks and seq_cst atomics together allow only interleavings, unless there is a race.
    if (site.is_fixed && !problem_.memory.weak()) return action;
    action.order = request.order;
    action.on_failure = request.on_failure;
    if (!site.is_fixed) instance_.settle_orders(action, site);
    return action;
  }

  Site& site_for(const Request& request) {
    Site*& site = sites_[{request.line, request.op, request.role, request.order}];
    if (site != nullptr) return *site;
    const SourceLine& line = *request.line;
    const std::string label = request.role == Role::loosened
                                  ? PlainLabel{line.label, loosening_.at(line.label)}.text()
                                  : line.label;
    site = instance_.add_site({.label = label,
                               .file = line.file,
                               .line = line.number,
                               .stands_in = stands_in(request.role),
                               .verb = request.verb(),
                               .is_fixed = is_fixed(request.role),
                               .locks = traits_of(request.role).locks});
    return *site;
  }

  RegisterId register_for(const Request& request, ContentsId id) {
    Contents& contents = machine_->contents();
    const std::string& name = contents.ground().name_of(
        request.subject, contents.block_at(contents.blocks_of(id), request.subject));
    const auto [entry, fresh] =
        registers_.try_emplace({request.bytes, &name}, instance_.register_count());
    if (entry->second == max_registers)
      throw Stopped(
          fmt::format("it uses more than {} different atomics and locks, which is the limit",
                      max_registers - 1));
    if (fresh) declare(name, request.bytes);
    return entry->second;
  }

  void declare(const std::string& name, Span bytes) {
    places_.push_back(bytes);
    id_of(instance_.declare({name, RegisterKind::read_modify_write, {}, false, nullptr}),
          machine_->contents().read(0, bytes));
  }

  ValueId id_of(RegisterId reg, std::string_view bytes) {
    const ValueId known = instance_.find_value(reg, bytes);
    return defined(known) ? known : instance_.add_value(reg, bytes, value_text(bytes));
  }

  /// Its type is not known, so each word is a pointer if it could be one, and otherwise a number.
  [[nodiscard]] std::string value_text(std::string_view bytes) const {
    constexpr std::size_t word = sizeof(Address);
    if (bytes.size() > word) {
      std::vector<std::string> words;
      for (std::size_t at = 0; at < bytes.size(); at += word)
        words.push_back(value_text(bytes.substr(at, word)));
      return fmt::format("<{}>", fmt::join(words, ","));
    }
    const Address number = as_number(bytes);
    if (bytes.size() != word)
      return bytes.size() == sizeof(int) ? std::to_string(static_cast<int>(number))
                                         : std::to_string(number);
    return machine_->contents().ground().shared_parts(Span::of(number, 1)).empty()
               ? std::to_string(static_cast<std::int64_t>(number))
               : detail::pointer_text(number);
  }

  /// Held so that each step need not set it up again.
  std::shared_ptr<Sandbox> sandbox_ = Sandbox::shared();
  Instance& instance_;
  const Problem& problem_ = instance_.problem();
  /// Whether a shared block that has been freed is forgotten once no pointer to it is found.
  /// Endless threads need that. Otherwise it is kept for good, since a pointer can be hidden.
  bool collects_ = problem_.menu || problem_.memory.reuses_blocks;
  Loosening loosening_ = loosening_in(problem_.memory);
  std::shared_ptr<Machine> machine_ = Machine::of(*problem_.model, loosening_);
  std::array<StateId, max_threads> at_{};
  Numbering<Trace> traces_;
  Numbering<Shared> shareds_;
  /// By register.
  std::vector<Span> places_;
  absl::flat_hash_map<std::pair<Span, const std::string*>, RegisterId> registers_;
  absl::flat_hash_map<std::tuple<const SourceLine*, Op, Role, MemoryOrder>, Site*> sites_;
  absl::flat_hash_map<std::pair<RegisterId, ContentsId>, ValueId> held_;
  absl::flat_hash_map<std::tuple<int, RegisterId, ValueId, bool>, std::pair<bool, ValueId>>
      effects_;
  absl::node_hash_map<std::tuple<StateId, ContentsId, RegisterId, ValueId, bool, bool>, Known>
      strides_;
};

}  // namespace
}  // namespace snapcheck::native

void snapcheck::detail::take_as_real_code(ModelType& type) {
  type.run_as_real_code = [](Instance& instance) -> std::unique_ptr<RealCode> {
    return std::make_unique<native::NativeFrontEnd>(instance);
  };
}

#include "harness/native/machine.hpp"

#include "harness/native/processor/lines.hpp"

namespace snapcheck::native {
namespace {

constexpr const char* erratic =
    "it is nondeterministic: given the same memory twice, it did different things. It may read a "
    "file or draw a random number";

template <class T>
std::string bytes_of(const T& value) {
  static_assert(std::has_unique_object_representations_v<T>);
  return {reinterpret_cast<const char*>(&value), sizeof value};
}

}  // namespace

std::shared_ptr<Machine> Machine::of(const ModelType& model, const Loosening& loosening) {
  struct Latest {
    std::pair<const ModelType*, int> key;
    std::shared_ptr<Executor> executor;
    std::map<Loosening, std::shared_ptr<Machine>> machines;
  };
  static auto& latest = *new Latest;
  const std::shared_ptr<Sandbox> sandbox = Sandbox::shared();
  if (const std::pair key{&model, program_heap::CallersFrames::generation()}; latest.key != key) {
    latest = {};
    if (!hooks_are_in_place())
      throw Misconduct(
          "something else has replaced malloc or new, so snapcheck cannot follow its heap");
    if (program_has_threads())
      throw Misconduct(
          "the program has started a thread of its own, which snapcheck cannot follow");
    lines::prepare();
    // The ground is a copy of snapcheck's variables too, so `latest` may change only afterwards.
    const auto executor = std::make_shared<Executor>(model);
    latest = {key, executor, {}};
  }
  std::shared_ptr<Machine>& machine = latest.machines[loosening];
  if (!machine) machine = std::make_shared<Machine>(latest.executor, loosening);
  return machine;
}

Machine::Machine(std::shared_ptr<Executor> executor, Loosening loosening)
    : executor_(std::move(executor)), loosening_(std::move(loosening)) {}

/// `std::atomic::notify` skips the futex if a count of libstdc++'s says that nobody waits. In GCC
/// 12 that count can be read stale, and the wake-up lost, which is no fault of the code under test.
/// So each access to those counts is made an update, which keeps the standard's promise.
Ending Machine::run(const Executor::Task& task, Deeds& deeds) {
  Ending ending = executor_->run(task, deeds);
  Ground& ground = contents_.ground();
  if (!ending.request || ending.request->role != Role::atomic ||
      ground.heap().has(ending.request->subject))
    return ending;
  Request& request = *ending.request;
  if (ground.name_of(request.subject, ground.block_at(request.subject)) != Ground::waiter_pool)
    return ending;
  if (request.op == Op::load)
    request = {
        Op::bit_or, {}, request.bytes, request.subject, std::string(request.bytes.size(), '\0'), {},
        {},         {}, request.line};
  request.role = Role::tally;
  request.order = request.on_failure = MemoryOrder::acq_rel;
  return ending;
}

StateId Machine::state_at(ThreadId thread, const Start& start, Ending ending) {
  const RequestId request = requests_.number_of(ending.request.value_or(Request{}));
  const auto [entry, fresh] = by_image_.try_emplace(
      {start.method, request, std::move(ending.image)}, static_cast<int>(states_.size()));
  if (!fresh) return entry->second;
  State& state =
      states_.emplace_back(State{thread, start, std::get<std::string>(entry->first), request, {}});
  contents_.add_pointers(state.image, state.pointers);
  std::ranges::sort(state.pointers);
  state.pointers.erase(std::unique(state.pointers.begin(), state.pointers.end()),
                       state.pointers.end());
  return entry->second;
}

/// An operation that comes to its first request without touching shared memory begins with that
/// request. Any other needs a step for what comes before it.
StateId Machine::begin(const Operation& op, const ThreadStatus& status) {
  const std::tuple key{op.thread, op.method, bytes_of(op.arguments) + bytes_of(status)};
  if (const auto known = by_start_.find(key); known != by_start_.end()) return known->second;
  const Start start{op.method, op.arguments, status};
  try {
    Deeds none;
    Ending ending = run({op.thread, start, {}, {}, &loosening_, nullptr}, none);
    // An endless thread's first step already carries the choice of its operation.
    if (ending.request && !traits_of(ending.request->role).is_fickle)
      return by_start_[key] = state_at(op.thread, start, std::move(ending));
  } catch (const NeedsMemory&) {
  } catch (const Broken&) {
  } catch (const Misconduct&) {
    // The step will come to each of these again.
  }
  states_.push_back({op.thread,
                     start,
                     {},
                     requests_.number_of({.line = &lines::named(op.method->file, op.method->line)}),
                     {}});
  return by_start_[key] = static_cast<int>(states_.size()) - 1;
}

Machine::Node* Machine::walk(Edge edge, Workspace& workspace) {
  for (auto child = children_.find(edge); child != children_.end(); child = children_.find(edge)) {
    Node& node = nodes_[child->second];
    if (!node.deed) return &node;
    edge = {child->second, workspace.perform(*node.deed)};
  }
  return nullptr;
}

Machine::Node& Machine::learn(Edge edge, const State& state, const Answer& answer,
                              Workspace& workspace) {
  Deeds deeds;
  Ending ending =
      run({state.thread, state.start, state.image, answer, &loosening_, &workspace}, deeds);
  for (auto& [deed, reply] : deeds) {
    const auto [child, fresh] = children_.try_emplace(edge, static_cast<int>(nodes_.size()));
    if (fresh) nodes_.push_back({deed});
    if (nodes_[child->second].deed != deed) throw Misconduct(erratic);
    edge = {child->second, std::move(reply)};
  }
  const auto [child, fresh] = children_.try_emplace(edge, static_cast<int>(nodes_.size()));
  if (fresh) {
    Node end{.result = ending.result, .status = ending.status};
    if (ending.request) end.next = state_at(state.thread, state.start, std::move(ending));
    return nodes_.emplace_back(std::move(end));
  }
  Node& end = nodes_[child->second];
  const auto asked =
      defined(end.next) ? std::optional(requests_[request_at(end.next)]) : std::nullopt;
  if (end.deed || end.result != ending.result || asked != ending.request) throw Misconduct(erratic);
  end.has_run_twice = true;
  return end;
}

const Touches* Machine::interned(std::vector<Touch> touches) {
  return &touches_.try_emplace(touches, touches).first->second;
}

Machine::Stride Machine::step(StateId from, ContentsId start, const Input& input) {
  const State& state = states_[from];
  const Request& asked = requests_[state.request];
  const Effect effect = effect_of(asked, input.found, input.spurious);
  const Answer answer{std::string(input.found), effect.succeeded, input.spurious};
  Stride stride{.contents = start};
  // On the heap, since this stack is closed during a turn.
  std::unique_ptr<Workspace> workspace;
  const auto start_over = [&] {
    workspace = std::make_unique<Workspace>(contents_, start, state.thread, input.reuses_blocks);
    if (asked.op == Op::nothing) return;
    workspace->access_atomically(asked, effect.stored, input.overtaken);
    stride.contents = workspace->contents();
  };
  try {
    start_over();
    // A mutex that has the thread's own mark may be a recursive one, which the hook must see to.
    if (traits_of(asked.role).waits && !effect.succeeded &&
        (asked.op != Op::compare_exchange || input.found != asked.operand)) {
      stride.next = from;
    } else {
      const Edge root{-1 - from, answer.found + (input.spurious ? '!' : '.')};
      const Node* end = walk(root, *workspace);
      if (end == nullptr || (!end->has_run_twice && reruns_left_ > 0 && reruns_left_-- > 0)) {
        start_over();
        end = &learn(root, state, answer, *workspace);
      }
      stride.next = end->next;
      stride.result = end->result;
      stride.status = end->status;
    }
  } catch (const Broken& broken) {
    stride.broken = broken;
  } catch (const Misconduct& misconduct) {
    stride.fault = misconduct.what();
  }
  const Span own_heap = contents_.ground().heap_of(state.thread);
  const ContentsId after = contents_.collected(workspace->contents(), [&](const Block& block) {
    return !block.is_published && own_heap.has(block.bytes.first) &&
           !(defined(stride.next) && points_to(pointers_at(stride.next), block));
  });
  stride.changes_memory = std::exchange(stride.contents, after) != after;
  stride.touches = interned(workspace->touches(Workspace::Which::all));
  stride.exposed = interned(workspace->touches(Workspace::Which::exposed));
  stride.could_reuse = workspace->could_reuse();
  return stride;
}

}  // namespace snapcheck::native

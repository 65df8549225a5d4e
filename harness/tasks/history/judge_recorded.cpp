#include "harness/tasks/history/judge_recorded.hpp"

#include <fmt/format.h>

#include <numeric>

#include "checks/consistency/array_specification.hpp"
#include "checks/consistency/key_groups.hpp"
#include "harness/input/history/object_calls.hpp"
#include "harness/machine/budget.hpp"
#include "harness/runtime/running_model.hpp"

namespace snapcheck {
namespace {

/// A specification whose results are as a file can give them.
class AsRecorded final : public Specification {
 public:
  /// With `all_as_one`, every call is said to be thread 0's, so `inner` must never ask.
  AsRecorded(Specification& inner, bool all_as_one) : inner_(inner), all_as_one_(all_as_one) {}

  [[nodiscard]] Effect apply(State state, const Operation& op) override {
    const auto [result, next] = inner_.apply(state, op);
    if (all_as_one_ && inner_.tells_threads_apart()) {
      throw Stopped(
          fmt::format("the specification may depend on which process calls it, and then they must "
                      "be numbered from 0 to {}",
                      max_threads - 1));
    }
    while (std::ssize(recorded_) <= result)
      recorded_.push_back(id_of(as_recorded(inner_.result(static_cast<int>(recorded_.size())))));
    return {recorded_[result], next};
  }

 private:
  Specification& inner_;
  bool all_as_one_;
  /// By result of `inner_`.
  std::vector<ResultId> recorded_;
};

/// Runs `search`. Then an order that it found must pass `confirms`, and a violation is explained.
void settle(JudgedHistory& judged, const std::function<void()>& search,
            const std::function<bool()>& confirms, const std::function<Refutation()>& explain) {
  judged.shortfall = within_limits(search);
  if (judged.verdict() == Verdict::holds && !confirms())
    throw Fault(
        "snapcheck is at fault: the order that it found fails when run one operation at a time");
  if (judged.verdict() == Verdict::violated) judged.refutation = explain();
}

void judge_object(JudgedHistory& judged, const Poll& poll) {
  const std::vector<Operation>& ops = judged.history.ops;
  std::vector<OpId> ids(ops.size());
  std::iota(ids.begin(), ids.end(), 0);
  const bool all_as_one =
      std::ranges::any_of(ops, [](auto& op) { return op.thread < 0 || op.thread >= max_threads; });
  const Excerpt calls = all_as_one ? group_of(ops, ids) : Excerpt{ops, ids};

  // The object is made for as many threads as the history has.
  Problem problem{judged.object, {{}, 0}};
  for (ThreadId t = 0; t <= std::ranges::max(calls.ops, {}, &Operation::thread).thread; ++t)
    problem.scenario.ops.push_back({.thread = t, .kind = OpKind::call, .method = ops[0].method});
  const RunningModel model(problem);
  AsRecorded specification(model.instance().specification(), all_as_one);
  const Decide decide = [&](Operations prefix, const Poll& turn) {
    return linearize(prefix, specification, {}, turn);
  };
  settle(
      judged, [&] { judge_history(calls.ops, decide, poll, judged); },
      [&] { return is_linearization(calls.ops, specification, judged.found.order); },
      [&] {
        return refute(ops, calls, judged.found.stuck_at, specification,
                      [](Operations) { return Shortcuts(); });
      });
}

}  // namespace

JudgedHistory judge_recorded(RecordedHistory history, const ModelType* object, const Poll& poll) {
  JudgedHistory judged{{}, std::move(history), object};
  const std::vector<Operation>& ops = judged.history.ops;
  const Cells& initial = judged.history.initial;
  const int keys = judged.history.cells();
  if (judged.history.of == RecordedHistory::Of::object) {
    judge_object(judged, poll);
  } else if (judged.history.of == RecordedHistory::Of::array) {
    settle(
        judged, [&] { judge_history(ops, initial, poll, judged); },
        [&] { return is_linearization(ops, initial, judged.found.order); },
        [&] { return refute(ops, initial, judged.found.stuck_at); });
  } else {
    KeySpecification all_keys(keys, initial[0]);
    settle(
        judged, [&] { judge_keys(ops, keys, initial[0], poll, judged); },
        [&] { return is_linearization(ops, all_keys, judged.found.order); },
        [&] { return refute_keys(ops, keys, initial[0], judged.found.stuck_at); });
  }
  return judged;
}

}  // namespace snapcheck

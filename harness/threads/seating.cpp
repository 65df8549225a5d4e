#include "harness/threads/seating.hpp"

#include <absl/cleanup/cleanup.h>
#include <absl/container/flat_hash_set.h>

#include "harness/isolation/trial.hpp"

namespace snapcheck {
namespace {

bool ask_the_same(const LocalState& one, const LocalState& other) {
  return one.op == other.op && one.next == other.next && one.begins() == other.begins() &&
         one.fault.empty() && other.fault.empty();
}

bool do_the_same(const LocalEdge& one, const LocalEdge& other) {
  if (one.result == nullptr || other.result == nullptr)
    return one.written == other.written && one.result == other.result;
  return one.written == other.written && *one.result == *other.result;
}

/// Walks the two tables in step, along the entries that `learned` has.
bool follows(LocalStates& moved, const LocalStates& learned, const Poll& poll) {
  using Pair = std::pair<LocalId, LocalId>;
  absl::flat_hash_set<Pair> seen;
  std::vector<Pair> open;
  open.reserve(max_threads);
  for (ThreadId t = 0; t < learned.instance().threads(); ++t)
    open.emplace_back(learned.start(t), moved.start(t));
  // Where a loop's image recurs in one seat and not in the other, the walk would never end.
  const int most_states = 4 * learned.size();
  while (!open.empty()) {
    const auto [known, fresh] = open.back();
    open.pop_back();
    if (!seen.emplace(known, fresh).second) continue;
    if (seen.size() % 64 == 0) poll();
    if (moved.size() > most_states || !ask_the_same(learned[known], moved[fresh])) return false;
    const std::vector<LocalEdge>& edges = learned[known].edges;
    for (Reply reply = 0; reply < std::ssize(edges); ++reply) {
      if (!defined(edges[reply].to)) continue;
      const LocalEdge& again = moved.edge(fresh, reply);
      if (!do_the_same(edges[reply], again)) return false;
      open.emplace_back(edges[reply].to, again.to);
    }
  }
  return true;
}

}  // namespace

bool acts_alike_in_every_seat(RunningModel& model, const LocalStates& learned, const Poll& poll) {
  if (model.real_code() != nullptr || model.instance().met_weak_order() ||
      model.instance().specification().tells_threads_apart())
    return false;
  const absl::Cleanup sit_as_before = [&] {
    model.shift_seats(0);
    model.forget_weak_order();
  };
  bool alike = true;
  const bool finished = trial::run([&] {
    for (int places = 1; alike && places < model.instance().threads(); ++places) {
      model.shift_seats(places);
      LocalStates moved(model, Naming::by_image);
      alike = follows(moved, learned, poll);
    }
  });
  return finished && alike;
}

}  // namespace snapcheck

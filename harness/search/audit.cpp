#include "harness/search/audit.hpp"

#include <absl/container/flat_hash_set.h>
#include <fmt/format.h>

#include <random>

namespace snapcheck {
namespace {

constexpr std::size_t far_runs = 10'000;

class Audit {
 public:
  Audit(LocalStates& locals, Budget& budget) : locals_(locals), budget_(budget) {
    for (const auto& merge : locals.merges()) meeting_points_.insert(target_of(merge));
  }

  bool passes(const LocalStates::Merge& merge) {
    std::vector<Reply> past = locals_.past_of(merge.from);
    past.push_back(merge.reply);
    // A loop that counts its rounds may act on the count only once it is out.
    constexpr int most_rounds = 64;
    for (int rounds = 0; rounds <= (merge.loop.empty() ? 0 : most_rounds); ++rounds) {
      if (past.size() > max_op_steps / 2) break;
      if (!follows_table(target_of(merge), past)) return false;
      past.insert(past.end(), merge.loop.begin(), merge.loop.end());
    }
    return true;
  }

 private:
  struct Visit {
    LocalId state;
    std::vector<Reply> replies;
    bool near;
  };

  [[nodiscard]] LocalId target_of(const LocalStates::Merge& merge) const {
    return locals_[merge.from].edges[merge.reply].to;
  }

  /// Breadth first. A run is made for each edge that no longer run will cover.
  bool follows_table(LocalId start, const std::vector<Reply>& past) {
    std::size_t allowance = far_runs / locals_.merges().size();
    std::deque<Visit> queue{{start, past, true}};
    absl::flat_hash_set<LocalId> seen{start};
    if (locals_[start].edges.empty()) return agrees(start, past.size(), past);
    for (; !queue.empty(); queue.pop_front()) {
      const Visit& visit = queue.front();
      const auto& edges = locals_[visit.state].edges;
      for (Reply reply = 0; reply < static_cast<Reply>(edges.size()); ++reply) {
        const LocalEdge& edge = edges[reply];
        if (!defined(edge.to) || (!visit.near && allowance == 0)) continue;
        std::vector<Reply> replies = visit.replies;
        replies.push_back(reply);
        const bool onward = !edge.result && seen.insert(edge.to).second;
        const bool near = visit.near && !meeting_points_.contains(edge.to);
        if (!visit.near) --allowance;
        if ((!onward || !near || locals_[edge.to].edges.empty()) &&
            !agrees(start, past.size(), replies)) {
          return false;
        }
        if (onward) queue.push_back({edge.to, std::move(replies), near});
      }
    }
    return true;
  }

  /// Extends the replies at random to the end of the operation, runs them, and compares.
  bool agrees(LocalId at, std::size_t from, std::vector<Reply> replies) {
    budget_.poll();
    std::vector<std::pair<LocalId, const LocalEdge*>> path;
    for (std::size_t k = from; path.empty() || !path.back().second->result; ++k) {
      if (k == replies.size() && !extend(at, replies)) break;
      path.emplace_back(at, &locals_[at].edges[replies[k]]);
      at = path.back().second->to;
    }
    const OpId op = locals_[path.empty() ? at : path[0].first].op;
    const Trace& trace = locals_.runner().probe(op, replies);
    if (trace.steps.size() != replies.size()) return false;
    for (std::size_t k = 0; k < path.size(); ++k) {
      const Trace::Taken& taken = trace.steps[from + k];
      const LocalEdge& edge = *path[k].second;
      if (taken.action != locals_[path[k].first].next || taken.written != edge.written)
        return false;
      if (!taken.hint.empty() && !edge.result && !locals_.spins() &&
          locals_[edge.to].fault.empty() && locals_.hinted(op, taken.hint) != edge.to) {
        return false;
      }
    }
    if (!path.empty() && path.back().second->result) {
      return !trace.next && trace.fault.empty() && trace.result == path.back().second->result;
    }
    return !locals_[at].fault.empty() || trace.next == locals_[at].next;
  }

  bool extend(LocalId at, std::vector<Reply>& replies) {
    const auto& edges = locals_[at].edges;
    if (edges.empty() || replies.size() >= max_op_steps * 3 / 4) return false;
    // An edge list ends with a known edge, so this stops.
    auto reply = random_() % edges.size();
    while (!defined(edges[reply].to)) ++reply;
    replies.push_back(static_cast<Reply>(reply));
    return true;
  }

  LocalStates& locals_;
  Budget& budget_;
  absl::flat_hash_set<LocalId> meeting_points_;
  std::minstd_rand random_;
};

}  // namespace

std::optional<std::string> audit_merges(LocalStates& locals, Budget& budget) {
  Audit audit(locals, budget);
  for (const auto& merge : locals.merges()) {
    if (audit.passes(merge)) continue;
    const Problem& problem = locals.runner().problem();
    const std::string cause = fmt::format(
        "{} is faulty, in {}: {}", problem.info().name,
        name_of(problem.scenario.ops, locals[merge.from].op),
        merge.loop.empty()
            ? fmt::format(
                  "the live-locals hint at {} is wrong: two runs that agree on what it names "
                  "go on to differ",
                  merge.hint_place)
            : "it spins, and what it does afterwards depends on how long, so it has no end of "
              "states");
    locals.condemn(merge.from, merge.reply, cause);
    return cause;
  }
  return std::nullopt;
}

}  // namespace snapcheck

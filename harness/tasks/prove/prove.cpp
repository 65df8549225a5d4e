// With no client given, there are many to try, and one of them may be too large ever to finish. So
// that it does not hide a plain bug in a later one, they are taken in three passes:
//
//   1. each most general client, smallest first, set aside if it is large
//   2. the lean parts of those that did not finish
//   3. those that were set aside, to their end
#include "harness/tasks/prove/prove.hpp"

#include <fmt/format.h>

#include "harness/machine/log.hpp"
#include "harness/tasks/prove/clients.hpp"
#include "harness/tasks/prove/data_independence.hpp"
#include "harness/tasks/prove/simple.hpp"

namespace snapcheck {
namespace {

constexpr std::uint64_t first_allowance = 2'000'000;
constexpr std::uint64_t lean_allowance = 60'000'000;
constexpr std::uint64_t no_allowance = AttemptOptions{}.allowance;

bool shows_a_wrong_result(const Execution& run) {
  return run.broken[0].property->id == linearizable_id;
}

/// Keeps one run for each property, the shortest, with a wrong result first.
void add_run(std::vector<Execution>& runs, const Execution& run) {
  const auto same = std::ranges::find(runs, run.broken[0].property, [](const Execution& known) {
    return known.broken[0].property;
  });
  if (same == runs.end()) {
    runs.insert(shows_a_wrong_result(run) ? runs.begin() : runs.end(), run);
  } else if (run.history.size() < same->history.size()) {
    *same = run;
  }
}

class Prover {
 public:
  Prover(Budget& budget, Proof& proof) : budget_(budget), proof_(proof), options_(proof.options) {}

  void run() {
    if (options_.client) return try_client(*options_.client, no_allowance);
    for (int threads = 1; threads <= options_.threads; ++threads) {
      for (int cells = std::min(options_.cells, 1); cells <= options_.cells; ++cells) {
        for (const Client& client : most_general_clients(threads, cells, options_.interface))
          try_in_every_order(client, first_allowance);
      }
    }
    const std::vector<ClientResult> general = proof_.clients;
    for (const ClientResult& result : general) {
      if (result.shortfall.empty()) continue;
      for (const Client& part : lean_parts_of(result.client)) {
        if (find(part) == nullptr) try_client(part, lean_allowance);
      }
    }
    if (fault_ || !(proof_.executions.empty() || options_.check.keep_going)) return;
    for (const ClientResult& result : general) {
      if (result.wants_more && !try_in_every_order(result.client, no_allowance)) return;
    }
  }

  /// A fault may need a very long run, as when a pool is used up. A wrong result matters more.
  void report_fault() const {
    if (fault_ && std::ranges::none_of(proof_.executions, shows_a_wrong_result))
      std::rethrow_exception(fault_);
  }

 private:
  /// The properties still to check. A model that only waits too long still gets `linearizable`.
  [[nodiscard]] Properties still_open(const std::vector<Execution>& runs) const {
    Properties open;
    for (const PropertyResult& result : proof_.properties) {
      const auto shows = [&](const Execution& run) { return run.breaks(result.property); };
      if (std::ranges::none_of(runs, shows) &&
          (runs.empty() || options_.check.keep_going || result.property->id == linearizable_id)) {
        open.push_back(result.property);
      }
    }
    return open;
  }

  ClientResult* find(const Client& client) {
    const auto known = std::ranges::find_if(proof_.clients, [&](const ClientResult& result) {
      return result.client.threads == client.threads && result.client.cells == client.cells;
    });
    return known == proof_.clients.end() ? nullptr : &*known;
  }

  /// False if some order did not finish.
  bool try_in_every_order(const Client& client, std::uint64_t allowance) {
    const auto finishes = [&](const Client& order) {
      try_client(order, allowance);
      return find(order) != nullptr && find(order)->shortfall.empty();
    };
    if (!finishes(client)) return false;
    return find(client)->speaks_for_every_order ||
           std::ranges::all_of(other_orders_of(client), finishes);
  }

  void try_client(const Client& client, std::uint64_t allowance) {
    if (still_open(proof_.executions).empty()) return;
    ClientResult* const known = find(client);
    if (known != nullptr && known->verdict == Verdict::holds) return;
    budget_.poll();
    logger().debug("the client {}, with {} cells", client.text(), client.cells);
    ClientResult result{{}, client};
    if (known != nullptr) result.executions = known->executions;
    try {
      search(result, allowance);
    } catch (const Fault& fault) {
      if (!fault_) fault_ = std::current_exception();
      result.proved.clear();
      result.shortfall = fault.what();
    }
    for (const Execution& run : result.executions) add_run(proof_.executions, run);
    if (!result.executions.empty()) {
      result.verdict = Verdict::violated;
    } else if (result.shortfall.empty()) {
      result.verdict = Verdict::holds;
    }
    (known != nullptr ? *known : proof_.clients.emplace_back()) = std::move(result);
  }

  void search(ClientResult& sum, std::uint64_t allowance) {
    const Properties wanted = still_open(proof_.executions);
    bool first = true;
    // Each order of the threads must be shown to be data-independent for itself.
    sum.speaks_for_every_order =
        !options_.client && !options_.simple &&
        std::is_sorted(sum.client.threads.begin(), sum.client.threads.end()) &&
        !other_orders_of(sum.client).empty();
    sum.depth = std::numeric_limits<int>::max();
    for (const Menu& menu : options_.simple ? simple_menus_of(sum.client)
                                            : std::vector{menu_of(sum.client, options_.values)}) {
      AttemptOptions how{wanted, options_.check.keep_going, options_.check.explorer, allowance};
      how.compare_seats = sum.speaks_for_every_order;
      if (!how.keep_going && !sum.executions.empty()) {
        // Another pair of cells may yet have a wrong result, or a shorter one.
        std::erase_if(how.wanted, [](auto* property) { return property->id != linearizable_id; });
        if (shows_a_wrong_result(sum.executions[0]))
          how.deepest = sum.executions[0].history.size() - 1;
        if (how.wanted.empty()) {
          sum.proved.clear();
          break;
        }
      }
      const Attempt part =
          attempt(endless_problem(*proof_.model, menu, options_.memory), how, budget_);
      if (std::exchange(first, false)) sum.proved = part.proved;
      add(sum, part, how);
      if (!sum.shortfall.empty() && !within_limits([&] { budget_.poll(); }).empty()) {
        sum.depth = options_.simple ? 0 : sum.depth;
        sum.proved.clear();
        break;
      }
    }
    if (options_.simple && !sum.proved.empty()) require_data_independence(sum);
  }

  void require_data_independence(ClientResult& sum) {
    // The tables speak for three values. Random runs may show that more make a difference.
    std::string doubt;
    const std::string stop = within_limits([&] {
      doubt = is_seen_to_depend_on_values(*proof_.model, sum.client, options_.memory)
                  ? "what the model does depends on the values written. It is not data-independent"
                  : doubt_of_data_independence(*proof_.model, sum.client, options_, budget_);
    });
    if (doubt.empty() && stop.empty()) return;
    sum.proved.clear();
    sum.shortfall = !stop.empty() ? stop
                                  : doubt +
                                        ", so what holds of its simple runs says nothing of other "
                                        "runs. Leave out --simple";
  }

  static void add(ClientResult& sum, const Attempt& part, const AttemptOptions& how) {
    for (const Execution& run : part.executions) add_run(sum.executions, run);
    std::erase_if(sum.proved,
                  [&](const auto& entry) { return !part.proved.contains(entry.first); });
    sum.states += part.states;
    sum.endless_specification = part.endless_specification;
    sum.longest = {std::max(sum.longest.write, part.longest.write),
                   std::max(sum.longest.scan, part.longest.scan)};
    sum.speaks_for_every_order &= part.speaks_for_every_order;
    if (part.shortfall.empty() || part.depth >= how.deepest) return;
    if (how.deepest != AttemptOptions{}.deepest) sum.executions[0].minimal = false;
    if (sum.shortfall.empty()) sum.shortfall = part.shortfall;
    sum.wants_more = sum.wants_more || part.wants_more;
    sum.depth = std::min(sum.depth, part.depth);
  }

  Budget& budget_;
  Proof& proof_;
  const ProveOptions& options_;
  std::exception_ptr fault_;
};

}  // namespace

Verdict Proof::verdict() const {
  if (!executions.empty()) return Verdict::violated;
  return shortfall.empty() &&
                 std::ranges::all_of(properties,
                                     [](auto& result) { return result.covered.has_value(); })
             ? Verdict::holds
             : Verdict::incomplete;
}

std::uint64_t Proof::states() const {
  std::uint64_t sum = 0;
  for (const ClientResult& result : clients) sum += result.states;
  return sum;
}

std::optional<StepBounds> Proof::longest() const {
  const auto is_bounded = [](const PropertyResult& result) {
    return result.property->id == wait_free_id && result.covered;
  };
  if (std::ranges::none_of(properties, is_bounded)) return std::nullopt;
  StepBounds most{0, 0};
  for (const ClientResult& result : clients)
    most = {std::max(most.write, result.longest.write), std::max(most.scan, result.longest.scan)};
  return most;
}

const Client* Proof::client() const {
  const auto shows_it = [&](const Execution& run) {
    return run.problem.scenario.text() == executions[0].problem.scenario.text() &&
           run.history.cells == executions[0].history.cells;
  };
  for (const ClientResult& result : clients) {
    if (std::ranges::any_of(result.executions, shows_it)) return &result.client;
  }
  return options.client ? &*options.client : nullptr;
}

Proof prove(const ModelType& model, const ProveOptions& options, Budget& budget) {
  Proof proof{&model, options};
  for (const Property* property : properties_to_prove(model, options.check.names))
    proof.properties.push_back({.property = property, .exercised = true});
  Prover prover(budget, proof);
  proof.shortfall = within_limits([&] { prover.run(); });
  prover.report_fault();
  // Report a shortfall that a larger allowance would not mend, if there is one.
  const auto worst = std::ranges::max_element(proof.clients, {}, [](const ClientResult& result) {
    return std::pair{!result.shortfall.empty(), !result.wants_more};
  });
  if (proof.shortfall.empty() && worst != proof.clients.end()) proof.shortfall = worst->shortfall;
  // No limit would be large enough then, which the user must hear whatever else ended the search.
  for (const ClientResult& result : proof.clients) {
    if (proof.shortfall.empty() || result.endless_specification.empty()) continue;
    if (!proof.shortfall.starts_with("the specification"))
      proof.shortfall += "; " + result.endless_specification;
    break;
  }
  for (PropertyResult& result : proof.properties) {
    result.violated = std::ranges::any_of(proof.executions,
                                          [&](auto& run) { return run.breaks(result.property); });
    const auto proves = [&](const ClientResult& client) {
      return client.proved.contains(result.property);
    };
    // After a violation, the clients that were not yet tried are searched only for a wrong result.
    const bool tried_all = proof.executions.empty() || options.client || options.check.keep_going ||
                           result.property->id == linearizable_id;
    if (!result.violated && proof.shortfall.empty() && tried_all && !proof.clients.empty() &&
        std::ranges::all_of(proof.clients, proves)) {
      result.covered = proof.clients[0].proved.at(result.property);
    }
  }
  return proof;
}

}  // namespace snapcheck

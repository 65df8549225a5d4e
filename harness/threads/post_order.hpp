// An order for working through a graph from its ends backwards.
#pragma once

#include <vector>

namespace snapcheck {

/// The numbers below `count`, each after all that it leads to, except along an edge that closes a
/// loop. `successors(k)` gives a vector. It does not recurse, since a path can be very long.
template <class Successors>
[[nodiscard]] std::vector<int> post_order(int count, const Successors& successors) {
  struct Visit {
    int number;
    std::vector<int> ahead;
  };

  std::vector<int> order;
  std::vector<bool> met(count);
  std::vector<Visit> path;
  const auto enter = [&](int number) {
    if (met[number]) return;
    met[number] = true;
    path.push_back({number, successors(number)});
  };
  for (int root = 0; root < count; ++root) {
    for (enter(root); !path.empty();) {
      if (std::vector<int>& ahead = path.back().ahead; !ahead.empty()) {
        const int next = ahead.back();
        ahead.pop_back();
        enter(next);
      } else {
        order.push_back(path.back().number);
        path.pop_back();
      }
    }
  }
  return order;
}

}  // namespace snapcheck
